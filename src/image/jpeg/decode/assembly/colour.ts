// Rows of samples to pixels, 16 at a time, in 16-bit lanes around 0 with 7 fractional bits.
import { storePixels } from '../../../vector/assembly/pixels';
import { toSamples } from './transform';

let gain = i16x8.splat(0);
let bias = i16x8.splat(0);
let crToRed = i16x8.splat(0);
let crToGreen = i16x8.splat(0);
let cbToGreen = i16x8.splat(0);
let halfCbToBlue = i16x8.splat(0);

/** Each has 7 fractional bits. Blue's is halved, since in limited range its product would not fit. */
export function setLevels(lumaGain: i16, lumaBias: i16, red: i16, crGreen: i16, cbGreen: i16, halfBlue: i16): void {
  gain = i16x8.splat(lumaGain);
  bias = i16x8.splat(lumaBias);
  crToRed = i16x8.splat(red);
  crToGreen = i16x8.splat(crGreen);
  cbToGreen = i16x8.splat(cbGreen);
  halfCbToBlue = i16x8.splat(halfBlue);
}

// @inline
function levelsAt(samples: usize): v128 {
  return i16x8.add(i16x8.mul(v128.load8x8_u(samples), gain), bias);
}

// @inline
function fullRangeAt(samples: usize): v128 {
  return toSamples(levelsAt(samples), levelsAt(samples + 8), 7);
}

// @inline
function red(luma: v128, cr: v128): v128 {
  return i16x8.add_sat_s(luma, i16x8.mul(cr, crToRed));
}

// @inline
function green(luma: v128, cb: v128, cr: v128): v128 {
  return i16x8.sub_sat_s(luma, i16x8.add(i16x8.mul(cb, cbToGreen), i16x8.mul(cr, crToGreen)));
}

// @inline
function blue(luma: v128, cb: v128): v128 {
  const half = i16x8.mul(cb, halfCbToBlue);
  return i16x8.add_sat_s(i16x8.add_sat_s(luma, half), half);
}

// @inline
function yccRow(luma: usize, cb: usize, cr: usize, to: usize, width: usize, channels: usize): void {
  const middle = i16x8.splat(128);
  for (const end = luma + width; luma < end; luma += 16, cb += 16, cr += 16, to += 16 * channels) {
    const lumaA = levelsAt(luma);
    const lumaB = levelsAt(luma + 8);
    const crA = i16x8.sub(v128.load8x8_u(cr), middle);
    const crB = i16x8.sub(v128.load8x8_u(cr, 8), middle);
    const reds = toSamples(red(lumaA, crA), red(lumaB, crB), 7);
    const cbA = i16x8.sub(v128.load8x8_u(cb), middle);
    const cbB = i16x8.sub(v128.load8x8_u(cb, 8), middle);
    const greens = toSamples(green(lumaA, cbA, crA), green(lumaB, cbB, crB), 7);
    storePixels(to, reds, greens, toSamples(blue(lumaA, cbA), blue(lumaB, cbB), 7), channels);
  }
}

/** Y'CbCr to 3 or 4 channels. */
export function paintYcc(luma: usize, cb: usize, cr: usize, to: usize, width: usize, channels: usize): void {
  if (channels === 3) yccRow(luma, cb, cr, to, width, 3);
  else yccRow(luma, cb, cr, to, width, 4);
}

/** Luma to 1, 3 or 4 channels. */
export function paintGrey(luma: usize, to: usize, width: usize, channels: usize): void {
  for (let x: usize = 0; x < width; x += 16, to += 16 * channels) {
    const levels = fullRangeAt(luma + x);
    if (channels === 1) v128.store(to, levels);
    else storePixels(to, levels, levels, levels, channels);
  }
}

/** The luma of eight pixels, by the weights of BT.601 in 256ths. */
// @inline
function weighed(reds: usize, greens: usize, blues: usize): v128 {
  const fromRed = i16x8.mul(v128.load8x8_u(reds), i16x8.splat(77));
  const fromGreen = i16x8.mul(v128.load8x8_u(greens), i16x8.splat(150));
  const fromBlue = i16x8.mul(v128.load8x8_u(blues), i16x8.splat(29));
  const luma = i16x8.shr_u(i16x8.add(i16x8.add(fromRed, fromGreen), i16x8.add(fromBlue, i16x8.splat(128))), 8);
  return i16x8.add(i16x8.mul(luma, gain), bias);
}

/** R'G'B' to 1, 3 or 4 channels. */
export function paintRgb(reds: usize, greens: usize, blues: usize, to: usize, width: usize, channels: usize): void {
  for (const end = reds + width; reds < end; reds += 16, greens += 16, blues += 16, to += 16 * channels) {
    if (channels > 1) storePixels(to, fullRangeAt(reds), fullRangeAt(greens), fullRangeAt(blues), channels);
    else v128.store(to, toSamples(weighed(reds, greens, blues), weighed(reds + 8, greens + 8, blues + 8), 7));
  }
}
