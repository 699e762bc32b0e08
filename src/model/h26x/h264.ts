// The headers of H.264 (ITU-T H.264, 7.3), as far as they tell a picture's size and order.
import type { Size } from '../size.js';
import type { BitReader } from './bit-reader.js';
import { chromaUnit, type HeaderSyntax, type PictureHeader, readCropped, unwrapped } from './picture-header.js';

const UNITS = { idr: 5, sequenceSet: 7, pictureSet: 8 };
const BASELINE_PROFILE = 66;
/** The profiles that state their chroma format and bit depth. */
const HIGH_PROFILES = [44, 83, 86, 100, 110, 118, 122, 128, 134, 135, 138, 139, 244];
const MACROBLOCK = 16;
const MOST_MACROBLOCKS = 2048;

interface SequenceSet extends Size {
  readonly hasColourPlanes: boolean;
  readonly frameNumberBits: number;
  /** 0 if the slices state no order. */
  readonly orderBits: number;
  readonly reorder: number;
  readonly allowsGaps: boolean;
  readonly mayHaveFields: boolean;
}

function skipScalingList(bits: BitReader, length: number): void {
  for (let at = 0, scale = 8; at < length && scale !== 0; at++) scale = (scale + bits.signed()) & 0xff;
}

function readChroma(bits: BitReader): { chromaFormat: number; hasColourPlanes: boolean } {
  const chromaFormat = bits.unsigned(3);
  const hasColourPlanes = chromaFormat === 3 && bits.flag();
  bits.skipNumbers(2); // bit depths
  bits.flag(); // lossless
  const lists = bits.flag() ? (chromaFormat === 3 ? 12 : 8) : 0;
  for (let list = 0; list < lists; list++) if (bits.flag()) skipScalingList(bits, list < 6 ? 16 : 64);
  return { chromaFormat, hasColourPlanes };
}

/** Of the three ways to order pictures, encoders that reorder use the first. */
function readOrderBits(bits: BitReader): number {
  const way = bits.unsigned(2);
  if (way === 0) return bits.unsigned(12) + 4;
  if (way === 1) {
    bits.flag();
    bits.skipNumbers(2);
    bits.skipNumbers(bits.unsigned(255));
  }
  return 0;
}

function readSequenceSet(bits: BitReader): [id: number, set: SequenceSet] {
  const profile = bits.bits(8);
  bits.bits(16); // constraints and level
  const id = bits.unsigned(31);
  const { chromaFormat = 1, hasColourPlanes = false } = HIGH_PROFILES.includes(profile) ? readChroma(bits) : {};
  const frameNumberBits = bits.unsigned(12) + 4;
  const orderBits = readOrderBits(bits);
  const references = bits.unsigned(16);
  const allowsGaps = bits.flag();
  const width = (bits.unsigned(MOST_MACROBLOCKS) + 1) * MACROBLOCK;
  const rows = (bits.unsigned(MOST_MACROBLOCKS) + 1) * MACROBLOCK;
  const mayHaveFields = !bits.flag();
  bits.bits(mayHaveFields ? 2 : 1); // how macroblocks are coded
  const [fields, unit] = [mayHaveFields ? 2 : 1, chromaUnit(chromaFormat)];
  const size = readCropped(bits, { width, height: rows * fields }, { ...unit, height: unit.height * fields });
  // A picture is sent early so that others can refer to it.
  const reorder = orderBits > 0 && profile !== BASELINE_PROFILE ? references : 0;
  return [id, { ...size, hasColourPlanes, frameNumberBits, orderBits, reorder, allowsGaps, mayHaveFields }];
}

export class H264Headers implements HeaderSyntax {
  readonly #sequenceSets = new Map<number, SequenceSet>();
  /** The id of the sequence set that each picture set belongs to. */
  readonly #sequenceIds = new Map<number, number>();
  /** The last picture that others may refer to. */
  #reference = { frameNumber: 0, order: 0 };

  note(type: number, bits: BitReader): void {
    if (type === UNITS.sequenceSet) this.#sequenceSets.set(...readSequenceSet(bits));
    if (type === UNITS.pictureSet) this.#sequenceIds.set(bits.unsigned(255), bits.unsigned(31));
  }

  picture(bits: BitReader): PictureHeader | undefined {
    const isReference = bits.bits(3) !== 0;
    const isIdr = bits.bits(5) === UNITS.idr;
    bits.skipNumbers(2); // the slice's place and type
    const set = this.#sequenceSets.get(this.#sequenceIds.get(bits.unsigned()) ?? -1);
    if (!set) return undefined;
    if (set.hasColourPlanes) bits.bits(2);
    const stated = bits.bits(set.frameNumberBits);
    const isField = set.mayHaveFields && bits.flag();
    if (isField) bits.flag(); // which field
    if (isIdr) bits.skipNumbers(1);

    const previous = isIdr ? { frameNumber: 0, order: 0 } : this.#reference;
    const modulus = 2 ** set.frameNumberBits;
    const difference = stated - (previous.frameNumber % modulus);
    const step = difference < 0 ? difference + modulus : difference;
    const frameNumber = previous.frameNumber + step;
    const order = set.orderBits ? unwrapped(bits.bits(set.orderBits), 2 ** set.orderBits, previous.order) : frameNumber;
    if (isReference) this.#reference = { frameNumber, order };
    // A decoder covers up a gap, unless the count seems to go back across it. Then it leaves pictures out.
    const followsLoss = step > 1 && !set.allowsGaps && difference < 0;
    return { width: set.width, height: set.height, order, reorder: set.reorder, frameNumber, isField, followsLoss };
  }
}
