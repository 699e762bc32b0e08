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
import { detectSignal, noSignalError } from './detect.js';
import { named } from './named.js';
import { meetsSize, type RequestedMode } from './requested-mode.js';

type PipelineMode = Size & { pixelFormat: string };
type IsUsable = (pixelFormat: string) => boolean;
type CaptureNode = Pick<Device, 'path' | 'getFormat' | 'formats' | 'frames'>;

/** What a caller asks of a pipeline. */
export interface PipelineRequest {
  readonly mode: RequestedMode;
  readonly sensor?: string | undefined;
  readonly standard?: string | bigint | undefined;
  readonly isUsable: IsUsable;
}

/** How long a pipeline that may be waiting for another node is given to show a frame. */
const FIRST_FRAME_MS = 2000;

/** The way from a sensor to a node, by the names of their entities, and what it delivers. */
export interface PipelineRoute extends Size {
  from: string;
  to: string;
  pixelFormat: string;
}

/** The one mode that a pipeline carries, and its route if it had to be set up. */
export interface Pipeline {
  readonly mode: PipelineMode;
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

async function captureNodeOf({ entities }: Topology, device: CaptureNode): Promise<Entity | undefined> {
  const nodePath = await realpath(device.path).catch(() => device.path);
  return entities.find(({ path, pads }) => path === nodePath && pads[0]?.flags.includes('SINK'));
}

/** What the pipeline delivers as it stands. Setting its pads, as media-ctl does, leaves the node's own format behind. */
async function presentMode(
  media: Media,
  topology: Topology,
  node: Entity,
  device: CaptureNode,
  suits: IsUsable,
): Promise<PipelineMode> {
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

/** Whether another video node has a link that is enabled though it need not be. */
function hasOtherLinkedNode({ entities, links }: Topology, node: Entity): boolean {
  const others = entities.filter((each) => each.function === 'IO_V4L' && each !== node).map(({ name }) => name);
  return links.some(({ source, sink, flags }) => {
    const isOptional = flags.includes('ENABLED') && !flags.includes('IMMUTABLE');
    return isOptional && (others.includes(source.entity) || others.includes(sink.entity));
  });
}

/**
 * Only the driver knows all that it demands of a pipeline, so a stream is started. Some drivers then wait in silence for
 * every other linked node to stream, so with `needsFrame` only a frame is proof.
 */
async function tryPipeline(
  device: CaptureNode,
  mode: PipelineMode,
  needsFrame: boolean,
): Promise<'works' | 'silent' | 'refused'> {
  const stream = device.frames({ ...mode, timeout: FIRST_FRAME_MS, includeDamaged: true });
  try {
    await (needsFrame ? stream.next() : stream.start());
    return 'works';
  } catch (error) {
    if (hasCode(error, 'ETIMEDOUT') && needsFrame) return 'silent';
    if (hasCode(error, 'EPIPE', 'ENOLINK', 'EINVAL', 'ENXIO')) return 'refused';
    throw error;
  } finally {
    await stream.close();
  }
}

/** Sets an HDMI or TV receiver to its signal. Gives undefined for any other sensor. It rejects if there is no signal. */
async function followReceiver(
  media: Media,
  { entities }: Topology,
  name: string,
  standard: PipelineRequest['standard'],
): Promise<{ hasChanged: boolean } | undefined> {
  if (standard === undefined && !entities.find((each) => each.name === name)?.path) return undefined;
  const receiver = await media.subdevice(name);
  try {
    const found = await detectSignal(receiver, standard);
    if (found?.outcome === 'none') throw await noSignalError(receiver, found, `'${printable(name)}'`);
    return found && { hasChanged: found.outcome === 'changed' };
  } finally {
    await receiver.close();
  }
}

const namesText = (names: string[]): string => names.map((name) => `'${name}'`).join(', ') || 'none';

function sensorNamed(sensors: string[], text: string): string {
  const [found, other] = named(sensors, String, text);
  if (found !== undefined && other === undefined) return found;
  throw new RangeError(printable(`\`sensor\` must be one of ${namesText(sensors)}, not '${text}'`));
}

/** `setUpPipeline` on a media device that is open. */
export async function setUpPipelineOn(
  media: Media,
  device: CaptureNode,
  { mode: asked, sensor, standard, isUsable }: PipelineRequest,
): Promise<Pipeline | undefined> {
  const topology = await media.topology();
  const node = await captureNodeOf(topology, device);
  if (!node) return undefined;
  const sensors = await media.sensors(node.id);
  const chosen = sensor === undefined ? undefined : sensorNamed(sensors, sensor);
  const upstream = upstreamOf(topology, node.name);
  const from = chosen ?? sensors.find((name) => upstream.has(name)) ?? sensors[0];
  if (from === undefined) return undefined;
  const isLinked = upstream.has(from);
  const isCertain = chosen !== undefined || sensors.length === 1;

  const receiver = isCertain || isLinked ? await followReceiver(media, topology, from, standard) : undefined;
  const suits = (code: string): boolean => (asked.pixelFormat ? code === asked.pixelFormat : isUsable(code));
  // After a new signal the pads below still have the old size, which not every driver checks.
  const present =
    isLinked && !receiver?.hasChanged ? await presentMode(media, topology, node, device, suits) : undefined;
  const state = present ? await tryPipeline(device, present, hasOtherLinkedNode(topology, node)) : 'refused';
  if (present && state === 'works' && meetsSize(present, asked) && (!asked.pixelFormat || suits(present.pixelFormat))) {
    return { mode: present };
  }
  if (!isCertain && !receiver && state === 'refused') {
    const advice = `choose its sensor with \`sensor\`: ${namesText(sensors)}`;
    throw new RangeError(printable(`the pipeline of ${device.path} is not set up; ${advice}`));
  }

  const { width, height } = asked;
  // The node's own format goes first, since it may list one that it refuses only at the start: rcar-vin's NV12 at 720p.
  const offered = [await device.getFormat(), ...(await device.formats())].map(({ pixelFormat }) => pixelFormat);
  const usable = [...new Set(offered)].filter(isUsable);
  const pixelFormats = asked.pixelFormat ? [asked.pixelFormat] : usable.length > 0 ? usable : undefined;
  const route = await media.route({ from, to: node.id, width, height, pixelFormats });
  const mode = { width: route.width, height: route.height, pixelFormat: route.pixelFormat };
  return { mode, route: { from: route.from, to: route.to, ...mode } };
}

/**
 * Follows a receiver's signal, keeps a pipeline that works and has the mode asked for, and routes any other. Gives
 * undefined if the node has no pipeline that can be set from here.
 */
export async function setUpPipeline(device: Device, request: PipelineRequest): Promise<Pipeline | undefined> {
  // A container may have been given the video node alone, with its pipeline set up outside.
  const media = await openMedia(device).catch((error) => {
    if (request.sensor !== undefined) throw error;
  });
  try {
    return media ? await setUpPipelineOn(media, device, request) : undefined;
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
