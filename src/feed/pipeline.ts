import { realpath } from 'node:fs/promises';
import type { Device } from '../device/device.js';
import {
  type Entity,
  type Link,
  type Media,
  mbusCode,
  openMedia,
  type Subdevice,
  type Topology,
} from '../media/index.js';
import type { Size } from '../model/size.js';
import { hasCode, printable } from '../sys/errors/error.js';
import { named } from './named.js';
import { meetsSize, type RequestedMode } from './requested-mode.js';

type Mode = Size & { pixelFormat: string };
type IsUsable = (pixelFormat: string) => boolean;

/** The way from a sensor to a node, by the names of their entities, and what it delivers. */
export interface PipelineRoute extends Size {
  from: string;
  to: string;
  pixelFormat: string;
}

/** The one mode that a pipeline carries, and its route if it had to be set up. */
export interface Pipeline {
  readonly mode: Mode;
  readonly route?: PipelineRoute;
}

const linksInto = ({ links }: Topology, name: string): Link[] =>
  links.filter(({ sink, flags }) => sink.entity === name && flags.includes('ENABLED'));

/** The entities that feed one now, directly or not. */
function upstreamOf(topology: Topology, name: string): Set<string> {
  const names = new Set([name]);
  for (const each of names) for (const { source } of linksInto(topology, each)) names.add(source.entity);
  return names;
}

async function captureNodeOf({ entities }: Topology, device: Device): Promise<Entity | undefined> {
  const nodePath = await realpath(device.path);
  return entities.find(({ path, pads }) => path === nodePath && pads[0]?.flags.includes('SINK'));
}

/** What the pipeline delivers as it stands. Setting its pads, as media-ctl does, leaves the node's own format behind. */
async function presentMode(
  media: Media,
  topology: Topology,
  node: Entity,
  device: Device,
  suits: IsUsable,
): Promise<Mode> {
  const { width, height, pixelFormat } = await device.getFormat();
  const source = linksInto(topology, node.name)[0]?.source;
  if (!source || !topology.entities.find(({ name }) => name === source.entity)?.path)
    return { width, height, pixelFormat };
  const subdevice = await media.subdevice(source.entity);
  const fed = await subdevice.getFormat(source.pad).finally(() => subdevice.close());
  const stored = (await device.formats(undefined, mbusCode(fed.code))).map((format) => format.pixelFormat);
  const choices = stored.includes(pixelFormat) || stored.length === 0 ? [pixelFormat, ...stored] : stored;
  return { width: fed.width, height: fed.height, pixelFormat: choices.find(suits) ?? choices[0] ?? pixelFormat };
}

/** Only the driver knows all that it demands of a pipeline, so it is asked. */
async function starts(device: Device, mode: Mode): Promise<boolean> {
  const stream = device.frames(mode);
  try {
    await stream.start();
    return true;
  } catch (error) {
    if (hasCode(error, 'EPIPE', 'ENOLINK', 'EINVAL', 'ENXIO')) return false;
    throw error;
  } finally {
    await stream.close();
  }
}

async function setUp(
  media: Media,
  device: Device,
  asked: RequestedMode,
  sensor: string | undefined,
  isUsable: IsUsable,
): Promise<Pipeline | undefined> {
  const topology = await media.topology();
  const node = await captureNodeOf(topology, device);
  if (!node) return undefined;
  const sensors = await media.sensors(node.id);
  const choices = sensors.map((name) => `'${name}'`).join(', ') || 'none';
  const [chosen, rival] = sensor === undefined ? [] : named(sensors, String, sensor);
  if (sensor !== undefined && (!chosen || rival)) {
    throw new RangeError(printable(`\`sensor\` must be one of ${choices}, not '${sensor}'`));
  }
  if (sensors.length === 0) return undefined;

  const suits = (code: string): boolean => (asked.pixelFormat ? code === asked.pixelFormat : isUsable(code));
  const upstream = upstreamOf(topology, node.name);
  const linked = sensors.find((name) => upstream.has(name) && name === (chosen ?? name));
  const present = linked === undefined ? undefined : await presentMode(media, topology, node, device, suits);
  const works = present !== undefined && (await starts(device, present));
  if (works && meetsSize(present, asked) && (!asked.pixelFormat || suits(present.pixelFormat)))
    return { mode: present };

  const from = chosen ?? (works ? linked : sensors.length === 1 ? sensors[0] : undefined);
  if (from === undefined) {
    throw new RangeError(
      printable(`the pipeline of ${device.path} is not set up; choose its sensor with \`sensor\`: ${choices}`),
    );
  }
  const { width, height } = asked;
  const usable = (await device.formats()).map(({ pixelFormat }) => pixelFormat).filter(isUsable);
  const pixelFormats = asked.pixelFormat ? [asked.pixelFormat] : usable.length > 0 ? usable : undefined;
  const route = await media.route({ from, to: node.id, width, height, pixelFormats });
  const mode = { width: route.width, height: route.height, pixelFormat: route.pixelFormat };
  return { mode, route: { from: route.from, to: route.to, ...mode } };
}

/** Keeps a pipeline that works and has the mode asked for, and routes any other. Undefined if there is none that we could set. */
export async function setUpPipeline(
  device: Device,
  asked: RequestedMode,
  sensor: string | undefined,
  isUsable: IsUsable,
): Promise<Pipeline | undefined> {
  // A container may have been given the video node alone, with its pipeline set up outside.
  const media = await openMedia(device).catch((error) => {
    if (sensor !== undefined) throw error;
  });
  try {
    return media ? await setUp(media, device, asked, sensor, isUsable) : undefined;
  } finally {
    await media?.close();
  }
}

/** Opens the sensor that feeds a node now, if one does. */
export async function openLinkedSensor(device: Device): Promise<Subdevice | undefined> {
  const media = await openMedia(device);
  try {
    const topology = await media.topology();
    const node = await captureNodeOf(topology, device);
    if (!node) return undefined;
    const upstream = upstreamOf(topology, node.name);
    const linked = (await media.sensors(node.id)).find((name) => upstream.has(name));
    return linked === undefined ? undefined : await media.subdevice(linked);
  } finally {
    await media.close();
  }
}
