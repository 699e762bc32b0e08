// Scaling to 32-bit floats, first down the columns and then along the row. The tables are those of pipeline/taps.ts.
import { zipHighBytes, zipLowBytes } from './pixels';

/** The largest weight as an integer. It has many divisors, so that the weights of simple ratios are exact. */
const WHOLE_WEIGHT: f32 = 32760;

/** Writes `count` weights as 16-bit integers, and a 0 after them. Gives what an integer of 1 stands for. */
function toIntegers(weights: usize, count: usize, to: usize): f32 {
  let largest: f32 = 0;
  for (let at: usize = 0; at < count; at++) largest = max(largest, load<f32>(weights + at * 4));
  const unit = largest / WHOLE_WEIGHT;
  for (let at: usize = 0; at < count; at++) store<i16>(to + at * 2, <i32>(load<f32>(weights + at * 4) / unit + 0.5));
  store<i16>(to + count * 2, 0);
  return unit;
}

// @inline
function addTo(sums: usize, total: v128, unit: v128, isFirst: bool): void {
  const part = f32x4.mul(f32x4.convert_i32x4_s(total), unit);
  v128.store(sums, isFirst ? part : f32x4.add(part, v128.load(sums)));
}

// @inline
function addFour(sums: usize, a: v128, b: v128, c: v128, d: v128, unit: v128, isFirst: bool): void {
  addTo(sums, a, unit, isFirst);
  addTo(sums + 16, b, unit, isFirst);
  addTo(sums + 32, c, unit, isFirst);
  addTo(sums + 48, d, unit, isFirst);
}

/**
 * Adds at most 256 rows of `length` bytes, each by its weight, to a float for each byte; or to zero, if `isFirst`. It
 * takes two rows at a time, so it may read one more.
 */
export function addRows(
  rows: usize,
  stride: usize,
  count: usize,
  weights: usize,
  work: usize,
  sums: usize,
  length: usize,
  isFirst: bool,
): void {
  const zero = i32x4.splat(0);
  const unit = f32x4.splat(toIntegers(weights, count, work));
  const lastPair = work + count * 2;
  for (const end = rows + length; rows < end; rows += 16, sums += 64) {
    let a = zero;
    let b = zero;
    let c = zero;
    let d = zero;
    let from = rows;
    let at = work;
    do {
      const pair = v128.load32_splat(at);
      const upper = v128.load(from);
      const lower = v128.load(from + stride);
      const low = zipLowBytes(upper, lower);
      const high = zipHighBytes(upper, lower);
      a = i32x4.add(a, i32x4.dot_i16x8_s(zipLowBytes(low, zero), pair));
      b = i32x4.add(b, i32x4.dot_i16x8_s(zipHighBytes(low, zero), pair));
      c = i32x4.add(c, i32x4.dot_i16x8_s(zipLowBytes(high, zero), pair));
      d = i32x4.add(d, i32x4.dot_i16x8_s(zipHighBytes(high, zero), pair));
      from += 2 * stride;
      at += 4;
    } while (at < lastPair);
    if (isFirst) addFour(sums, a, b, c, d, unit, true);
    else addFour(sums, a, b, c, d, unit, false);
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
