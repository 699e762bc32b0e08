import { checkPixelFormats } from '../../device/formats/format.js';
import { linkFaultOf } from '../../device/graph/agreement.js';
import type { BusFormat } from '../../device/graph/bus-format.js';
import { markCrossbars } from '../../device/graph/crossbars.js';
import {
  type Edge,
  type Graph,
  isEnabled,
  isSensor,
  joinedTo,
  type Part,
  partText,
  sameEnd,
} from '../../device/graph/graph.js';
import type { MediaNode } from '../../device/graph/media-node.js';
import { nodePathOf, OpenParts } from '../../device/graph/open-parts.js';
import { checkOptions, integer, optional } from '../../model/arguments.js';
import { bufferTypes, type Format } from '../../model/format.js';
import { hasCode, orNull, reworded } from '../../sys/errors/error.js';
import { V4L2_MEMORY_MMAP } from '../../uapi/videodev2/buffers.js';
import { VIDIOC_REQBUFS } from '../../uapi/videodev2/ioctls.js';
import { type LinkEnd, listed, partNamed } from '../lookup.js';
import { FormatMismatch, firstToWork } from './mismatch.js';
import {
  captureNodeNamed,
  conflictingEdges,
  graphAround,
  inOrderOfTrial,
  partsOf,
  pathsBetween,
  sensorsOf,
  unfedNodeEdges,
} from './paths.js';
import { Planner, type RouteGoal } from './planner.js';
import { EntitySettings } from './settings.js';

/** What `route()` should set up. */
export interface RouteOptions {
  /** The sensor, or an HDMI or TV receiver, by its name, id or path. It may be left out where only one reaches the node. */
  from?: string | number;
  /** The capture node, by its name, id or path. */
  to: string | number;
  /** The default is the sensor's present size. Without `height`, the sensor's shape is kept. */
  width?: number;
  /** Without `width`, the sensor's shape is kept. */
  height?: number;
  /** The node's pixel format. The default is any. */
  pixelFormat?: string;
  /** In place of `pixelFormat`: the formats that will do. */
  pixelFormats?: readonly string[];
}

/** What `route()` chose. */
export interface Route {
  /** The name of the sensor. */
  from: string;
  /** The name of the capture node. */
  to: string;
  /** The capture node, for `open()`. It is already set to this size and pixel format. */
  path: string;
  width: number;
  height: number;
  pixelFormat: string;
  /** The format of each subdevice's pad on the way, from the sensor down. */
  pads: (LinkEnd & { format: BusFormat })[];
}

type CheckedRoute = RouteGoal & Pick<RouteOptions, 'from' | 'to'>;
type Undo = () => Promise<unknown>;

/** A receiver whose every stage is linked to every next has hundreds of paths, which all fail alike if the first few do. */
const MAX_PATHS = 8;

export function checkRoute(options: RouteOptions): CheckedRoute {
  checkOptions(options, 'The route', ['from', 'to', 'width', 'height', 'pixelFormat', 'pixelFormats']);
  const one = optional(options.pixelFormat, (code) => [code]);
  if (one && options.pixelFormats) throw new TypeError('Give pixelFormat or pixelFormats, not both');
  return {
    from: options.from,
    to: options.to,
    width: optional(options.width, (value) => integer(value, 'width', 1)),
    height: optional(options.height, (value) => integer(value, 'height', 1)),
    pixelFormats: optional(one ?? options.pixelFormats, checkPixelFormats),
  };
}

function chooseSensor(graph: Graph, node: Part, name: CheckedRoute['from']): Part {
  const sensors = sensorsOf(graph, node);
  const named = optional(name, (given) => partNamed(graph.parts.filter(isSensor), given, 'sensor'));
  const sensor = named ?? (sensors.length === 1 ? sensors[0] : undefined);
  if (sensor && sensors.includes(sensor)) return sensor;
  const problem = named ? `There is no path from ${partText(named)}` : '`from` must name the sensor to route';
  throw new RangeError(
    `${problem} to ${partText(node)}; the sensors that reach it are ${listed(sensors.map(partText))}`,
  );
}

/** Sets up one path, and keeps what it takes to put everything back. */
class Router {
  readonly #media: MediaNode;
  readonly #graph: Graph;
  readonly #parts: OpenParts;
  readonly #undo: Undo[] = [];

  constructor(media: MediaNode, graph: Graph, parts: OpenParts) {
    this.#media = media;
    this.#graph = graph;
    this.#parts = parts;
  }

