import type { PixelModel } from '../model/pixel-formats.js';
import type { YuvMatrix } from '../sys/libyuv.js';
import { describeValue } from './checks.js';
import type { Colorimetry } from './types.js';

/** The share of red and of blue in luma, which is all that tells the encodings apart. */
const LUMA_WEIGHTS = {
  '601': [0.299, 0.114],
  '709': [0.2126, 0.0722],
  BT2020: [0.2627, 0.0593],
  SMPTE240M: [0.2122, 0.0865],
} as const;

type Encoding = keyof typeof LUMA_WEIGHTS;

const ENCODINGS = new Map<unknown, Encoding>([
  ['601', '601'],
  ['XV601', '601'],
  ['SYCC', '601'],
  ['709', '709'],
  ['XV709', '709'],
  ['BT2020', 'BT2020'],
  ['SMPTE240M', 'SMPTE240M'],
]);

/** V4L2_MAP_YCBCR_ENC_DEFAULT. Every other colorspace means BT.601. */
const COLORSPACE_ENCODINGS = new Map<unknown, Encoding>([
  ['REC709', '709'],
  ['DCI_P3', '709'],
  ['BT2020', 'BT2020'],
  ['SMPTE240M', 'SMPTE240M'],
]);

/** Colorimetry with its defaults resolved. */
export interface Colour {
  readonly encoding: Encoding;
  readonly fullRange: boolean;
}

/** A number that has no name, such as `'0xff'`, is junk from a driver that never set the field. */
function namedOrDefault(value = 'DEFAULT'): string {
  return /^0x[0-9a-f]+$/i.test(value) ? 'DEFAULT' : value;
}

function quantizationOf(colorimetry: Colorimetry): string {
  const quantization = namedOrDefault(colorimetry.quantization);
  if (['DEFAULT', 'FULL_RANGE', 'LIM_RANGE'].includes(quantization)) return quantization;
  throw new RangeError(`quantization must be DEFAULT, FULL_RANGE or LIM_RANGE, not ${describeValue(quantization)}`);
}

/** The range of RGB, grey and JPEG, which is full unless the frame says otherwise. */
export const isFullRange = (colorimetry: Colorimetry): boolean => quantizationOf(colorimetry) !== 'LIM_RANGE';

/** Applies the kernel's defaults. A name that is misspelt or cannot be converted is a `RangeError`. */
export function resolveColour(colorimetry: Colorimetry, model: PixelModel): Colour {
  const { colorspace } = colorimetry;
  const ycbcrEncoding = namedOrDefault(colorimetry.ycbcrEncoding);
  const quantization = quantizationOf(colorimetry);
  const encoding = ENCODINGS.get(ycbcrEncoding) ?? COLORSPACE_ENCODINGS.get(colorspace) ?? '601';
  if (model.kind !== 'yuv') return { encoding, fullRange: isFullRange(colorimetry) };

  if (ycbcrEncoding !== 'DEFAULT' && !ENCODINGS.has(ycbcrEncoding)) {
    const known = [...ENCODINGS.keys()].map(describeValue).join(', ');
    throw new RangeError(`Cannot convert ycbcrEncoding ${describeValue(ycbcrEncoding)}. Use one of ${known}`);
  }
  // xvYCC exists in limited range only: it spends the codes outside that range on a wider gamut.
  if (ycbcrEncoding.startsWith('XV')) return { encoding, fullRange: false };
  return { encoding, fullRange: quantization === 'DEFAULT' ? colorspace === 'JPEG' : quantization === 'FULL_RANGE' };
}

/** The share of each primary in luma. */
export function lumaWeights({ encoding }: Colour): { red: number; green: number; blue: number } {
  const [red, blue] = LUMA_WEIGHTS[encoding];
  return { red, green: 1 - red - blue, blue };
}

/** The code of black, and the part of 0..255 that luma and chroma span. */
export function sampleRange({ fullRange }: Colour): { black: number; luma: number; chroma: number } {
  return fullRange ? { black: 0, luma: 1, chroma: 1 } : { black: 16, luma: 219 / 255, chroma: 224 / 255 };
}

/** The factors that take a picture's Y'CbCr to full-range R'G'B'. */
export function decodeMatrix(colour: Colour): YuvMatrix {
  const { red, green, blue } = lumaWeights(colour);
  const { black, luma, chroma } = sampleRange(colour);
  const crToRed = (2 * (1 - red)) / chroma;
  const cbToBlue = (2 * (1 - blue)) / chroma;
  const cbToGreen = (cbToBlue * blue) / green;
  const crToGreen = (crToRed * red) / green;
  return { black, lumaGain: 1 / luma, crToRed, cbToGreen, crToGreen, cbToBlue };
}

/** A table from a luma, grey or R'G'B' sample to its full-range level. */
export function expandedLevels(colour: Colour): Uint8ClampedArray {
  const { black, luma } = sampleRange(colour);
  const levels = new Uint8ClampedArray(256);
  for (let sample = 0; sample < 256; sample++) levels[sample] = (sample - black) / luma;
  return levels;
}

/** The inverse of `expandedLevels`. */
export function compressedLevels(colour: Colour): Uint8ClampedArray {
  const { black, luma } = sampleRange(colour);
  const samples = new Uint8ClampedArray(256);
  for (let level = 0; level < 256; level++) samples[level] = black + level * luma;
  return samples;
}

/** A factor as an integer with 16 fractional bits. */
export function fixedPoint(factor: number): number {
  return Math.round(factor * 65536) | 0;
}

/** An 8-bit sample in more bits. In full range its high bits repeat below, which takes white to all ones. */
export function deepened(sample: number, bits: number, { fullRange }: Colour): number {
  return (sample * (fullRange ? 0x101 : 0x100)) >> (16 - bits);
}
