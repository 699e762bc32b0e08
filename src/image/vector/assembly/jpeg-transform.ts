// The discrete cosine transform of a block, and its quantisation, in 16-bit lanes.
// Each rotation is done with its tangent alone. The cosines that this leaves out are in the quantiser's factors.
import { zipHighLongs, zipHighQuads, zipHighWords, zipLowLongs, zipLowQuads, zipLowWords } from './pixels';

/** The tangents of 1, 2 and 3 sixteenths of pi, and the cosine of 4, with 15 fractional bits. */
const TAN_1 = i16x8.splat(6518);
const TAN_2 = i16x8.splat(13573);
const TAN_3 = i16x8.splat(21895);
const COS_4 = i16x8.splat(23170);
const HALF = i16x8.splat(8);

/** The factor goes first, as it is loaded in place: see `withoutAlpha`, whose trouble this instruction shares. */
// @inline
function times(values: v128, factor: v128): v128 {
  return i16x8.q15mulr_sat_s(factor, values);
}

/** A factor is 16 times the quantiser's, which itself would be too coarse in 16 bits. */
// @inline
function put(block: usize, row: usize, values: v128, factors: usize, isLast: bool): void {
  if (isLast) values = i16x8.shr_s(i16x8.add(times(values, v128.load(factors + row * 16)), HALF), 4);
  v128.store(block + row * 16, values);
}

/** Transforms the eight columns of a block. The last pass also quantises. */
// @inline
function transformColumns(block: usize, factors: usize, isLast: bool): void {
  const x0 = v128.load(block);
  const x7 = v128.load(block, 112);
  const x3 = v128.load(block, 48);
  const x4 = v128.load(block, 64);
  const x1 = v128.load(block, 16);
  const x6 = v128.load(block, 96);
  const x2 = v128.load(block, 32);
  const x5 = v128.load(block, 80);
  const sum0 = i16x8.add(x0, x7);
  const sum1 = i16x8.add(x1, x6);
  const sum2 = i16x8.add(x2, x5);
  const sum3 = i16x8.add(x3, x4);
  const difference0 = i16x8.sub(x0, x7);
  const difference1 = i16x8.sub(x1, x6);
  const difference2 = i16x8.sub(x2, x5);
  const difference3 = i16x8.sub(x3, x4);

  const outerSum = i16x8.add(sum0, sum3);
  const innerSum = i16x8.add(sum1, sum2);
  const outer = i16x8.sub(sum0, sum3);
  const inner = i16x8.sub(sum1, sum2);
  put(block, 0, i16x8.add(outerSum, innerSum), factors, isLast);
  put(block, 4, i16x8.sub(outerSum, innerSum), factors, isLast);
  put(block, 2, i16x8.add(outer, times(inner, TAN_2)), factors, isLast);
  put(block, 6, i16x8.sub(times(outer, TAN_2), inner), factors, isLast);

  const middleSum = times(i16x8.add(difference1, difference2), COS_4);
  const middle = times(i16x8.sub(difference1, difference2), COS_4);
  const a = i16x8.add(difference0, middleSum);
  const b = i16x8.add(difference3, middle);
  const c = i16x8.sub(difference0, middleSum);
  const d = i16x8.sub(difference3, middle);
  put(block, 1, i16x8.add(a, times(b, TAN_1)), factors, isLast);
  put(block, 7, i16x8.sub(times(a, TAN_1), b), factors, isLast);
  put(block, 3, i16x8.sub(c, times(d, TAN_3)), factors, isLast);
  put(block, 5, i16x8.add(times(c, TAN_3), d), factors, isLast);
}

/** Stores four columns as rows, given their words from each two rows in pairs. */
// @inline
function storeColumns(to: usize, a: v128, b: v128, c: v128, d: v128): void {
  const upperLow = zipLowLongs(a, b);
  const upperHigh = zipHighLongs(a, b);
  const lowerLow = zipLowLongs(c, d);
  const lowerHigh = zipHighLongs(c, d);
  v128.store(to, zipLowQuads(upperLow, lowerLow));
  v128.store(to, zipHighQuads(upperLow, lowerLow), 16);
  v128.store(to, zipLowQuads(upperHigh, lowerHigh), 32);
  v128.store(to, zipHighQuads(upperHigh, lowerHigh), 48);
}

// @inline
function transpose(block: usize): void {
  const x0 = v128.load(block);
  const x1 = v128.load(block, 16);
  const x2 = v128.load(block, 32);
  const x3 = v128.load(block, 48);
  const x4 = v128.load(block, 64);
  const x5 = v128.load(block, 80);
  const x6 = v128.load(block, 96);
  const x7 = v128.load(block, 112);
  storeColumns(block, zipLowWords(x0, x1), zipLowWords(x2, x3), zipLowWords(x4, x5), zipLowWords(x6, x7));
  storeColumns(block + 64, zipHighWords(x0, x1), zipHighWords(x2, x3), zipHighWords(x4, x5), zipHighWords(x6, x7));
}

/** Replaces the samples of a block by its quantised coefficients, column after column. */
// @inline
export function transformBlock(block: usize, factors: usize): void {
  transformColumns(block, factors, false);
  transpose(block);
  transformColumns(block, factors, true);
}
