import { fstatSync } from 'node:fs';
import { Device } from '../device/device.js';
import { type Dev, isV4l2Number, thisDev } from '../device/graph/dev.js';
import { entityOf, isSensor } from '../device/graph/graph.js';
import { MediaNode } from '../device/graph/media-node.js';
import { show } from '../schema/misfit.js';
import { Channel } from '../sys/channel.js';
import { traced } from '../sys/errors/call-site.js';
import { hasCode, reworded, V4L2Error } from '../sys/errors/error.js';
import { hostAbi } from '../sys/platform.js';
import { VIDIOC_SUBDEV_QUERYCAP } from '../uapi/v4l2-subdev/ioctls.js';
import { infoOf, Media, type MediaInfo } from './media.js';
import { Subdevice } from './subdevice.js';

/** A media device that exists. If it cannot be opened it has an `error`, and the rest is empty. */
export interface ListedMedia extends MediaInfo {
  path: string;
  error: V4L2Error | null;
}

const UNKNOWN: MediaInfo = { driver: '', model: '', serial: '', busInfo: '', hardwareRevision: 0 };

function checkPath(path: unknown, expected: string): string {
  if (typeof path === 'string' && path !== '' && !path.includes('\0')) return path;
  throw new TypeError(`path must be ${expected}, not ${show(path)}`);
}

function notFound(what: string, path?: string): V4L2Error {
  const reason = `${what}; in a container, pass the /dev/media and /dev/v4l-subdev nodes with --device too`;
  return new V4L2Error({ code: 'ENOENT', syscall: 'open', path, reason });
}

export async function listMediaOn(dev: Dev): Promise<ListedMedia[]> {
  const found: ListedMedia[] = [];
  for (const path of await dev.list(/^media\d+$/)) {
    try {
      const node = await MediaNode.open(dev, path);
      await node.channel.close();
      found.push({ path, ...infoOf(node), error: null });
    } catch (error) {
      if (!(error instanceof V4L2Error)) throw error;
      found.push({ path, ...UNKNOWN, error });
    }
  }
  return found;
}

async function ownerOf(dev: Dev, number: number | undefined, path: string): Promise<MediaNode> {
  const found = number && (await MediaNode.find(dev, (part) => part.number === number));
  if (found) return found.node;
  throw notFound('this node belongs to no media device', path);
}

async function firstMedia(dev: Dev): Promise<MediaNode> {
  const withSensor = await MediaNode.find(dev, (part) => part.isSubdevice && isSensor(part)).catch(() => undefined);
  const found = withSensor ?? (await MediaNode.find(dev, () => true));
  if (found) return found.node;
  throw notFound('no media device was found');
}

export async function openMediaOn(dev: Dev, target: string | Device | undefined): Promise<Media> {
  if (target instanceof Device) {
    const { channel } = Device.nodeOf(target);
    if (channel.isClosed) throw channel.closedError();
    return new Media(await ownerOf(dev, target.virtual ? undefined : fstatSync(target.fd).rdev, target.path));
  }
  if (target !== undefined) checkPath(target, "a Device or the path of a node, such as '/dev/media0'");
  hostAbi();
  if (target === undefined) return new Media(await firstMedia(dev));
  const number = await dev.numberOf(target);
  return new Media(await (isV4l2Number(number) ? ownerOf(dev, number, target) : MediaNode.open(dev, target)));
}

export async function openSubdeviceOn(dev: Dev, path: string): Promise<Subdevice> {
  checkPath(path, "the path of a subdevice, such as '/dev/v4l-subdev0'");
  hostAbi();
  const number = await dev.numberOf(path);
  // A subdevice works without its graph, which only adds its name and pads.
  const found = await MediaNode.find(dev, (part) => part.isSubdevice && part.number === number).catch(() => undefined);
  await found?.node.channel.close();
  const channel = new Channel(await dev.open(path));
  try {
    // Kernels before 5.10 lack this request, so it is sent only if no graph has the node.
    if (!found) await channel.call(VIDIOC_SUBDEV_QUERYCAP);
    return new Subdevice(channel, found ? entityOf(found.part) : null);
  } catch (error) {
    await channel.close();
    if (!hasCode(error, 'ENOTTY', 'EINVAL')) throw error;
    throw reworded(error, {
      reason: 'this is not a subdevice; use a node such as /dev/v4l-subdev0 (`npx v4l2 media` shows them)',
    });
  }
}

/**
 * Lists every media device on this machine, in the order of their numbers. It needs neither sysfs nor udev.
 *
 * @example
 * ```js
 * for (const { path, driver, model } of await listMedia()) console.log(path, driver, model);
 * ```
 */
export function listMedia(): Promise<ListedMedia[]> {
  return traced(listMediaOn(thisDev));
}

/**
 * Opens a media device, or the one that a video node, a subdevice node or a `Device` belongs to. With no argument it
 * opens the first that has a sensor, or else the first.
 *
 * @example
 * ```js
 * const media = await openMedia(camera);
 * console.log(await media.topology());
 * await media.close();
 * ```
 * @throws `V4L2Error` with `ENOENT` if there is no such media device, or `EACCES` if it may not be opened.
 */
export function openMedia(target?: string | Device): Promise<Media> {
  return traced(openMediaOn(thisDev, target));
}

/**
 * Opens a `v4l-subdev` node, or a link to one.
 *
 * @example
 * ```js
 * const sensor = await openSubdevice('/dev/v4l-subdev0');
 * console.log(sensor.entity?.name, await sensor.getFormat(0));
 * await sensor.close();
 * ```
 * @throws `V4L2Error` with `ENOENT` if there is no such node, or `ENOTTY` if it is not a subdevice.
 */
export function openSubdevice(path: string): Promise<Subdevice> {
  return traced(openSubdeviceOn(thisDev, path));
}
