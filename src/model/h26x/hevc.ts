// The headers of HEVC (ITU-T H.265, 7.3), as far as they tell a picture's size and order.
import type { Size } from '../size.js';
import type { BitReader } from './bit-reader.js';
import { chromaUnit, type HeaderSyntax, type PictureHeader, readCropped, unwrapped } from './picture-header.js';

const UNITS = { firstLeading: 6, firstKey: 16, idr: [19, 20], cleanAccess: 21, sequenceSet: 33, pictureSet: 34 };
const PROFILE_BITS = 88;
const LEVEL_BITS = 8;
const LARGEST_SIDE = 32768;
/** The most pictures that a decoder keeps. */
const MOST_KEPT = 16;

interface SequenceSet extends Size {
  readonly hasColourPlanes: boolean;
  readonly orderBits: number;
  readonly reorder: number;
}

interface PictureSet {
  readonly sequenceId: number;
  /** The bits in a slice's header that say whether its picture is shown. */
  readonly outputBits: number;
  readonly extraBits: number;
}

function skipProfiles(bits: BitReader, subLayers: number): void {
  bits.bits(PROFILE_BITS + LEVEL_BITS);
  let length = subLayers > 0 ? 2 * (8 - subLayers) : 0;
  for (let at = 0; at < subLayers; at++) length += bits.bits(1) * PROFILE_BITS + bits.bits(1) * LEVEL_BITS;
  bits.bits(length);
}

function readSequenceSet(bits: BitReader): [id: number, set: SequenceSet] {
  bits.bits(4); // the video set
  const subLayers = bits.bits(3);
  bits.flag(); // whether they nest
  skipProfiles(bits, subLayers);
  const id = bits.unsigned(15);
  const chromaFormat = bits.unsigned(3);
  const hasColourPlanes = chromaFormat === 3 && bits.flag();
  const coded = { width: bits.unsigned(LARGEST_SIDE), height: bits.unsigned(LARGEST_SIDE) };
  const size = readCropped(bits, coded, chromaUnit(chromaFormat));
  bits.skipNumbers(2); // bit depths
  const orderBits = bits.unsigned(12) + 4;
  // Each layer may state three limits. The second of the last layer is wanted.
  bits.skipNumbers((bits.flag() ? 3 * subLayers : 0) + 1);
  return [id, { ...size, hasColourPlanes, orderBits, reorder: bits.unsigned(MOST_KEPT) }];
}

function readPictureSet(bits: BitReader): [id: number, set: PictureSet] {
  const [id, sequenceId] = [bits.unsigned(63), bits.unsigned(15)];
  bits.flag(); // dependent slices
  return [id, { sequenceId, outputBits: bits.bits(1), extraBits: bits.bits(3) }];
}

export class HevcHeaders implements HeaderSyntax {
  readonly #sequenceSets = new Map<number, SequenceSet>();
  readonly #pictureSets = new Map<number, PictureSet>();
  /** The order that the next picture's is counted from. */
  #anchor = 0;
  /** The orders of the last pictures, the newest first. */
  #recent: number[] = [];

  note(type: number, bits: BitReader): void {
    if (type === UNITS.sequenceSet) this.#sequenceSets.set(...readSequenceSet(bits));
    if (type === UNITS.pictureSet) this.#pictureSets.set(...readPictureSet(bits));
  }

  picture(bits: BitReader, followsGap: boolean): PictureHeader | undefined {
    const type = bits.bits(7);
    const isLowestLayer = bits.bits(9) === 1;
    const isKey = type >= UNITS.firstKey;
    bits.bits(isKey ? 2 : 1); // the slice's place, and what becomes of earlier pictures
    const pictureSet = this.#pictureSets.get(bits.unsigned());
    const set = this.#sequenceSets.get(pictureSet?.sequenceId ?? -1);
    if (!pictureSet || !set) return undefined;
    bits.bits(pictureSet.extraBits);
    bits.skipNumbers(1); // the slice's type
    bits.bits(pictureSet.outputBits + (set.hasColourPlanes ? 2 : 0));

    const stated = UNITS.idr.includes(type) ? 0 : bits.bits(set.orderBits);
    const startsAfresh = isKey && type !== UNITS.cleanAccess;
    const order = startsAfresh ? stated : unwrapped(stated, 2 ** set.orderBits, this.#anchor);
    // Pictures of the odd types are those that others may refer to.
    if (isLowestLayer && (isKey || (type < UNITS.firstLeading && type % 2 === 1))) this.#anchor = order;
    const recent = startsAfresh ? [] : this.#recent;
    const [last = order - 1] = recent;
    // HEVC does not count its pictures, so a loss shows only in an order that cannot be, or together with a gap.
    const goesBack = set.reorder === 0 ? order <= last : recent.includes(order);
    this.#recent = [order, ...recent.slice(0, MOST_KEPT)];
    const followsLoss = goesBack || (followsGap && order !== last + 1);
    return { width: set.width, height: set.height, order, reorder: set.reorder, followsLoss };
  }
}
