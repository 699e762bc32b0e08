import { hasParameterSets, parameterSetTypes } from '../../model/bitstream.js';
import { framesToRecover, HeaderReader, type HeaderUnit, packetHead } from '../../model/h26x/packets.js';
import type { PictureHeader } from '../../model/h26x/picture-header.js';
import type { Sample } from '../destination.js';

/** More than any camera has, and a bound on what a broken stream can make us keep. */
const MAX_SETS = 64;
/** Ten seconds of a camera. A stream with no key frame in so many may have none at all, and must mend as it can. */
const LONGEST_WAIT_FRAMES = 300;

type Packet = Pick<Sample, 'data' | 'isKey' | 'header' | 'runUp'>;

/** Lets through the packets of H.264 or HEVC that can be decoded: those from a key frame on. */
export class KeyFrameGate {
  readonly #codec: string;
  readonly #waitsAfterLoss: boolean;
  readonly #reader: HeaderReader;
  /** The parameter sets so far, by their bytes, the newest last. */
  readonly #sets = new Map<string, { type: number; bytes: Uint8Array }>();
  #hasNewSets = false;
  #hasPassed = false;
  #followsGap = false;
  /** How many more frames may be left out while a key frame is awaited. */
  #waitsFor = Infinity;
  /** The order of the key frame that ended the wait, while pictures may follow that are shown before it. */
  #startOrder: number | undefined;
  /** The packets since a recovery point, and the frame from which their picture is whole. */
  #recovery: { packets: Uint8Array[]; wholeAt: number } | undefined;

  constructor(codec: string, waitsAfterLoss: boolean) {
    this.#codec = codec;
    this.#waitsAfterLoss = waitsAfterLoss;
    this.#reader = new HeaderReader(codec);
  }

  /** Tells that the stream has been started again, so the next frames need a key frame of their own. */
  restart(): void {
    this.#waitsFor = Infinity;
    this.#recovery = undefined;
  }

  /** Tells that the source lost something before the next packet. */
  noteGap(): void {
    this.#followsGap = true;
  }

  /** A packet of headers alone is kept for the next picture. */
  admit(data: Uint8Array): Packet | 'headers' | 'skipped' | 'damaged' {
    const head = packetHead(this.#codec, data);
    const header = this.#reader.read(data, head, this.#followsGap);
    for (const set of head.sets) this.#remember(set);
    if (!head.picture) {
      this.#hasNewSets ||= head.sets.length > 0;
      return head.headers.length > 0 ? 'headers' : 'damaged';
    }
    // The start of its picture is missing.
    if (head.picture.role === 'slice') return 'damaged';
    this.#followsGap = false;

    const toRecover = framesToRecover(this.#codec, data, head);
    const isKey = toRecover !== undefined;
    if (header?.followsLoss && this.#waitsAfterLoss) this.#lose();
    if (toRecover === 0) this.#recovery = undefined;
    if (this.#waitsFor > 0 && !(isKey && this.#start(header, toRecover))) {
      this.#waitsFor--;
      return 'skipped';
    }
    // Such pictures may refer to what came before the key frame.
    if (!isKey && header && header.order < (this.#startOrder ?? -Infinity)) return 'skipped';
    if (header?.order !== this.#startOrder) this.#startOrder = undefined;
    return this.#whenWhole({ data: this.#withSets(data), isKey, header });
  }

  #lose(): void {
    if (this.#recovery) this.restart();
    else this.#waitsFor ||= LONGEST_WAIT_FRAMES;
  }

  /** Ends the wait, unless parameter sets are still missing. */
  #start(header: PictureHeader | undefined, toRecover: number): boolean {
    if (parameterSetTypes(this.#codec).some((type) => this.#setsOf(type).length === 0)) return false;
    this.#waitsFor = 0;
    this.#hasNewSets = true;
    this.#startOrder = header?.order;
    // A decoder holds back the frames of a recovery only until it has shown its first picture.
    if (toRecover > 0 && header && !this.#hasPassed) {
      this.#recovery = { packets: [], wholeAt: (header.frameNumber ?? 0) + toRecover };
    }
    return true;
  }

  /** Keeps the packets of a recovery, and gives them along with the first whole picture. */
  #whenWhole(packet: Packet): Packet | 'skipped' {
    const { packets = [], wholeAt = -Infinity } = this.#recovery ?? {};
    if ((packet.header?.frameNumber ?? Infinity) < wholeAt && packets.length < LONGEST_WAIT_FRAMES) {
      packets.push(Buffer.from(packet.data));
      return 'skipped';
    }
    this.#recovery = undefined;
    this.#hasPassed = true;
    return { ...packet, runUp: packets };
  }

  /** Puts the parameter sets before a picture, if they are new and did not come with it. */
  #withSets(data: Uint8Array): Uint8Array {
    const lacksSets = this.#hasNewSets && !hasParameterSets(this.#codec, data);
    this.#hasNewSets = false;
    if (!lacksSets) return data;
    const sets = parameterSetTypes(this.#codec).flatMap((type) => this.#setsOf(type));
    // The start code of a frame's first unit has a further zero.
    return Buffer.concat([Buffer.alloc(1), ...sets, data]);
  }

  #setsOf(wanted: number): Uint8Array[] {
    return [...this.#sets.values()].filter(({ type }) => type === wanted).map(({ bytes }) => bytes);
  }

  #remember(set: HeaderUnit): void {
    const bytes = Buffer.from(set.bytes);
    const key = bytes.toString('latin1');
    this.#sets.delete(key);
    this.#sets.set(key, { type: set.type, bytes });
    if (this.#sets.size > MAX_SETS) this.#sets.delete(this.#sets.keys().next().value as string);
  }
}
