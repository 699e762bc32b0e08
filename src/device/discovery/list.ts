import { readdir, readlink, realpath, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { traced } from '../../sys/errors/call-site.js';
import { folderError, V4L2Error } from '../../sys/errors/error.js';
import { openHandle } from '../../sys/kernel.js';
import type { Handle } from '../../sys/seam.js';
import type { Capability } from '../capability.js';
import { connect } from '../connect.js';
import type { Dev } from '../graph/dev.js';
import { type DeviceKind, kindOf, kindsByPrefix } from './kind.js';
import { folderOfDevice, readAttribute, readInterfaceName, readUsbInfo, type UsbInfo } from './sysfs.js';

/** A device node that exists, whether or not it can be opened. */
export interface DeviceInfo {
  /** Such as `'/dev/video0'`. The number can change with each plug. */
  path: string;
  /** What the node is for. A webcam has a `'camera'` node and a `'metadata'` node. */
  kind: DeviceKind;
  /** The card's name. For a node that was not opened, the name in sysfs, or `''`. */
  name: string;
  /** The node's own name in sysfs, which tells apart the nodes of one card. Null where there is none. */
  nodeName: string | null;
  /** The name of its part of a USB device, if that has one. It tells a laptop's infrared camera from its colour one. */
  interfaceName?: string;
  /** Null for a device that is not on USB, and without sysfs. */
  usb: UsbInfo | null;
  /** Its paths under `/dev/v4l/by-id` and `by-path`, which stay the same when the numbers of nodes change. */
  links: string[];
  /** Null for a subdevice, and for a node that could not be opened. */
  capability: Capability | null;
  /** Why it could not be opened, or null. */
  error: V4L2Error | null;
}

/** Where nodes are looked for. */
export interface Host {
  readonly dev: string;
  /** A node's folder in sysfs, which may not exist. */
  sysfsOf(path: string): Promise<string>;
  open(path: string): Promise<Handle>;
  /** Where media graphs are read from, if not from this machine. */
  readonly graphNodes?: Dev;
}

export const thisHost: Host = {
  dev: '/dev',
  async sysfsOf(path) {
    const folder = folderOfDevice((await stat(path).catch(() => undefined))?.rdev ?? 0);
    return realpath(folder).catch(() => folder);
  },
  open: openHandle,
};

const prefixes = [...kindsByPrefix.keys()];

function parse(name: string): { rank: number; number: number; kind: DeviceKind } | undefined {
  const [, prefix = '', digits] = /^(.*?)(\d+)$/.exec(name) ?? [];
  const kind = kindsByPrefix.get(prefix);
  return kind && { rank: prefixes.indexOf(prefix), number: Number(digits), kind };
}

export function isNodeName(name: string): boolean {
  return parse(name) !== undefined;
}

async function entriesOf(folder: string): Promise<string[]> {
  try {
    return await readdir(folder);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
    throw folderError(error, 'scandir', folder);
  }
}

/** The names of all nodes, with `video10` after `video2`. */
export async function nodeNames(host: Host): Promise<string[]> {
  const nodes = (await entriesOf(host.dev)).flatMap((name) => {
    const parsed = parse(name);
    return parsed ? [{ name, ...parsed }] : [];
  });
  return nodes.sort((a, b) => a.rank - b.rank || a.number - b.number).map(({ name }) => name);
}

/** Each stable link, and the node that it leads to. */
export async function stableLinks(host: Host): Promise<Map<string, string>> {
  const links = new Map<string, string>();
  for (const folder of [join(host.dev, 'v4l/by-id'), join(host.dev, 'v4l/by-path')]) {
    for (const name of (await entriesOf(folder).catch(() => [])).sort()) {
      links.set(join(folder, name), resolve(folder, await readlink(join(folder, name)).catch(() => '')));
    }
  }
  return links;
}

export async function inspectNode(host: Host, node: string, allLinks: Map<string, string>): Promise<DeviceInfo> {
  const path = join(host.dev, node);
  const links = [...allLinks].filter(([, target]) => target === path).map(([link]) => link);
  const kind = parse(node)?.kind ?? 'unknown';
  const sysfs = await host.sysfsOf(path);
  const usb = await readUsbInfo(sysfs);
  const interfaceName = usb && (await readInterfaceName(sysfs));
  const identity = {
    nodeName: await readAttribute(sysfs, 'name'),
    ...(interfaceName && { interfaceName }),
    usb,
    links,
  };
  let error: V4L2Error | null = null;
  try {
    // A subdevice speaks another set of ioctls.
    if (kind !== 'subdevice') {
      const [channel, capability] = await connect(await host.open(path));
      await channel.close();
      return { path, kind: kindOf(capability), name: capability.card, ...identity, capability, error };
    }
  } catch (failure) {
    if (!(failure instanceof V4L2Error)) throw failure;
    error = failure;
  }
  return { path, kind, name: identity.nodeName ?? '', ...identity, capability: null, error };
}

export async function listDevicesOn(host: Host): Promise<DeviceInfo[]> {
  const links = await stableLinks(host);
  const devices: DeviceInfo[] = [];
  // One at a time, since waking many USB cameras at once would take every pool thread.
  for (const name of await nodeNames(host)) devices.push(await inspectNode(host, name, links));
  return devices;
}

/**
 * Every V4L2 node on this machine, in the order of their numbers. It needs neither sysfs nor udev. A node that cannot
 * be opened is listed with its `error`.
 *
 * @example
 * ```js
 * for (const { path, kind, name } of await listDevices()) console.log(path, kind, name);
 * ```
 * @throws A `V4L2Error` if `/dev` cannot be read.
 */
export function listDevices(): Promise<DeviceInfo[]> {
  return traced(listDevicesOn(thisHost));
}
