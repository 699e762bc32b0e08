import type { Size } from '../size.js';
import type { BitReader } from './bit-reader.js';

/** What the headers of H.264 or HEVC tell about one picture. */
export interface PictureHeader extends Size {
  /** Pictures are shown in the order of this number, which may start afresh at a key frame. */
  readonly order: number;
  /** At most this many pictures are sent before one that is shown earlier. */
  readonly reorder: number;
  /** In H.264, it grows by one after each picture that others refer to. */
  readonly frameNumber?: number;
  /** In H.264, whether the picture is half of an interlaced frame. */
  readonly isField?: boolean;
  /** Whether an earlier picture is missing, and a decoder cannot cover that up. */
  readonly followsLoss: boolean;
}

/** Follows the headers of one stream. It must be given the units in the order in which they were sent. */
export interface HeaderSyntax {
  /** Takes a unit that comes before a picture, and keeps it if it is a parameter set. */
  note(type: number, bits: BitReader): void;
  /**
   * Reads a picture's first slice, from the start of the unit's header. `followsGap` says that the source lost
   * something just before it. The result is undefined while its parameter sets are missing.
   */
  picture(bits: BitReader, followsGap: boolean): PictureHeader | undefined;
}

/** The number nearest to `previous` that leaves `remainder` when it is divided by `modulus`. */
export function unwrapped(remainder: number, modulus: number, previous: number): number {
  return remainder + modulus * Math.floor((previous - remainder) / modulus + 0.5);
}

/** How many pixels each sample of colour covers, by the `chroma_format_idc` of both codecs. */
export function chromaUnit(chromaFormat: number): Size {
  return { width: chromaFormat === 1 || chromaFormat === 2 ? 2 : 1, height: chromaFormat === 1 ? 2 : 1 };
}

/** The size that is left of `coded` after the four margins that may come next, which count in steps of `unit`. */
export function readCropped(bits: BitReader, coded: Size, unit: Size): Size {
  if (!bits.flag()) return coded;
  const width = coded.width - (bits.unsigned() + bits.unsigned()) * unit.width;
  const height = coded.height - (bits.unsigned() + bits.unsigned()) * unit.height;
  if (width < 1 || height < 1) throw new RangeError('A header crops the whole picture');
  return { width, height };
}
