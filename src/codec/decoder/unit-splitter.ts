import { type NalUnit, nalUnits, UNIT_HEAD_BYTES } from '../../model/bitstream.js';
import { checkPacket } from '../packets/packet.js';
import type { Parsed, SourceParser } from '../run/strategy.js';
import { ByteQueue } from './byte-queue.js';

/** How long a source whose values have each looked like one frame must pause before the last counts as whole. */
const PAUSE_MS = 1000;

const isZero = (byte: number): boolean => byte === 0;

/**
 * Cuts a stream with start codes, such as H.264, into one packet for each frame. A frame has no end mark, so it is
 * known to be whole only when the next begins. A packet with a timestamp is trusted to end with its frame.
 */
export class UnitSplitter implements SourceParser<Uint8Array> {
  /** It starts with the frame that is being gathered. All positions count from there. */
  readonly #queue = new ByteQueue();
  #searched = 0;
  /** The role of the frame's first unit, once it has one. */
  #firstRole: NalUnit['role'] | undefined;
  #hasSamples = false;
  /** Where the next frame begins, unless more slices of this one follow. */
  #border: number | undefined;
  #timestamp: bigint | undefined;
  /** Whether every value of the source has begun where a frame does. */
  #isAligned: boolean;

  /** `isByteStream` says that the source is known to cut its bytes anywhere. */
  constructor(
    private readonly codec: string,
    isByteStream: boolean,
  ) {
    this.#isAligned = !isByteStream;
  }

  get pauseLimit(): number | undefined {
    return this.#isAligned && this.#hasSamples ? PAUSE_MS : undefined;
  }

  parse(value: unknown): Parsed<Uint8Array> {
    const packet = checkPacket(value, this.codec);
    if (!packet) return [undefined];
    const { item: data, timestamp } = packet;
    const [first] = nalUnits(this.codec, data);
    this.#isAligned &&= first !== undefined && first.role !== 'slice' && data.subarray(0, first.start).every(isZero);
    this.#queue.append(data);
    const isWhole = this.#isAligned && timestamp !== undefined;
    const frames = this.#search(isWhole, timestamp);
    if (isWhole && this.#hasSamples) frames.push(this.#cut(this.#queue.bytes.length));
    // One of these was kept back from the value before. More show that values are not frames.
    else if (frames.length > 1) this.#isAligned = false;
    return frames;
  }

  flush(cause: 'end' | 'failure' | 'pause'): Parsed<Uint8Array> {
    const frames = this.#search(true, undefined);
    const { length } = this.#queue.bytes;
    if (length === 0) return frames;
    const last = this.#cut(length);
    return [...frames, cause === 'failure' && !this.#isAligned ? undefined : last];
  }

  /** Goes through the new units. Unless `isComplete`, it leaves one whose first bytes have not all come. */
  #search(isComplete: boolean, timestamp: bigint | undefined): Parsed<Uint8Array> {
    const { bytes } = this.#queue;
    const end = isComplete ? bytes.length : bytes.length - UNIT_HEAD_BYTES + 1;
    const frames: Parsed<Uint8Array> = [];
    const taken = (): number => bytes.length - this.#queue.bytes.length;
    for (const { start, role } of nalUnits(this.codec, bytes, this.#searched)) {
      if (start >= end) break;
      // A start code may have a third zero in front.
      const at = Math.max(0, (bytes[start - 1] === 0 ? start - 1 : start) - taken());
      if (this.#firstRole === undefined && !this.#queue.bytes.subarray(0, at).every(isZero)) frames.push(this.#cut(at));
      else if (this.#hasSamples && role === 'prefix') this.#border ??= at;
      else if (this.#hasSamples && (role === 'picture' || role === 'delimiter')) {
        frames.push(this.#cut(this.#border ?? at));
      }
      this.#firstRole ??= role;
      if (role !== 'picture' && role !== 'slice') continue;
      if (!this.#hasSamples) this.#timestamp = timestamp;
      this.#hasSamples = true;
      this.#border = undefined;
    }
    this.#searched = Math.max(0, end - taken());
    return frames;
  }

  /** Ends the frame. Bytes before any start code, and slices without the start of their picture, are damaged. */
  #cut(length: number): Parsed<Uint8Array>[number] {
    const frame = { item: this.#queue.take(length), timestamp: this.#timestamp };
    const isPiece = this.#firstRole === undefined || this.#firstRole === 'slice';
    this.#firstRole = this.#border = this.#timestamp = undefined;
    this.#hasSamples = false;
    this.#searched = 0;
    return isPiece ? undefined : frame;
  }
}
