// Brings the samples of a band into the kernels' memory, and into the few layouts that they read.
import type { BayerModel, GreyModel, PlaneShape, YuvModel } from '../../model/pixel-formats.js';
import { type Colour, lumaWeights, sampleRange } from '../colour.js';
import { copyRows, rowBytes, rowCount } from '../layout.js';
import { type Picture, planeOf } from '../picture.js';
import { AT, type Kernels } from './kernels.js';

/** Rows in the kernels' memory. They follow each other, so a kernel that maps bytes can take them as one run. */
export interface Rows {
  readonly at: number;
  readonly stride: number;
  readonly count: number;
}

/** In the offsets of `pick`: a byte of 255. */
export const ALL_ONES = 255;

/** A factor as an integer with `bits` fractional bits. */
export const fixed = (factor: number, bits: number): number => Math.round(factor * 2 ** bits);

/** Two factors in one word, for the first and the second sample of a pair. */
export const factorPair = (first: number, second: number, bits: number): number =>
  (fixed(first, bits) & 0xffff) | (fixed(second, bits) << 16);

/** Whether Cb is the first of each pair that `chromaPairs` gives. */
export const isCbFirst = ({ cb, cr }: YuvModel): boolean =>
  cb.plane === cr.plane ? cb.offset < cr.offset : cb.plane < cr.plane;

/** Copies in the planes of a band that `shapes` describes. */
export function copyIn({ bytes }: Kernels, band: Picture, shapes: readonly PlaneShape[]): [Rows, ...Rows[]] {
  let at: number = AT.source;
  return shapes.map((shape, index) => {
    const rows = { at, stride: rowBytes(shape, band.width), count: rowCount(shape, band.height) };
    copyRows(planeOf(band, index), rows.stride, rows.count, bytes, at, rows.stride);
    at += rows.stride * rows.count;
    return rows;
  }) as [Rows, ...Rows[]];
}

/** From each group of `groupBytes`, writes the bytes at `offsets`. */
export function pick(kernels: Kernels, rows: Rows, groupBytes: number, offsets: readonly number[], to: number): Rows {
  const groups = Math.floor(16 / Math.max(groupBytes, offsets.length));
  for (let group = 0, at = AT.pattern; group < groups; group++) {
    for (const offset of offsets) kernels.bytes[at++] = offset === ALL_ONES ? offset : group * groupBytes + offset;
  }
  const stride = (rows.stride / groupBytes) * offsets.length;
  kernels.pick(AT.pattern, rows.at, groups * groupBytes, to, groups * offsets.length, stride * rows.count);
  return { at: to, stride, count: rows.count };
}

/** The luma of a band, given the rows of its first plane. */
export function lumaOf(kernels: Kernels, rows: Rows, { y }: YuvModel): Rows {
  return y.step === 1 ? rows : pick(kernels, rows, y.step, [y.offset], AT.luma);
}

/** Makes the luma of `count` RGBA pixels, in the range of `colour`. It may replace them. */
export function weigh(kernels: Kernels, from: number, to: number, count: number, colour: Colour): void {
  const { red, green, blue } = lumaWeights(colour);
  const { black, luma } = sampleRange(colour);
  kernels.weigh(from, to, count, factorPair(red * luma, blue * luma, 15), fixed(green * luma, 15), black);
}

/** The chroma of a band as rows of pairs, in the order in which it is stored. */
export function chromaPairs(kernels: Kernels, [packed, first, second]: [Rows, ...Rows[]], { cb, cr }: YuvModel): Rows {
  if (!first) return pick(kernels, packed, cb.step, [cb.offset, cr.offset].sort(), AT.chroma);
  if (!second) return first;
  kernels.interleave(first.at, second.at, AT.chroma, first.stride * first.count);
  return { at: AT.chroma, stride: first.stride * 2, count: first.count };
}

/** The top 8 bits of each sample of a grey picture or a mosaic. */
export function topBytes(kernels: Kernels, rows: Rows, model: GreyModel | BayerModel): Rows {
  if (model.bits === 8) return rows;
  if (model.kind === 'bayer' && model.packed) {
    const { groupBytes, across } = model.shapes[0];
    return pick(kernels, rows, groupBytes, [0, 1, 2, 3].slice(0, across), AT.luma);
  }
  if (model.kind === 'grey' && !model.littleEndian) return pick(kernels, rows, 2, [0], AT.luma);
  kernels.narrow(rows.at, AT.luma, (rows.stride / 2) * rows.count, model.bits);
  return { at: AT.luma, stride: rows.stride / 2, count: rows.count };
}
