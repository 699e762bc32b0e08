// Y'CbCr to RGB, 16 pixels at a time, in 16-bit lanes with 6 fractional bits.
import { ChromaLayout } from '../chroma-layout';
import { storePixels } from './pixels';

let lumaGain = i16x8.splat(0);
let lumaBias = i16x8.splat(0);
let toRed = i16x8.splat(0);
let toGreen = i16x8.splat(0);
let toBlue = i16x8.splat(0);

/**
 * The gain has 7 fractional bits and the bias 6. Each of the others holds two factors with 13, for the first and the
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
function scaledLuma(samples: v128): v128 {
  return i16x8.add(i16x8.shr_u(i16x8.mul(samples, lumaGain), 1), lumaBias);
}

/** Twice each chroma sample's distance from 128, so that a product with a factor has 14 fractional bits. */
// @inline
function centred(samples: v128): v128 {
  return i16x8.sub(i16x8.add(samples, samples), i16x8.splat(256));
}

/** What four pairs of chroma add to a channel, for the eight pixels that share them. */
// @inline
function sharedTerms(pairs: v128, factors: v128): v128 {
  const sums = i32x4.dot_i16x8_s(pairs, factors);
  return i8x16.swizzle(sums, i8x16(1, 2, 1, 2, 5, 6, 5, 6, 9, 10, 9, 10, 13, 14, 13, 14));
}

/** What eight pairs of chroma add to a channel, each for a pixel of its own. */
// @inline
function ownTerms(pairs: v128, factors: v128): v128 {
  const low = i32x4.dot_i16x8_s(centred(i16x8.extend_low_i8x16_u(pairs)), factors);
  const high = i32x4.dot_i16x8_s(centred(i16x8.extend_high_i8x16_u(pairs)), factors);
  return i16x8.narrow_i32x4_s(i32x4.shr_s(low, 8), i32x4.shr_s(high, 8));
}

// @inline
function channel(lumaA: v128, lumaB: v128, chromaA: v128, chromaB: v128, factors: v128, isShared: bool): v128 {
  const a = i16x8.add_sat_s(lumaA, isShared ? sharedTerms(chromaA, factors) : ownTerms(chromaA, factors));
  const b = i16x8.add_sat_s(lumaB, isShared ? sharedTerms(chromaB, factors) : ownTerms(chromaB, factors));
  return i8x16.narrow_i16x8_u(i16x8.shr_s(a, 6), i16x8.shr_s(b, 6));
}

// @inline
function paint(to: usize, a: v128, b: v128, pairsA: v128, pairsB: v128, isShared: bool, channels: usize): void {
  const lumaA = scaledLuma(a);
  const lumaB = scaledLuma(b);
  const chromaA = isShared ? centred(pairsA) : pairsA;
  const chromaB = isShared ? centred(pairsB) : pairsB;
  const red = channel(lumaA, lumaB, chromaA, chromaB, toRed, isShared);
  const green = channel(lumaA, lumaB, chromaA, chromaB, toGreen, isShared);
  const blue = channel(lumaA, lumaB, chromaA, chromaB, toBlue, isShared);
  storePixels(to, red, green, blue, channels);
}

/** Inlined with constants, this becomes a loop without a branch for each layout and number of channels. */
// @inline
function paintRow(luma: usize, chroma: usize, to: usize, width: usize, layout: ChromaLayout, channels: usize): void {
  for (const end = to + width * channels; to < end; to += 16 * channels) {
    if (layout === ChromaLayout.AfterLuma || layout === ChromaLayout.BeforeLuma) {
      const a = v128.load(luma);
      const b = v128.load(luma, 16);
      const evenA = v128.and(a, i16x8.splat(255));
      const evenB = v128.and(b, i16x8.splat(255));
      const oddA = i16x8.shr_u(a, 8);
      const oddB = i16x8.shr_u(b, 8);
      if (layout === ChromaLayout.AfterLuma) paint(to, evenA, evenB, oddA, oddB, true, channels);
      else paint(to, oddA, oddB, evenA, evenB, true, channels);
      luma += 32;
    } else {
      const a = v128.load8x8_u(luma);
      const b = v128.load8x8_u(luma, 8);
      if (layout === ChromaLayout.SharedPairs) {
        paint(to, a, b, v128.load8x8_u(chroma), v128.load8x8_u(chroma, 8), true, channels);
      } else paint(to, a, b, v128.load(chroma), v128.load(chroma, 16), false, channels);
      luma += 16;
      chroma += layout === ChromaLayout.SharedPairs ? 16 : 32;
    }
  }
}

// @inline
function paintRowAs(luma: usize, chroma: usize, to: usize, width: usize, layout: ChromaLayout, channels: usize): void {
  if (channels === 4) paintRow(luma, chroma, to, width, layout, 4);
  else paintRow(luma, chroma, to, width, layout, 3);
}

/** Converts a band to 3 or 4 channels. `rowShift` takes a row of luma to its row of chroma. */
export function colour(
  layout: ChromaLayout,
  luma: usize,
  lumaStride: usize,
  chroma: usize,
  chromaStride: usize,
  rowShift: usize,
  to: usize,
  width: usize,
  height: usize,
  channels: usize,
): void {
  for (let row: usize = 0; row < height; row++, luma += lumaStride, to += width * channels) {
    const pairs = chroma + (row >> rowShift) * chromaStride;
    if (layout === ChromaLayout.AfterLuma) paintRowAs(luma, 0, to, width, ChromaLayout.AfterLuma, channels);
    else if (layout === ChromaLayout.BeforeLuma) paintRowAs(luma, 0, to, width, ChromaLayout.BeforeLuma, channels);
    else if (layout === ChromaLayout.SharedPairs)
      paintRowAs(luma, pairs, to, width, ChromaLayout.SharedPairs, channels);
    else paintRowAs(luma, pairs, to, width, ChromaLayout.OwnPairs, channels);
  }
}
