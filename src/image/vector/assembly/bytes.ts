// Kernels that move or map bytes, with no regard for a pixel's neighbours.
import { zipHighBytes, zipLowBytes } from './pixels';

/**
 * Rearranges bytes until `length` are written, stepping through both sides. Each of the 16 bytes at `pattern` says
 * which byte to take; 255 stands for itself.
 */
export function pick(pattern: usize, from: usize, fromStep: usize, to: usize, toStep: usize, length: usize): void {
  const order = v128.load(pattern);
  const ones = i8x16.eq(order, i8x16.splat(-1));
  for (const end = to + length; to < end; from += fromStep, to += toStep) {
    v128.store(to, v128.or(i8x16.swizzle(v128.load(from), order), ones));
  }
}

/** Makes `count` pairs from two planes. */
export function interleave(first: usize, second: usize, to: usize, count: usize): void {
  for (let at: usize = 0; at < count; at += 16, to += 32) {
    const a = v128.load(first + at);
    const b = v128.load(second + at);
    v128.store(to, zipLowBytes(a, b));
    v128.store(to, zipHighBytes(a, b), 16);
  }
}

/** Makes rows like those of YUYV from rows of luma and of chroma pairs. `rowShift` takes the first to the second. */
export function packRows(
  luma: usize,
  lumaStride: usize,
  chroma: usize,
  chromaStride: usize,
  rowShift: usize,
  to: usize,
  height: usize,
): void {
  for (let row: usize = 0; row < height; row++, luma += lumaStride, to += chromaStride * 2) {
    interleave(luma, chroma + (row >> rowShift) * chromaStride, to, chromaStride);
  }
}

/** Takes `count` 16-bit samples to their top 8 bits. One that is beyond its depth becomes 255. */
export function narrow(from: usize, to: usize, count: usize, bits: i32): void {
  for (const end = to + count; to < end; from += 32, to += 16) {
    const a = i16x8.shr_u(v128.load(from), bits - 8);
    const b = i16x8.shr_u(v128.load(from, 16), bits - 8);
    v128.store(to, i8x16.narrow_i16x8_u(a, b));
  }
}

/** Takes rows of luma to full range. The gain has 14 fractional bits. */
export function expand(from: usize, stride: usize, to: usize, width: usize, height: usize, black: i8, gain: i16): void {
  const blacks = i8x16.splat(black);
  const gains = i16x8.splat(gain);
  for (; height > 0; height--, from += stride, to += width) {
    for (let x: usize = 0; x < width; x += 16) {
      const samples = i8x16.sub_sat_u(v128.load(from + x), blacks);
      const a = i16x8.q15mulr_sat_s(i16x8.shl(i16x8.extend_low_i8x16_u(samples), 1), gains);
      const b = i16x8.q15mulr_sat_s(i16x8.shl(i16x8.extend_high_i8x16_u(samples), 1), gains);
      v128.store(to + x, i8x16.narrow_i16x8_u(a, b));
    }
  }
}

/**
 * Copies the chroma of `height` rows of a picture. Each side has a row for each of those, or with a shift of 1, for each
 * two. Two rows that become one are averaged.
 */
export function resampleRows(
  from: usize,
  fromShift: usize,
  to: usize,
  toShift: usize,
  length: usize,
  height: usize,
): void {
  for (let row: usize = 0; row < height; row += 1 << toShift, to += length) {
    const upper = from + (row >> fromShift) * length;
    const lower = from + (min(row + toShift, height - 1) >> fromShift) * length;
    for (let x: usize = 0; x < length; x += 16)
      v128.store(to + x, i8x16.avgr_u(v128.load(upper + x), v128.load(lower + x)));
  }
}
