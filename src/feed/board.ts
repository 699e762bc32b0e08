// The way in to the media code, which is loaded only for a node that a pipeline feeds.
import { needsPipeline } from '../device/capability.js';
import type { Device } from '../device/device.js';
import type { Subdevice } from '../media/index.js';

/** The code that sets up a node's pipeline, if it has one. A simulated node has none, whatever its flags say. */
export async function pipelineCode(device: Device): Promise<typeof import('./pipeline.js') | undefined> {
  return needsPipeline(device.capability) && !device.virtual ? import('./pipeline.js') : undefined;
}

/** Opens the sensor behind a node. A container may have been given the video node alone, and then there is none. */
export async function openSensor(device: Device): Promise<Subdevice | undefined> {
  return (await pipelineCode(device))?.openLinkedSensor(device).catch(() => undefined);
}
