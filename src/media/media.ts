import { markCrossbars } from '../device/graph/crossbars.js';
import { type Edge, type End, type Entity, entityOf, type LinkFlag } from '../device/graph/graph.js';
import type { MediaNode } from '../device/graph/media-node.js';
import { nodePathOf } from '../device/graph/open-parts.js';
import { checkOptions } from '../model/arguments.js';
import { show } from '../schema/misfit.js';
import { Channel } from '../sys/channel.js';
import { checkEnd, edgeBetween, type LinkEnd, partNamed } from './lookup.js';
import { captureNodeNamed, sensorsOf } from './routing/paths.js';
import { checkRoute, type Route, type RouteOptions, route } from './routing/route.js';
import { Subdevice } from './subdevice.js';

/** What a media device says about itself. */
export interface MediaInfo {
  driver: string;
  model: string;
  serial: string;
  busInfo: string;
  hardwareRevision: number;
}

/** A connection from one entity's source pad to another's sink pad. Pictures pass while it is `'ENABLED'`. */
export interface Link {
  source: LinkEnd;
  sink: LinkEnd;
  flags: LinkFlag[];
}

/** A graph at one moment. */
export interface Topology {
  entities: Entity[];
  links: Link[];
}

export function infoOf({ info }: MediaNode): MediaInfo {
  const { driver, model, serial, bus_info, hw_revision } = info;
  return { driver, model, serial, busInfo: bus_info, hardwareRevision: hw_revision };
}

function linkOf({ source, sink, flags }: Edge): Link {
  const named = ({ part, pad }: End): LinkEnd => ({ entity: part.name, pad });
  return { source: named(source), sink: named(sink), flags };
}

/**
 * An open media device, from `openMedia()`. Its calls run in the order made. Each takes an entity by its name, its id
 * or the path of its node.
 */
export class Media implements AsyncDisposable {
  /** Its node, such as `'/dev/media0'`. */
  readonly path: string;
  /** Its driver, its model and its place on the bus. */
  readonly info: MediaInfo;
  readonly #node: MediaNode;
  readonly #channel: Channel;

  /** @internal */
  constructor(node: MediaNode) {
    this.#node = node;
    this.#channel = node.channel;
    this.path = node.channel.handle.path;
    this.info = infoOf(node);
  }

  /** The file descriptor, which stays the media device's own. -1 once closed. */
  get fd(): number {
    return this.#channel.isClosed ? -1 : this.#channel.handle.fd;
  }

  /** The entities, and the links that carry data between them. */
  topology(): Promise<Topology> {
    return this.#channel.turn(async () => {
      const { parts, edges } = await this.#node.graph();
      return { entities: parts.map(entityOf), links: edges.map(linkOf) };
    });
  }

  /**
   * Enables or disables a link, and resolves to it. One from `topology()` will do, and its `flags` are ignored.
   *
   * @throws `RangeError` if there is no such link. `V4L2Error` with `EINVAL` if it is immutable, or `EBUSY` while its
   * pipeline streams.
   */
  async setLink(
    link: { source: LinkEnd<string | number>; sink: LinkEnd<string | number>; flags?: readonly LinkFlag[] },
    enabled: boolean,
  ): Promise<Link> {
    checkOptions(link, 'The link', ['source', 'sink', 'flags']);
    const [source, sink] = [checkEnd(link.source, 'source'), checkEnd(link.sink, 'sink')];
    if (typeof enabled !== 'boolean') throw new TypeError(`enabled must be true or false, not ${show(enabled)}`);
    return this.#channel.turn(async () => {
      const edge = edgeBetween(await this.#node.graph(), source, sink);
      await this.#node.setEdge(edge, enabled);
      return linkOf(edge);
    });
  }

  /**
   * Opens the subdevice of an entity. It is yours to close, and outlives the media device.
   *
   * @example
   * ```js
   * const media = await openMedia();
   * const sensor = await media.subdevice('imx219 10-0010');
   * await sensor.controls.set({ exposure: 1000 });
   * await Promise.all([sensor.close(), media.close()]);
   * ```
   * @throws `RangeError` if the graph has no such subdevice. The message lists those that it has.
   */
  subdevice(entity: string | number): Promise<Subdevice> {
    return this.#channel.turn(async () => {
      const subdevices = (await this.#node.graph()).parts.filter(({ isSubdevice }) => isSubdevice);
      const part = partNamed(subdevices, entity, 'subdevice');
      return new Subdevice(new Channel(await this.#node.dev.open(nodePathOf(part))), entityOf(part));
    });
  }

  /** The names of the sensors that have a path to a capture node, whether or not its links are enabled. */
  sensors(to: string | number): Promise<string[]> {
    return this.#channel.turn(async () => {
      const graph = await markCrossbars(this.#node.dev, await this.#node.graph());
      return sensorsOf(graph, captureNodeNamed(graph, to)).map(({ name }) => name);
    });
  }

  /**
   * Sets the links and formats from a sensor to a capture node. The size may not be the one asked for, but the pixel
   * format is. If it fails, everything is put back as it was.
   *
   * The sensor takes the smallest mode that covers the size, in the same shape if it has one, and a receiver keeps its
   * timings. A scaler takes the middle of the picture if the shapes differ. Bayer data is never scaled, and earlier
   * crops are reset. Links that are immutable stay, as do those that an entity on the path needs or gets its parameters
   * by. The kernel checks every enabled link, so a branch that stays gets the format too.
   *
   * @example
   * ```js
   * const media = await openMedia(camera);
   * const { width, height, pixelFormat } = await media.route({ to: camera.path, width: 1280, height: 720 });
   * console.log(width, height, pixelFormat);
   * await media.close();
   * ```
   * @throws `RangeError` for an unknown entity, or if `from` is needed. `V4L2Error` with `EPIPE` if no format gets
   * through, `EBUSY` while the pipeline streams, `ENOENT` if a node on the way is not in `/dev`, or `ENOTTY` if the
   * sensor has no subdevice.
   */
  async route(options: RouteOptions): Promise<Route> {
    const wanted = checkRoute(options);
    return this.#channel.turn(() => route(this.#node, wanted));
  }

  /** Lets earlier calls finish, and closes the node. Links and formats stay as they are. It can be called twice. */
  close(): Promise<void> {
    return this.#channel.close();
  }

  /** Calls `close()`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
