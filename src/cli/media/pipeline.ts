import type { Device } from '../../index.js';
import type { Wish } from '../camera/wish.js';
import { UsageError } from '../command.js';

export const sensorFlag = {
  sensor: { value: 'NAME', help: 'on a board, the sensor to route to the node; `v4l2 media` shows them' },
};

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
  if (device.virtual || !device.capability.deviceCaps.includes('IO_MC')) {
    if (sensor === undefined) return wish;
    throw new UsageError(`--sensor is for a node that a media pipeline feeds, and ${device.path} is not one`);
  }
  const { setUpPipeline } = await import('./set-up.js');
  return { ...wish, ...(await setUpPipeline(device, wish, sensor, isUsable)) };
}
