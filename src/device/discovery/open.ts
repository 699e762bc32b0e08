import { basename, join } from 'node:path';
import { lowest } from '../../model/lowest.js';
import { show } from '../../schema/misfit.js';
import { traced } from '../../sys/errors/call-site.js';
import { hasCode, reworded, V4L2Error } from '../../sys/errors/error.js';
import { hostAbi } from '../../sys/platform.js';
import { connect } from '../connect.js';
import { Device } from '../device.js';
import type { NodeReach, ReachFinder } from '../graph/reach.js';
import { drawbacksOf } from './drawbacks.js';
import { kindOf } from './kind.js';
import { type Host, listDevicesOn, nodeNames, thisHost } from './list.js';
import { type CameraMatch, checkCamera, nodesMatching } from './match.js';
import { whereThePicturesAre } from './siblings.js';

export async function openPath(host: Host, path: string): Promise<Device> {
  return new Device(...(await connect(await host.open(path))));
}

/** A node that we may not open could well be the camera, but one with nothing behind it is not. */
export const mayHideCamera = (error: unknown): boolean => !hasCode(error, 'ENOENT', 'ENXIO', 'ENODEV', 'ENOTTY');

/** The camera's node with the least against it, and the first of equals. Undefined if none is a camera's. */
async function openBest(host: Host, paths: readonly string[]): Promise<Device | undefined> {
  let best: { device: Device; drawbacks: number[] } | undefined;
  let obstacle: unknown;
  let finder: ReachFinder | undefined;
  const reachOf = async (path: string): Promise<NodeReach | undefined> => {
    finder ??= new (await import('../graph/reach.js')).ReachFinder(host.graphNodes);
    return finder.of(path);
  };
  for (const path of paths) {
    let spare: Device | undefined;
    try {
      const device = await openPath(host, path);
      spare = device;
      if (kindOf(device.capability) !== 'camera') continue;
      // A camera that fails a query is still a camera, though the last one to choose.
      const found = { device, drawbacks: await drawbacksOf(Device.nodeOf(device), reachOf).catch(() => [Infinity]) };
      if (best && lowest([best, found], ({ drawbacks }) => drawbacks) === best) continue;
      [spare, best] = [best?.device, found];
      if (found.drawbacks.every((drawback) => drawback === 0)) break;
    } catch (error) {
      if (mayHideCamera(error)) obstacle ??= error;
    } finally {
      await spare?.close();
    }
  }
  if (!best && obstacle) throw obstacle;
  return best?.device;
}

export async function openCamera(host: Host, match: CameraMatch = {}): Promise<Device> {
  const names = await nodeNames(host);
  const paths =
    Object.keys(match).length > 0
      ? nodesMatching(await listDevicesOn(host), match)
      : names.filter((name) => name.startsWith('video')).map((name) => join(host.dev, name));
  const device = await openBest(host, paths);
  if (device) return device;
  const found =
    names.length > 0 ? 'none of the V4L2 nodes is a camera (`npx v4l2 list` shows them)' : 'no camera was found';
  const reason = `${found}; plug one in, pass it to the container with --device, or use v4l2-ffi/virtual`;
  throw new V4L2Error({ code: 'ENOENT', syscall: 'open', reason });
}

/** Nodes that speak other ioctls, by the kernel's name for them. */
const OTHER_NODES: Readonly<Record<string, string>> = {
  'v4l-subdev': 'this is a subdevice, a part of a pipeline that gives no frames; use openSubdevice() of v4l2-ffi/media',
  media: 'this is a media device, the map of a pipeline, and gives no frames; use openMedia() of v4l2-ffi/media',
};

/** The command takes these in place of a path, so people try them here too. */
export function whyNoPath(text: string): string {
  if (text === 'virtual') return 'a virtual camera is opened with openVirtual() of v4l2-ffi/virtual';
  const number = /^(?:video)?(\d+)$/.exec(text)?.[1];
  const meant = number === undefined ? `{ name: ${show(text)} } for a camera of that name` : `'/dev/video${number}'`;
  return `there is no such file; give ${meant}`;
}

async function openNode(host: Host, path: string): Promise<Device> {
  try {
    return await openPath(host, path);
  } catch (error) {
    if (hasCode(error, 'ENOENT') && !path.includes('/')) throw reworded(error, { reason: whyNoPath(path) });
    if (!hasCode(error, 'ENOTTY', 'EINVAL')) throw error;
    const kind = /^(v4l-subdev|media)\d+$/.exec(basename(await host.sysfsOf(path)))?.[1];
    if (!kind) throw error;
    throw reworded(error, { reason: `${OTHER_NODES[kind]}; ${await whereThePicturesAre(path)}` });
  }
}

/**
 * Opens a node or a link to one, or the one camera that matches. With neither, it opens the camera that is most likely
 * to give an ordinary colour picture now, and never a virtual one.
 *
 * @example
 * ```js
 * const webcam = await open({ name: 'C920' });
 * try {
 *   console.log(webcam.capability.card);
 * } finally {
 *   await webcam.close();
 * }
 * ```
 * @throws A `V4L2Error` with the code `ENOENT` if there is no such camera, `EACCES` if you may not open it, or
 * `ENOTUNIQ` if several match.
 */
export async function open(which: string | CameraMatch = {}): Promise<Device> {
  const wanted = checkCamera(which, "open() takes a path such as '/dev/video0', or a match such as { name }");
  hostAbi();
  return traced(typeof wanted === 'string' ? openNode(thisHost, wanted) : openCamera(thisHost, wanted));
}
