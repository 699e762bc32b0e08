import { Channel } from '../sys/channel.js';
import { DriverLock } from '../sys/driver-lock.js';
import type { Handle } from '../sys/seam.js';
import { type Capability, queryCapability } from './capability.js';

/** Makes sure that a handle speaks V4L2, and closes it if not. */
export async function connect(handle: Handle): Promise<[Channel, Capability]> {
  const channel = new Channel(handle);
  try {
    const capability = await queryCapability(channel);
    if (handle.lock) handle.lock = DriverLock.of(`${capability.driver} ${capability.busInfo || handle.path}`);
    return [channel, capability];
  } catch (error) {
    await channel.close();
    throw error;
  }
}
