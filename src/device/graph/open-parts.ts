import type { BufferType, Format } from '../../model/format.js';
import { Channel } from '../../sys/channel.js';
import { orNull, V4L2Error } from '../../sys/error.js';
import { bufferTypesOf, queryCapability } from '../capability.js';
import { NOTHING_THERE } from '../enumerate.js';
import { getFormat } from '../formats/format.js';
import { listFormats } from '../formats/format-list.js';
import { type BusCode, type BusFormat, getBusFormat, mbusCode } from './bus-format.js';
import type { Dev } from './dev.js';
import { type End, isVideoNode, type Part, partText } from './graph.js';

export function nodePathOf(part: Part): string {
  if (part.path) return part.path;
  const lack = part.number ? 'is not in /dev; pass it to the container with --device' : 'does not exist';
  throw new V4L2Error({ code: 'ENOENT', syscall: 'open', reason: `the node of ${partText(part)} ${lack}` });
}

/** The nodes of a graph's entities, opened as they are needed, for one task that then closes them all. */
export class OpenParts {
  readonly #channels = new Map<Part, Channel>();
  readonly #types = new Map<Part, BufferType[]>();
  readonly #dev: Dev;

  constructor(dev: Dev) {
    this.#dev = dev;
  }

  async channelOf(part: Part): Promise<Channel> {
    const channel = this.#channels.get(part) ?? new Channel(await this.#dev.open(nodePathOf(part)));
    this.#channels.set(part, channel);
    return channel;
  }

  /** The queue into which a node captures pictures. Undefined for metadata, outputs and subdevices. */
  async captureTypeOf(part: Part): Promise<BufferType | undefined> {
    if (!isVideoNode(part) || !part.path) return undefined;
    const types = this.#types.get(part) ?? bufferTypesOf(await queryCapability(await this.channelOf(part)));
    this.#types.set(part, types);
    return types.find((type) => type.startsWith('VIDEO_CAPTURE'));
  }

  /** The format in use at a pad, or null where none can be read. */
  async formatAt({ part, pad }: End): Promise<BusFormat | Format | null> {
    const type = await this.captureTypeOf(part);
    if (!part.path || !(type || part.isSubdevice)) return null;
    const channel = await this.channelOf(part);
    return orNull<BusFormat | Format>(type ? getFormat(channel, type) : getBusFormat(channel, pad), ...NOTHING_THERE);
  }

  /** The pixel formats in which a capture node stores a bus code. A node without `IO_MC` lists all that it has. */
  async pixelFormatsFor(part: Part, type: BufferType, code: BusCode): Promise<string[]> {
    const listed = await listFormats(await this.channelOf(part), type, mbusCode(code));
    return listed.map(({ pixelFormat }) => pixelFormat);
  }

  async close(): Promise<void> {
    await Promise.all([...this.#channels.values()].map((channel) => channel.close()));
  }
}
