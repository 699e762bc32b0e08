import { Channel } from '../sys/channel.js';
import type { Handle } from '../sys/seam.js';
import { type Capability, queryCapability } from './capability.js';

/** Makes sure that a handle speaks V4L2, and closes it if not. */
export async function connect(handle: Handle): Promise<[Channel, Capability]> {
  const channel = new Channel(handle);
  try {
    return [channel, await queryCapability(channel)];
  } catch (error) {
    await channel.close();
    throw error;
  }
}
