// Y'CbCr to RGB, 16 pixels at a time, in 16-bit lanes with 5 fractional bits.
import { storePixels, storeRgb, zipHighBytes, zipLowBytes } from './pixels';

let lumaGain = i16x8.splat(0);
let lumaBias = i16x8.splat(0);
let toRed = i16x8.splat(0);
let toGreen = i16x8.splat(0);
let toBlue = i16x8.splat(0);

/**
 * The gain has 7 fractional bits and the bias 5. Each of the others holds two factors with 13, for the first and the
 * second chroma sample of a pair, so the kernels need not know which is Cb.
 */
export function setMatrix(gain: i16, bias: i16, red: i32, green: i32, blue: i32): void {
  lumaGain = i16x8.splat(gain);
  lumaBias = i16x8.splat(bias);
  toRed = i32x4.splat(red);
  toGreen = i32x4.splat(green);
  toBlue = i32x4.splat(blue);
}

// @inline
function swapBytes(words: v128): v128 {
  return i8x16.swizzle(words, i8x16(1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14));
}

// @inline
function scaledLuma(samples: v128): v128 {
  return i16x8.add(i16x8.shr_u(i16x8.mul(samples, lumaGain), 2), lumaBias);
}

/** Takes 128 from the chroma in each high byte. The high half of its product with a factor has 5 fractional bits. */
// @inline
export function centred(samples: v128): v128 {
  return v128.xor(samples, i16x8.splat(-0x8000));
}

/** What four pairs of chroma add to a channel, for the eight pixels that share them. */
// @inline
export function sharedTerms(pairs: v128, factors: v128): v128 {
  const sums = i32x4.dot_i16x8_s(pairs, factors);
  return i8x16.swizzle(sums, i8x16(2, 3, 2, 3, 6, 7, 6, 7, 10, 11, 10, 11, 14, 15, 14, 15));
}

/** What eight pairs of chroma add to a channel, each for a pixel of its own. */
// @inline
function ownTerms(pairs: v128, factors: v128): v128 {
  const low = i32x4.dot_i16x8_s(centred(zipLowBytes(i8x16.splat(0), pairs)), factors);
  const high = i32x4.dot_i16x8_s(centred(zipHighBytes(i8x16.splat(0), pairs)), factors);
  return i16x8.narrow_i32x4_s(i32x4.shr_s(low, 16), i32x4.shr_s(high, 16));
}

// @inline
function clamped(a: v128, b: v128): v128 {
  return i8x16.narrow_i16x8_u(a, b);
}

/** One channel of eight pixels, which may lie outside 0 to 255. */
// @inline
function levels(luma: v128, chroma: v128, factors: v128, isShared: bool): v128 {
  return i16x8.shr_s(i16x8.add(luma, isShared ? sharedTerms(chroma, factors) : ownTerms(chroma, factors)), 5);
}

// @inline
function paint(to: usize, a: v128, b: v128, pairsA: v128, pairsB: v128, isShared: bool, channels: usize): void {
  const lumaA = scaledLuma(a);
  const lumaB = scaledLuma(b);
  const chromaA = isShared ? centred(pairsA) : pairsA;
  const chromaB = isShared ? centred(pairsB) : pairsB;
  const redA = levels(lumaA, chromaA, toRed, isShared);
  const redB = levels(lumaB, chromaB, toRed, isShared);
  const greenA = levels(lumaA, chromaA, toGreen, isShared);
  const greenB = levels(lumaB, chromaB, toGreen, isShared);
  const blue = clamped(levels(lumaA, chromaA, toBlue, isShared), levels(lumaB, chromaB, toBlue, isShared));
  if (channels === 3) storeRgb(to, clamped(redA, greenA), clamped(redB, greenB), blue);
  else storePixels(to, clamped(redA, redB), clamped(greenA, greenB), blue, 4);
}

// @inline
function packedRow(from: usize, end: usize, isLumaFirst: bool, to: usize, channels: usize): void {
  const lowBytes = i16x8.splat(255);
  do {
    let a = v128.load(from);
    let b = v128.load(from, 16);
    if (!isLumaFirst) {
      a = swapBytes(a);
      b = swapBytes(b);
    }
    const lumaA = v128.and(a, lowBytes);
    const lumaB = v128.and(b, lowBytes);
    paint(to, lumaA, lumaB, v128.xor(a, lumaA), v128.xor(b, lumaB), true, channels);
    from += 32;
    to += 16 * channels;
  } while (from < end);
}

/** Converts packed 4:2:2 to 3 or 4 channels. Luma is in the even bytes, as in YUYV, or else in the odd, as in UYVY. */
export function colourPacked(
  from: usize,
  stride: usize,
  isLumaFirst: bool,
  to: usize,
  width: usize,
  height: usize,
  channels: usize,
): void {
  for (; height > 0; height--, from += stride, to += width * channels) {
    const end = from + width * 2;
    // A loop for each case, since V8 makes a constant afresh in every turn if it is used under a condition.
    if (isLumaFirst && channels === 3) packedRow(from, end, true, to, 3);
    else if (isLumaFirst) packedRow(from, end, true, to, 4);
    else if (channels === 3) packedRow(from, end, false, to, 3);
    else packedRow(from, end, false, to, 4);
  }
}

/**
 * Converts rows of luma and rows of chroma pairs to 3 or 4 channels. Two pixels share a pair, as in NV12, or else each
 * has its own, as in NV24. `rowShift` takes a row of luma to its row of chroma.
 */
export function colourPlanes(
  luma: usize,
  lumaStride: usize,
  chroma: usize,
  chromaStride: usize,
  isShared: bool,
  rowShift: usize,
  to: usize,
  width: usize,
  height: usize,
  channels: usize,
): void {
  const zero = i8x16.splat(0);
  for (let row: usize = 0; row < height; row++, luma += lumaStride, to += width * channels) {
    const pairs = chroma + (row >> rowShift) * chromaStride;
    for (let x: usize = 0; x < width; x += 16) {
      const a = v128.load8x8_u(luma + x);
      const b = v128.load8x8_u(luma + x, 8);
      const pixels = to + x * channels;
      if (isShared) {
        const shared = v128.load(pairs + x);
        paint(pixels, a, b, zipLowBytes(zero, shared), zipHighBytes(zero, shared), true, channels);
      } else paint(pixels, a, b, v128.load(pairs + 2 * x), v128.load(pairs + 2 * x, 16), false, channels);
    }
  }
}
