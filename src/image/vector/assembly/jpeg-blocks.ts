// The first step of encoding JPEG: 16 by 16 pixels become four blocks of luma, one of Cb and one of Cr.
// A sample is 16 bits, centred on 0, with 2 fractional bits, so that converting the colours costs no accuracy.
import { centred, sharedTerms } from './yuv';

export const BLOCK_BYTES: usize = 128;

/** The layouts of pixels: grey, YUYV or YVYU, the same where chroma adds to luma, and three or four bytes of RGB. */
export const GREY = 0;
export const PACKED = 1;
export const PACKED_MIXED = 2;
export const RGB = 3;

let lumaGain = i16x8.splat(0);
let lumaBias = i16x8.splat(0);
let toLuma = i16x8.splat(0);
let toCb = i16x8.splat(0);
let toCr = i16x8.splat(0);
/** Picks red, green, blue and green again from each of four pixels. */
let channelOrder = i16x8.splat(0);

/**
 * The last three each hold two factors, for a pair of chroma samples or for red and blue. Those of chroma have 13
 * fractional bits. For Y'CbCr the gain has 7, the bias 5 and `luma` 13; for RGB the gain is half of green's share of
 * luma, and it and `luma` have 15.
 */
export function setBlockMatrix(gain: i16, bias: i16, luma: i32, cb: i32, cr: i32): void {
  lumaGain = i16x8.splat(gain);
  lumaBias = i16x8.splat(bias);
  toLuma = i32x4.splat(luma);
  toCb = i32x4.splat(cb);
  toCr = i32x4.splat(cr);
}

/** Says where in a pixel of `size` bytes each colour lies. */
export function setBlockChannels(size: i32, red: i32, green: i32, blue: i32): void {
  const starts = i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(size * 0x01010101));
  channelOrder = i32x4.add(starts, i32x4.splat(red | (green << 8) | (blue << 16) | (green << 24)));
}

/** The transform overflows beyond this range. */
// @inline
function clamped(samples: v128): v128 {
  return i16x8.min_s(i16x8.max_s(samples, i16x8.splat(-512)), i16x8.splat(508));
}

/** Takes two vectors of products with 13 more fractional bits to one of samples. */
// @inline
function rounded(a: v128, b: v128): v128 {
  const half = i32x4.splat(1 << 12);
  return i16x8.narrow_i32x4_s(i32x4.shr_s(i32x4.add(a, half), 13), i32x4.shr_s(i32x4.add(b, half), 13));
}

// @inline
function storeChroma(to: usize, left: v128, right: v128): void {
  v128.store(to, clamped(rounded(i32x4.dot_i16x8_s(left, toCb), i32x4.dot_i16x8_s(right, toCb))));
  v128.store(to, clamped(rounded(i32x4.dot_i16x8_s(left, toCr), i32x4.dot_i16x8_s(right, toCr))), BLOCK_BYTES);
}

// @inline
function gained(samples: v128): v128 {
  return i16x8.add(i16x8.shr_u(i16x8.mul(samples, lumaGain), 2), lumaBias);
}

/** Stores the luma of 8 pixels, and gives their 4 pairs of chroma. */
// @inline
function splitPacked(from: usize, to: usize, isMixed: bool): v128 {
  const pixels = v128.load(from);
  const samples = v128.and(pixels, i16x8.splat(255));
  let luma = gained(samples);
  if (isMixed) luma = i16x8.add(luma, sharedTerms(centred(v128.xor(pixels, samples)), toLuma));
  v128.store(to, clamped(i16x8.shr_s(luma, 3)));
  return i16x8.shr_u(pixels, 8);
}

/** Stores the luma of 8 pixels, and gives red less green and blue less green, summed for each two of them. */
// @inline
function splitRgb(from: usize, size: usize, to: usize): v128 {
  const pixelsA = i8x16.swizzle(v128.load(from), channelOrder);
  const pixelsB = i8x16.swizzle(v128.load(from + size * 4), channelOrder);
  const outerA = v128.and(pixelsA, i16x8.splat(255));
  const outerB = v128.and(pixelsB, i16x8.splat(255));
  const greenA = i16x8.shr_u(pixelsA, 8);
  const greenB = i16x8.shr_u(pixelsB, 8);
  const lumaA = i32x4.add(i32x4.dot_i16x8_s(outerA, toLuma), i32x4.dot_i16x8_s(greenA, lumaGain));
  const lumaB = i32x4.add(i32x4.dot_i16x8_s(outerB, toLuma), i32x4.dot_i16x8_s(greenB, lumaGain));
  v128.store(to, i16x8.sub(rounded(lumaA, lumaB), i16x8.splat(512)));
  const a = i16x8.sub(outerA, greenA);
  const b = i16x8.sub(outerB, greenB);
  return i16x8.add(v128.shuffle<u32>(a, b, 0, 2, 4, 6), v128.shuffle<u32>(a, b, 1, 3, 5, 7));
}

/** Stores the luma of 8 by 2 pixels, and gives the sums that their chroma is made from. */
// @inline
function split(upper: usize, lower: usize, size: usize, to: usize, layout: i32): v128 {
  if (layout === RGB) return i16x8.add(splitRgb(upper, size, to), splitRgb(lower, size, to + 16));
  const isMixed = layout === PACKED_MIXED;
  const sums = i16x8.add(splitPacked(upper, to, isMixed), splitPacked(lower, to + 16, isMixed));
  return i16x8.sub(sums, i16x8.splat(256));
}

// @inline
function colourUnit(from: usize, stride: usize, lastRow: usize, size: usize, to: usize, layout: i32): void {
  for (let row: usize = 0; row < 16; row += 2) {
    const upper = from + min(row, lastRow) * stride;
    const lower = from + min(row + 1, lastRow) * stride;
    const luma = to + (row + (row & 8)) * 16;
    const left = split(upper, lower, size, luma, layout);
    const right = split(upper + size * 8, lower + size * 8, size, luma + BLOCK_BYTES, layout);
    storeChroma(to + 4 * BLOCK_BYTES + row * 8, left, right);
  }
}

/** Makes the blocks of one unit: six from 16 by 16 pixels, or one from 8 by 8 of grey. The last row repeats below. */
export function loadUnit(from: usize, stride: usize, lastRow: usize, size: usize, to: usize, layout: i32): void {
  if (layout === PACKED) colourUnit(from, stride, lastRow, 2, to, PACKED);
  else if (layout === PACKED_MIXED) colourUnit(from, stride, lastRow, 2, to, PACKED_MIXED);
  else if (layout === RGB) colourUnit(from, stride, lastRow, size, to, RGB);
  else {
    for (let row: usize = 0; row < 8; row++, to += 16) {
      v128.store(to, clamped(i16x8.shr_s(gained(v128.load8x8_u(from + min(row, lastRow) * stride)), 3)));
    }
  }
}

/** Copies rows of fewer than 16 pixels of `size` bytes to rows of 16, in which the last pixel repeats. */
export function widen(from: usize, stride: usize, width: usize, height: usize, size: usize, to: usize): void {
  for (; height > 0; height--, from += stride) {
    for (let x: usize = 0; x < 16; x++, to += size) {
      const last = min(x, width - 1);
      store<u32>(to, load<u32>(from + last * size));
      // Two packed pixels share their chroma, and each holds half of it.
      if (size === 2) store<u8>(to, load<u8>(from + ((last & ~1) | (x & 1)) * 2, 1), 1);
    }
  }
}
