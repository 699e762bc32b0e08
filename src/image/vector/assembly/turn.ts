// Mirrors and transposes rows of pixels.
import {
  withoutAlpha,
  zipHighBytes,
  zipHighLongs,
  zipHighQuads,
  zipHighWords,
  zipLowBytes,
  zipLowLongs,
  zipLowQuads,
  zipLowWords,
} from './pixels';

/** Writes each row of `length` bytes with its pixels of `size` bytes in reverse. It reads up to 16 bytes before a row. */
export function mirror(
  from: usize,
  fromStride: usize,
  to: usize,
  length: usize,
  height: usize,
  size: usize,
  pattern: usize,
): void {
  const step = 16 - (16 % size);
  for (let at: usize = 0; at < 16; at++) store<u8>(pattern + at, 16 - size - (at - (at % size)) + (at % size));
  const order = v128.load(pattern);
  for (; height > 0; height--, from += fromStride, to += length) {
    let source = from + length - 16;
    let target = to;
    const end = to + length;
    do {
      v128.store(target, i8x16.swizzle(v128.load(source), order));
      v128.store(target + step, i8x16.swizzle(v128.load(source - step), order));
      source -= 2 * step;
      target += 2 * step;
    } while (target < end);
  }
}

/** Four pixels, each in a lane of 32 bits. */
// @inline
function loadFour(from: usize, size: usize): v128 {
  if (size === 4) return v128.load(from);
  return i8x16.swizzle(v128.load(from), i8x16(0, 1, 2, 2, 3, 4, 5, 5, 6, 7, 8, 8, 9, 10, 11, 11));
}

// @inline
function transposeFours(from: usize, fromStride: usize, to: usize, toStride: usize, size: usize): void {
  const a = loadFour(from, size);
  const b = loadFour(from + fromStride, size);
  const c = loadFour(from + 2 * fromStride, size);
  const d = loadFour(from + 3 * fromStride, size);
  const upperLow = zipLowLongs(a, b);
  const upperHigh = zipHighLongs(a, b);
  const lowerLow = zipLowLongs(c, d);
  const lowerHigh = zipHighLongs(c, d);
  if (size === 4) {
    v128.store(to, zipLowQuads(upperLow, lowerLow));
    v128.store(to + toStride, zipHighQuads(upperLow, lowerLow));
    v128.store(to + 2 * toStride, zipLowQuads(upperHigh, lowerHigh));
    v128.store(to + 3 * toStride, zipHighQuads(upperHigh, lowerHigh));
  } else {
    v128.store(to, withoutAlpha(zipLowQuads(upperLow, lowerLow)));
    v128.store(to + toStride, withoutAlpha(zipHighQuads(upperLow, lowerLow)));
    v128.store(to + 2 * toStride, withoutAlpha(zipLowQuads(upperHigh, lowerHigh)));
    v128.store(to + 3 * toStride, withoutAlpha(zipHighQuads(upperHigh, lowerHigh)));
  }
}

/** Stores the four lanes of a vector in four rows. */
// @inline
function scatter(to: usize, stride: usize, columns: v128): void {
  v128.store32_lane(to, columns, 0);
  v128.store32_lane(to + stride, columns, 1);
  v128.store32_lane(to + 2 * stride, columns, 2);
  v128.store32_lane(to + 3 * stride, columns, 3);
}

/** Transposes 4 rows of 16 bytes. */
// @inline
function transposeBytes(from: usize, fromStride: usize, to: usize, toStride: usize): void {
  const a = v128.load(from);
  const b = v128.load(from + fromStride);
  const c = v128.load(from + 2 * fromStride);
  const d = v128.load(from + 3 * fromStride);
  scatter(to, toStride, zipLowWords(zipLowBytes(a, b), zipLowBytes(c, d)));
  scatter(to + 4 * toStride, toStride, zipHighWords(zipLowBytes(a, b), zipLowBytes(c, d)));
  scatter(to + 8 * toStride, toStride, zipLowWords(zipHighBytes(a, b), zipHighBytes(c, d)));
  scatter(to + 12 * toStride, toStride, zipHighWords(zipHighBytes(a, b), zipHighBytes(c, d)));
}

// @inline
function transposeAll(
  from: usize,
  fromStride: usize,
  to: usize,
  toStride: usize,
  width: usize,
  height: usize,
  size: usize,
): void {
  const columns: usize = size === 1 ? 16 : 4;
  for (const end = from + width * size; from < end; from += columns * size, to += columns * toStride) {
    for (let y: usize = 0, source = from; y < height; y += 4, source += 4 * fromStride) {
      if (size === 1) transposeBytes(source, fromStride, to + y, toStride);
      else transposeFours(source, fromStride, to + y * size, toStride, size);
    }
  }
}

/**
 * Writes each column of pixels of 1, 3 or 4 bytes as a row. It takes whole groups of 4 rows and up to 16 columns, and
 * writes up to 4 bytes more.
 */
export function transpose(
  from: usize,
  fromStride: usize,
  to: usize,
  toStride: usize,
  width: usize,
  height: usize,
  size: usize,
): void {
  if (size === 1) transposeAll(from, fromStride, to, toStride, width, height, 1);
  else if (size === 3) transposeAll(from, fromStride, to, toStride, width, height, 3);
  else transposeAll(from, fromStride, to, toStride, width, height, 4);
}
