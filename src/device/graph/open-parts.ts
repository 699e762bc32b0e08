import type { BufferType, Format } from '../../model/format.js';
import { Channel } from '../../sys/channel.js';
import { orNull, V4L2Error } from '../../sys/errors/error.js';
import { bufferTypesOf, type Capability } from '../capability.js';
import { connect } from '../connect.js';
import { NOTHING_THERE } from '../enumerate.js';
import { getFormat } from '../formats/format.js';
import { listFormats } from '../formats/format-list.js';
import { type BusCode, type BusFormat, getBusFormat, mbusCode } from './bus-format.js';
import type { Dev } from './dev.js';
import { type End, isVideoNode, type Part, partText } from './graph.js';

type Opened = [Channel, Capability?];

export function nodePathOf(part: Part): string {
  if (part.path) return part.path;
  const lack = part.number ? 'is not in /dev; pass it to the container with --device' : 'does not exist';
  throw new V4L2Error({ code: 'ENOENT', syscall: 'open', reason: `the node of ${partText(part)} ${lack}` });
}

/** The nodes of a graph's entities, opened as they are needed, for one task that then closes them all. */
export class OpenParts {
  readonly #opened = new Map<Part, Opened>();
  readonly #dev: Dev;

  constructor(dev: Dev) {
    this.#dev = dev;
  }

  async #open(part: Part): Promise<Opened> {
    let opened = this.#opened.get(part);
    if (!opened) {
      const handle = await this.#dev.open(nodePathOf(part));
      opened = isVideoNode(part) ? await connect(handle) : [new Channel(handle)];
      this.#opened.set(part, opened);
    }
    return opened;
  }

  async channelOf(part: Part): Promise<Channel> {
    return (await this.#open(part))[0];
  }

  /** The queue into which a node captures pictures. Undefined for metadata, outputs and subdevices. */
  async captureTypeOf(part: Part): Promise<BufferType | undefined> {
    const [, capability] = isVideoNode(part) && part.path ? await this.#open(part) : [];
    return capability && bufferTypesOf(capability).find((type) => type.startsWith('VIDEO_CAPTURE'));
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
    await Promise.all([...this.#opened.values()].map(([channel]) => channel.close()));
  }
}
