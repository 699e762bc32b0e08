import { join } from 'node:path';
import { show } from '../../schema/misfit.js';
import { hasCode, V4L2Error } from '../../sys/error.js';
import { hostAbi } from '../../sys/platform.js';
import { connect } from '../connect.js';
import { Device } from '../device.js';
import { kindOf } from './kind.js';
import { type Host, nodeNames, thisHost } from './list.js';

export async function openFirstCamera(host: Host): Promise<Device> {
  const names = await nodeNames(host);
  let obstacle: unknown;
  for (const name of names.filter((each) => each.startsWith('video'))) {
    try {
      const [channel, capability] = await connect(await host.open(join(host.dev, name)));
      if (kindOf(capability) === 'camera') return new Device(channel, capability);
      await channel.close();
    } catch (error) {
      // A node that we may not open could well be the camera, but one with nothing behind it is not.
      if (!hasCode(error, 'ENOENT', 'ENXIO', 'ENODEV', 'ENOTTY')) obstacle ??= error;
    }
  }
  const found =
    names.length > 0 ? 'none of the V4L2 nodes is a camera (`v4l2 list` shows them)' : 'no camera was found';
  const reason = `${found}; plug one in, pass it to the container with --device, or use v4l2-ffi/virtual`;
  throw obstacle ?? new V4L2Error({ code: 'ENOENT', syscall: 'open', reason });
}

/** Opens a node, or a link to one. Without a path it opens the first camera, and never a virtual one. */
export async function open(path?: string): Promise<Device> {
  if (path !== undefined && (typeof path !== 'string' || path === '' || path.includes('\0'))) {
    throw new TypeError(`path must be the path of a device node, such as '/dev/video0', not ${show(path)}`);
  }
  hostAbi();
  return path === undefined ? openFirstCamera(thisHost) : new Device(...(await connect(await thisHost.open(path))));
}