  async setUp(path: Edge[], goal: RouteGoal): Promise<Pick<Route, 'width' | 'height' | 'pixelFormat' | 'pads'>> {
    await this.#checkIdle(path);
    try {
      // Links come first, since a multiplexer's formats follow them.
      for (const edge of conflictingEdges(this.#graph, path)) await this.#setEdge(edge, false);
      for (const edge of path) await this.#setEdge(edge, true);
      await this.#setFormats(path, goal);
      // A branch that refuses with EBUSY is streaming from memory, so nothing waits for it.
      for (const edge of unfedNodeEdges(this.#graph, path)) await orNull(this.#setEdge(edge, false), 'EBUSY');
      return await this.#outcomeOf(path);
    } catch (error) {
      for (const step of this.#undo.splice(0).reverse()) await step().catch(() => {});
      throw error;
    }
  }

  /** Not every subdevice refuses a change during a stream, so the queues are asked whether another file owns them. */
  async #checkIdle(path: Edge[]): Promise<void> {
    for (const part of joinedTo(partsOf(path), this.#graph.edges.filter(isEnabled))) {
      const type = await this.#parts.captureTypeOf(part);
      if (!type) continue;
      const channel = await this.#parts.channelOf(part);
      const none = { count: 0, type: bufferTypes.value(type, 'type'), memory: V4L2_MEMORY_MMAP };
      await orNull(channel.call(VIDIOC_REQBUFS, none), 'EINVAL', 'ENOTTY').catch((error) => {
        const reason = `the pipeline is streaming to ${partText(part)}; stop that stream first`;
        throw hasCode(error, 'EBUSY') ? reworded(error, { reason }) : error;
      });
    }
  }

  async #setEdge(edge: Edge, enabled: boolean): Promise<void> {
    if (isEnabled(edge) === enabled) return;
    await this.#media.setEdge(edge, enabled);
    this.#undo.push(() => this.#media.setEdge(edge, !enabled));
  }

  async #setFormats(path: Edge[], goal: RouteGoal): Promise<void> {
    const steps = await new Planner(this.#graph, path, goal, this.#parts).plan();
    const active = new EntitySettings(this.#parts, false);
    const settings = steps.filter((step) => 'end' in step);
    for (const step of steps) if ('cut' in step) await this.#setEdge(step.cut, false);
    const saved = new Set<Part>();
    for (const setting of settings) {
      if (!saved.has(setting.end.part)) {
        saved.add(setting.end.part);
        for (const earlier of (await active.read(setting.end.part)).reverse())
          this.#undo.push(() => active.write(earlier));
      }
      await active.write(setting);
    }
    // A driver need not choose as it did in the trial.
    for (const edge of this.#graph.edges.filter(isEnabled)) {
      const fault = settings.some(({ end }) => sameEnd(end, edge.sink)) && (await linkFaultOf(this.#parts, edge));
      if (fault) throw new FormatMismatch(fault, 0);
    }
  }

  async #outcomeOf(path: Edge[]): ReturnType<Router['setUp']> {
    const pads: Route['pads'] = [];
    for (const end of path.flatMap(({ source, sink }) => [source, sink])) {
      const format = await this.#parts.formatAt(end);
      if (format && 'code' in format) pads.push({ entity: end.part.name, pad: end.pad, format });
    }
    const { width, height, pixelFormat } = (await this.#parts.formatAt((path.at(-1) as Edge).sink)) as Format;
    return { width, height, pixelFormat, pads };
  }
}

export async function route(media: MediaNode, wanted: CheckedRoute): Promise<Route> {
  const graph = await markCrossbars(media.dev, await media.graph());
  const node = captureNodeNamed(graph, wanted.to);
  const sensor = chooseSensor(graph, node, wanted.from);
  const ends = { from: sensor.name, to: node.name, path: nodePathOf(node) };
  if (!sensor.isSubdevice) {
    const reason = `${partText(sensor)} has no subdevice node, so its driver sets up the pipeline; set the format on ${ends.path}`;
    throw media.channel.error('ENOTTY', reason);
  }
  const parts = new OpenParts(media.dev);
  try {
    if (!(await parts.captureTypeOf(node))) throw new RangeError(`${partText(node)} captures no pictures`);
    const paths = inOrderOfTrial(graph, pathsBetween(graph, sensor, node)).slice(0, MAX_PATHS);
    const outcome = await firstToWork(paths, (path) =>
      new Router(media, graphAround(path, graph), parts).setUp(path, wanted),
    );
    return { ...ends, ...outcome };
  } catch (failure) {
    if (!(failure instanceof FormatMismatch)) throw failure;
    throw media.channel.error(
      'EPIPE',
      `no format gets from ${partText(sensor)} to ${partText(node)}: ${failure.reason}`,
    );
  } finally {
    await parts.close();
  }
}
