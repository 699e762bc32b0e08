// Scaling in 32-bit floats, first down the columns and then along the row. The tables are those of pipeline/taps.ts.
import { zipHighBytes, zipHighWords, zipLowBytes, zipLowWords } from './pixels';

// @inline
function addWeighted(sum: v128, samples: v128, weight: v128): v128 {
  return f32x4.add(sum, f32x4.mul(f32x4.convert_i32x4_s(samples), weight));
}

/** Adds `count` rows of `length` bytes, each by its weight, to a float for each byte; or to zero, if `isFirst`. */
export function addRows(
  rows: usize,
  stride: usize,
  count: usize,
  weights: usize,
  sums: usize,
  length: usize,
  isFirst: bool,
): void {
  const zero = i32x4.splat(0);
  const lastWeight = weights + count * 4;
  for (const end = rows + length; rows < end; rows += 16, sums += 64) {
    let a = zero;
    let b = zero;
    let c = zero;
    let d = zero;
    if (!isFirst) {
      a = v128.load(sums);
      b = v128.load(sums, 16);
      c = v128.load(sums, 32);
      d = v128.load(sums, 48);
    }
    for (let from = rows, at = weights; at < lastWeight; from += stride, at += 4) {
      const weight = v128.load32_splat(at);
      const bytes = v128.load(from);
      const low = zipLowBytes(bytes, zero);
      const high = zipHighBytes(bytes, zero);
      a = addWeighted(a, zipLowWords(low, zero), weight);
      b = addWeighted(b, zipHighWords(low, zero), weight);
      c = addWeighted(c, zipLowWords(high, zero), weight);
      d = addWeighted(d, zipHighWords(high, zero), weight);
    }
    v128.store(sums, a);
    v128.store(sums, b, 16);
    v128.store(sums, c, 32);
    v128.store(sums, d, 48);
  }
}

/** Makes `width` pixels from the sums. A pixel is one vector, whose spare lanes the next pixel overwrites. */
export function scaleAcross(
  sums: usize,
  firsts: usize,
  starts: usize,
  weights: usize,
  to: usize,
  width: usize,
  channels: usize,
  rounding: f32,
): void {
  // Adding 2^23 rounds a float to the nearest integer, and leaves that in its lowest byte.
  const toInteger = f32x4.splat(8388608);
  const bias = f32x4.splat(rounding - 0.5);
  const step = channels * 4;
  let at = weights;
  for (const end = firsts + width * 4; firsts < end; firsts += 4, starts += 4, to += channels) {
    let levels = bias;
    const lastWeight = weights + load<u32>(starts, 4) * 4;
    for (let from = sums + load<u32>(firsts) * step; at < lastWeight; from += step, at += 4) {
      levels = f32x4.add(levels, f32x4.mul(v128.load(from), v128.load32_splat(at)));
    }
    const bytes = i8x16.swizzle(f32x4.add(levels, toInteger), i8x16(0, 4, 8, 12, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0));
    v128.store32_lane(to, bytes, 0);
  }
}
