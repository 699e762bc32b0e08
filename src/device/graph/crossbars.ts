// An entity with several inputs and outputs may keep them apart: a link into it then reaches only some of its source
// pads. The graph does not show that, so the entity is asked.
import type { Decoded } from '../../schema/index.js';
import { Channel } from '../../sys/channel.js';
import { orNull, V4L2Error } from '../../sys/errors/error.js';
import {
  VIDIOC_SUBDEV_G_ROUTING,
  VIDIOC_SUBDEV_S_FMT,
  VIDIOC_SUBDEV_S_ROUTING,
} from '../../uapi/v4l2-subdev/ioctls.js';
import { V4L2_SUBDEV_FORMAT_ACTIVE, V4L2_SUBDEV_FORMAT_TRY } from '../../uapi/v4l2-subdev/pads.js';
import { V4L2_SUBDEV_ROUTE_FL_ACTIVE, type v4l2_subdev_route } from '../../uapi/v4l2-subdev/routing.js';
import { NOTHING_THERE } from '../enumerate.js';
import { sameSize } from './agreement.js';
import { type BusFormat, encodeBusFormat, getBusFormat } from './bus-format.js';
import type { Dev } from './dev.js';
import { type Graph, isEnabled, isSink, type Part } from './graph.js';

/** A way through an entity, by the numbers of its pads. */
interface Passage {
  readonly sink: number;
  readonly source: number;
}

const padsOf = ({ pads }: Part, areSinks: boolean): number[] =>
  pads.filter((pad) => isSink(pad) === areSinks).map(({ index }) => index);

/** The table of routes in use. Null if the subdevice has none, or the kernel hides it, as it does unless patched. */
async function readRoutes(channel: Channel): Promise<Decoded<typeof v4l2_subdev_route>[] | null> {
  const which = V4L2_SUBDEV_FORMAT_ACTIVE;
  const counted = await orNull(channel.call(VIDIOC_SUBDEV_G_ROUTING, { which }), ...NOTHING_THERE);
  if (!counted) return null;
  const room = Array.from({ length: counted.num_routes }, () => ({}));
  const { routes, num_routes } = await channel.call(VIDIOC_SUBDEV_G_ROUTING, { which, routes: room });
  return routes?.slice(0, num_routes) ?? [];
}

/** Gives an open subdevice's trial settings the routes in use. They start with the driver's default ones. */
export async function copyRoutesToTrial(channel: Channel): Promise<void> {
  const routes = await readRoutes(channel);
  if (!routes) return;
  const table = { which: V4L2_SUBDEV_FORMAT_TRY, routes, num_routes: routes.length };
  await orNull(channel.call(VIDIOC_SUBDEV_S_ROUTING, table), ...NOTHING_THERE);
}

/** Gives each sink pad in turn a trial size of its own, and sees which source pads take it on. */
async function probePassages(channel: Channel, part: Part): Promise<Passage[]> {
  const which = V4L2_SUBDEV_FORMAT_TRY;
  const formatAt = (pad: number): Promise<BusFormat | null> =>
    orNull(getBusFormat(channel, pad, which), ...NOTHING_THERE);
  const passages: Passage[] = [];
  for (const sink of padsOf(part, true)) {
    const present = await formatAt(sink);
    if (!present) continue;
    const mark = { width: 336 + 16 * sink, height: 256 };
    const format = encodeBusFormat({ ...present, ...mark });
    await orNull(channel.call(VIDIOC_SUBDEV_S_FMT, { which, pad: sink, format }), ...NOTHING_THERE);
    for (const source of padsOf(part, false)) {
      const output = await formatAt(source);
      if (output && sameSize(output, mark)) passages.push({ sink, source });
    }
  }
  return passages;
}

async function passagesThrough(dev: Dev, part: Part, path: string): Promise<Passage[]> {
  const channel = new Channel(await dev.open(path));
  try {
    const routes = (await readRoutes(channel))?.filter(({ flags }) => flags & V4L2_SUBDEV_ROUTE_FL_ACTIVE);
    const listed = routes?.map(({ sink_pad, source_pad }) => ({ sink: sink_pad, source: source_pad }));
    return listed ?? (await probePassages(channel, part));
  } finally {
    await channel.close();
  }
}

/** Notes in each link of a graph which source pads it `bypasses`. An entity that cannot be asked keeps nothing apart. */
export async function markCrossbars(dev: Dev, graph: Graph): Promise<Graph> {
  for (const part of graph.parts) {
    if (!part.isSubdevice || !part.path || padsOf(part, true).length < 2 || padsOf(part, false).length < 2) continue;
    const passages = await passagesThrough(dev, part, part.path).catch((error) => {
      if (error instanceof V4L2Error) return [];
      throw error;
    });
    for (const edge of graph.edges.filter(({ sink }) => sink.part === part)) {
      const reached = passages.filter(({ sink }) => sink === edge.sink.pad).map(({ source }) => source);
      // A multiplexer passes an input on only once its link is enabled.
      if (reached.length === 0 && !isEnabled(edge)) continue;
      edge.bypasses = passages.map(({ source }) => source).filter((source) => !reached.includes(source));
    }
  }
  return graph;
}
