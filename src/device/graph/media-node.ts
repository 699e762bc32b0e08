import type { Decoded, Encodable, Request, Type } from '../../schema/index.js';
import { Channel } from '../../sys/channel.js';
import { hasCode, orNull, reworded } from '../../sys/errors/error.js';
import { MEDIA_INTF_T_V4L_SUBDEV, MEDIA_LNK_FL_LINK_TYPE } from '../../uapi/media/constants.js';
import {
  MEDIA_IOC_DEVICE_INFO,
  MEDIA_IOC_G_TOPOLOGY,
  MEDIA_IOC_SETUP_LINK,
  type media_device_info,
  type media_v2_topology,
} from '../../uapi/media/graph.js';
import { type Dev, deviceNumber, pathsByNumber } from './dev.js';
import {
  type Edge,
  type End,
  edgeText,
  entityFlags,
  entityFunctions,
  type Graph,
  isEnabled,
  isImmutable,
  linkFlags,
  type Part,
  padFlags,
} from './graph.js';

type RawTopology = Decoded<typeof media_v2_topology>;

/** A graph grows while its drivers load, which spoils a reading. This bounds the retries. */
const MAX_READINGS = 16;

const room = (length: number): object[] => Array.from({ length }, () => ({}));

function graphOf(raw: RawTopology, paths: Map<number, string>): Graph {
  // A graph that has shrunk leaves the ends of the arrays unused.
  const filled = <T>(list: T[] | null, count: number): T[] => list?.slice(0, count) ?? [];
  const pads = filled(raw.ptr_pads, raw.num_pads);
  const links = filled(raw.ptr_links, raw.num_links);
  const interfaces = filled(raw.ptr_interfaces, raw.num_interfaces);
  const ends = new Map<number, End>();

  const parts = filled(raw.ptr_entities, raw.num_entities).map((entity): Part => {
    // All objects of a graph share one range of ids, so the ends of a link tell its kind.
    const nodes = interfaces.filter(({ id }) =>
      links.some((link) => link.source_id === id && link.sink_id === entity.id),
    );
    const subdevice = nodes.find(({ intf_type }) => intf_type === MEDIA_INTF_T_V4L_SUBDEV);
    const node = subdevice ?? nodes[0];
    const number = node && deviceNumber(node.devnode);
    const own = pads.filter(({ entity_id }) => entity_id === entity.id);
    const part = {
      id: entity.id,
      name: entity.name,
      function: entityFunctions.name(entity.function),
      flags: entityFlags.flags(entity.flags),
      path: (number && paths.get(number)) || null,
      // Pads come in order, also from kernels that leave their index zero.
      pads: own.map(({ flags }, index) => ({ index, flags: padFlags.flags(flags) })),
      number,
      isSubdevice: subdevice !== undefined,
    };
    for (const [pad, { id }] of own.entries()) ends.set(id, { part, pad });
    return part;
  });

  const edges = links.flatMap(({ source_id, sink_id, flags }): Edge[] => {
    const [source, sink] = [ends.get(source_id), ends.get(sink_id)];
    return source && sink ? [{ source, sink, flags: linkFlags.flags(flags & ~MEDIA_LNK_FL_LINK_TYPE) }] : [];
  });
  return { parts, edges };
}

interface Found {
  node: MediaNode;
  graph: Graph;
  part: Part;
}

/** An open `/dev/media` node. Its callers run its methods in a turn of the channel. */
export class MediaNode {
  private constructor(
    readonly dev: Dev,
    readonly channel: Channel,
    readonly info: Decoded<typeof media_device_info>,
  ) {}

  static async open(dev: Dev, path: string): Promise<MediaNode> {
    const channel = new Channel(await dev.open(path));
    try {
      return new MediaNode(dev, channel, await channel.call(MEDIA_IOC_DEVICE_INFO));
    } catch (error) {
      await channel.close();
      if (hasCode(error, 'EIO')) throw reworded(error, { code: 'ENODEV' });
      if (!hasCode(error, 'ENOTTY', 'EINVAL')) throw error;
      throw reworded(error, { reason: 'this is not a media device; use a node such as /dev/media0 or /dev/video0' });
    }
  }

  /** The first media device whose graph has a wanted entity, left open. */
  static async find(dev: Dev, isWanted: (part: Part) => boolean): Promise<Found | undefined> {
    let obstacle: unknown;
    for (const path of await dev.list(/^media\d+$/)) {
      let node: MediaNode | undefined;
      try {
        node = await MediaNode.open(dev, path);
        const graph = await node.graph();
        const part = graph.parts.find(isWanted);
        if (part) return { node, graph, part };
      } catch (error) {
        // A media device that we may not open could be the wanted one. A node with no device behind it cannot.
        if (!hasCode(error, 'ENOENT', 'ENXIO', 'ENODEV', 'ENOTTY')) obstacle ??= error;
      }
      await node?.channel.close();
    }
    if (obstacle) throw obstacle;
    return undefined;
  }

  /** Once a media device is gone it answers EIO to everything, where other nodes answer ENODEV. */
  async call<T extends Type>(request: Request<T>, value?: Encodable<T>): Promise<Decoded<T>> {
    try {
      return await this.channel.call(request, value);
    } catch (error) {
      if (!hasCode(error, 'EIO') || (await orNull(this.channel.call(MEDIA_IOC_DEVICE_INFO), 'EIO'))) throw error;
      throw reworded(error, { code: 'ENODEV' });
    }
  }

  /** The kernel fills in all four arrays under one lock, so the graph is that of one moment. */
  async graph(): Promise<Graph> {
    for (let reading = 0; reading < MAX_READINGS; reading++) {
      const counts = await this.call(MEDIA_IOC_G_TOPOLOGY);
      const arrays = {
        ptr_entities: room(counts.num_entities),
        ptr_interfaces: room(counts.num_interfaces),
        ptr_pads: room(counts.num_pads),
        ptr_links: room(counts.num_links),
      };
      const raw = await orNull(this.call(MEDIA_IOC_G_TOPOLOGY, arrays), 'ENOSPC');
      if (raw) return graphOf(raw, await pathsByNumber(this.dev));
    }
    throw this.channel.error(
      'EAGAIN',
      'the graph kept growing while it was read; try again when its drivers have loaded',
    );
  }

  /** Sets a link, and keeps `edge` up to date. */
  async setEdge(edge: Edge, enabled: boolean): Promise<void> {
    const refused = `the link ${edgeText(edge)} cannot be ${enabled ? 'enabled' : 'disabled'}`;
    if (isImmutable(edge) && enabled !== isEnabled(edge)) {
      throw this.channel.error('EINVAL', `${refused}, as it is immutable`, { ioctl: 'MEDIA_IOC_SETUP_LINK' });
    }
    const flags = [...(enabled ? ['ENABLED' as const] : []), ...edge.flags.filter((flag) => flag !== 'ENABLED')];
    const describe = ({ part, pad }: End): object => ({ entity: part.id, index: pad });
    const link = { source: describe(edge.source), sink: describe(edge.sink), flags: linkFlags.bits(flags, 'flags') };
    try {
      await this.call(MEDIA_IOC_SETUP_LINK, link);
    } catch (error) {
      if (!hasCode(error, 'EBUSY', 'EINVAL')) throw error;
      const cause = error.code === 'EBUSY' ? 'while its pipeline streams, or another link' : 'while another link';
      throw reworded(error, { reason: `${refused} ${cause} rules it out` });
    }
    edge.flags = flags;
  }
}
