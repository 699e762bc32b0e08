// In V8 each access to a typed array costs more than the arithmetic around it, so these loops move whole words.
// `| 0` and `Math.imul` spare them the checks for overflow.
import type { YuvModel } from '../../model/pixel-formats.js';
import { viewOf } from '../../schema/type.js';
import { type Colour, decodeMatrix, fixedPoint } from '../colour.js';
import { type Picture, planeOf, samplesOf } from '../picture.js';

/** Added to every channel, so that the lowest value (about -290) is still an index into the clamping table. */
const HEADROOM = 384;
const SECTION = 1024;

/** A matrix in fixed point. Each bias folds in its section of the table, rounding, black and the 128 of chroma. */
type Factors = Record<
  'gain' | 'crToRed' | 'cbToGreen' | 'crToGreen' | 'cbToBlue' | 'redBias' | 'greenBias' | 'blueBias',
  number
>;

function factorsOf(colour: Colour): Factors {
  const { black, lumaGain, crToRed, cbToGreen, crToGreen, cbToBlue } = decodeMatrix(colour);
  const bias = HEADROOM + 0.5 - black * lumaGain;
  return {
    gain: fixedPoint(lumaGain),
    crToRed: fixedPoint(crToRed),
    cbToGreen: fixedPoint(cbToGreen),
    crToGreen: fixedPoint(crToGreen),
    cbToBlue: fixedPoint(cbToBlue),
    redBias: fixedPoint(bias - 128 * crToRed),
    greenBias: fixedPoint(bias + SECTION + 128 * (cbToGreen + crToGreen)),
    blueBias: fixedPoint(bias + 2 * SECTION - 128 * cbToBlue),
  };
}

/** A closure, because V8 embeds a `const` table in the loops and bundlers turn one at the top level into `var`. */
function pixelPacker(): (luma: number, red: number, green: number, blue: number) => number {
  // A section each for red, green and blue: the level clamped, and shifted to its place in an opaque RGBA word.
  const clamped = new Int32Array(3 * SECTION);
  for (let index = 0; index < clamped.length; index++) {
    const level = Math.max(0, Math.min(255, (index % SECTION) - HEADROOM));
    clamped[index] = (level << (8 * Math.floor(index / SECTION))) | (0xff << 24);
  }
  return (luma, red, green, blue) =>
    (clamped[(luma + red) >> 16] as number) |
    (clamped[(luma + green) >> 16] as number) |
    (clamped[(luma + blue) >> 16] as number);
}

const pixel = pixelPacker();

function decodePacked(picture: Picture, model: YuvModel, factors: Factors, rgba: DataView): void {
  const { width, height } = picture;
  const { data, stride } = planeOf(picture, 0);
  const { gain, crToRed, cbToGreen, crToGreen, cbToBlue, redBias, greenBias, blueBias } = factors;
  const pairs = viewOf(data);
  const [lumaShift, cbShift, crShift] = [model.y.offset << 3, model.cb.offset << 3, model.cr.offset << 3];
  for (let row = 0; row < height; row++) {
    let from = Math.imul(row, stride);
    let to = Math.imul(row, width) << 2;
    for (let left = width; left > 0; left -= 2, from = (from + 4) | 0, to = (to + 8) | 0) {
      const pair = pairs.getInt32(from, true);
      const lumas = pair >> lumaShift;
      const cb = (pair >> cbShift) & 255;
      const cr = (pair >> crShift) & 255;
      const red = (redBias + Math.imul(cr, crToRed)) | 0;
      const green = (greenBias - Math.imul(cb, cbToGreen) - Math.imul(cr, crToGreen)) | 0;
      const blue = (blueBias + Math.imul(cb, cbToBlue)) | 0;
      rgba.setInt32(to, pixel(Math.imul(lumas & 255, gain), red, green, blue), true);
      if (left === 1) break;
      rgba.setInt32((to + 4) | 0, pixel(Math.imul((lumas >> 16) & 255, gain), red, green, blue), true);
    }
  }
}

function decodePlanes(picture: Picture, model: YuvModel, factors: Factors, rgba: DataView): void {
  const { width, height } = picture;
  const { data, stride } = planeOf(picture, 0);
  const { data: cbs, stride: cbStride, step, rowShift } = samplesOf(picture, model.cb);
  const { data: crs, stride: crStride } = samplesOf(picture, model.cr);
  const { gain, crToRed, cbToGreen, crToGreen, cbToBlue, redBias, greenBias, blueBias } = factors;
  const pairs = viewOf(data);
  for (let row = 0; row < height; row++) {
    let from = Math.imul(row, stride);
    let to = Math.imul(row, width) << 2;
    let cbAt = Math.imul(row >> rowShift, cbStride);
    let crAt = Math.imul(row >> rowShift, crStride);
    for (let left = width; left > 0; left -= 2, from = (from + 2) | 0, to = (to + 8) | 0) {
      const lumas = left === 1 ? pairs.getUint8(from) : pairs.getUint16(from, true);
      const cb = cbs[cbAt] as number;
      const cr = crs[crAt] as number;
      const red = (redBias + Math.imul(cr, crToRed)) | 0;
      const green = (greenBias - Math.imul(cb, cbToGreen) - Math.imul(cr, crToGreen)) | 0;
      const blue = (blueBias + Math.imul(cb, cbToBlue)) | 0;
      rgba.setInt32(to, pixel(Math.imul(lumas & 255, gain), red, green, blue), true);
      if (left === 1) break;
      rgba.setInt32((to + 4) | 0, pixel(Math.imul(lumas >> 8, gain), red, green, blue), true);
      cbAt = (cbAt + step) | 0;
      crAt = (crAt + step) | 0;
    }
  }
}

function decodeFullChroma(picture: Picture, model: YuvModel, factors: Factors, rgba: DataView): void {
  const { width, height } = picture;
  const { data: lumas, stride, step: lumaStep } = samplesOf(picture, model.y);
  const { data: cbs, stride: cbStride, step } = samplesOf(picture, model.cb);
  const { data: crs, stride: crStride } = samplesOf(picture, model.cr);
  const { gain, crToRed, cbToGreen, crToGreen, cbToBlue, redBias, greenBias, blueBias } = factors;
  for (let row = 0, to = 0; row < height; row++) {
    for (let column = 0; column < width; column++, to += 4) {
      const luma = lumas[row * stride + column * lumaStep] as number;
      const cb = cbs[row * cbStride + column * step] as number;
      const cr = crs[row * crStride + column * step] as number;
      const red = (redBias + Math.imul(cr, crToRed)) | 0;
      const green = (greenBias - Math.imul(cb, cbToGreen) - Math.imul(cr, crToGreen)) | 0;
      const blue = (blueBias + Math.imul(cb, cbToBlue)) | 0;
      rgba.setInt32(to, pixel(Math.imul(luma, gain), red, green, blue), true);
    }
  }
}

/** Writes Y'CbCr as opaque RGBA. Each chroma sample colours all the pixels that share it, with no interpolation. */
export function decodeYuv(picture: Picture, model: YuvModel, rgba: DataView): void {
  const decodePairs = model.shapes.length === 1 ? decodePacked : decodePlanes;
  const decode = model.shapes[model.cb.plane]?.across === 1 ? decodeFullChroma : decodePairs;
  decode(picture, model, factorsOf(picture.colour), rgba);
}
