import type { Device } from '../../index.js';
import type { Subdevice } from '../../media/index.js';
import type { Wish } from '../camera/wish.js';
import { UsageError } from '../command.js';

export const sensorFlag = {
  sensor: { value: 'NAME', help: 'on a board, the sensor to route to the node; `v4l2 media` shows them' },
};

const isPiped = ({ virtual, capability }: Device): boolean => !virtual && capability.deviceCaps.includes('IO_MC');

/**
 * Makes a node that is fed by a media pipeline ready to stream, and gives the wish with the one size and format that it
 * then carries. For any other node the wish stays as it is.
 */
export async function preparePipeline(
  device: Device,
  wish: Wish,
  sensor: string | undefined,
  isUsable: (pixelFormat: string) => boolean = () => true,
): Promise<Wish> {
  if (!isPiped(device)) {
    if (sensor === undefined) return wish;
    throw new UsageError(`--sensor is for a node that a media pipeline feeds, and ${device.path} is not one`);
  }
  const { setUpPipeline } = await import('./set-up.js');
  return { ...wish, ...(await setUpPipeline(device, wish, sensor, isUsable)) };
}

/** Opens the sensor behind such a node. A container may have been given the video node alone, and then there is none. */
export async function openSensor(device: Device): Promise<Subdevice | undefined> {
  if (!isPiped(device)) return undefined;
  const { openLinkedSensor } = await import('./set-up.js');
  return openLinkedSensor(device).catch(() => undefined);
}
