import type { GreyModel, Rgb565Model, RgbModel, YuvModel } from '../../model/pixel-formats.js';
import { viewOf } from '../../schema/type.js';
import { expandedLevels, fixedPoint, lumaWeights } from '../colour.js';
import { type Picture, planeOf, samplesOf } from '../picture.js';
import { decodeBayer } from './decode-bayer.js';
import { decodeYuv } from './decode-yuv.js';
import { decodeGreyLevels } from './grey.js';

const OPAQUE = 0xff << 24;

function decodeRgb(picture: Picture, { order }: RgbModel, rgba: DataView): void {
  const { width, height } = picture;
  const { data, stride } = planeOf(picture, 0);
  const levels = expandedLevels(picture.colour);
  const step = order.length;
  const [redAt, greenAt, blueAt] = [order.indexOf('R'), order.indexOf('G'), order.indexOf('B')];
  for (let row = 0, to = 0; row < height; row++) {
    for (let from = row * stride, end = from + width * step; from < end; from += step, to += 4) {
      const red = levels[data[from + redAt] as number] as number;
      const green = levels[data[from + greenAt] as number] as number;
      const blue = levels[data[from + blueAt] as number] as number;
      rgba.setInt32(to, red | (green << 8) | (blue << 16) | OPAQUE, true);
    }
  }
}

function decodeRgb565(picture: Picture, { littleEndian }: Rgb565Model, rgba: DataView): void {
  const { width, height } = picture;
  const { data, stride } = planeOf(picture, 0);
  const words = viewOf(data);
  const levels = expandedLevels(picture.colour);
  const widened = (max: number): Uint8Array =>
    Uint8Array.from({ length: max + 1 }, (_, sample) => levels[Math.round((sample * 255) / max)] as number);
  const [fiveBits, sixBits] = [widened(31), widened(63)];
  for (let row = 0, to = 0; row < height; row++) {
    for (let from = row * stride, end = from + width * 2; from < end; from += 2, to += 4) {
      const word = words.getUint16(from, littleEndian);
      const red = fiveBits[word >> 11] as number;
      const green = sixBits[(word >> 5) & 63] as number;
      const blue = fiveBits[word & 31] as number;
      rgba.setInt32(to, red | (green << 8) | (blue << 16) | OPAQUE, true);
    }
  }
}

/** Writes a byte a pixel from a format that stores luma, with no need to look at its chroma. */
export function decodeLuma(picture: Picture, model: YuvModel | GreyModel, grey: Uint8Array): void {
  if (model.kind === 'grey' && (model.bits > 8 || picture.span)) {
    decodeGreyLevels(picture, model, grey);
    return;
  }
  const { width, height } = picture;
  const levels = expandedLevels(picture.colour);
  const { data, stride, step } = samplesOf(picture, model.kind === 'yuv' ? model.y : { plane: 0, offset: 0, step: 1 });
  for (let row = 0, to = 0; row < height; row++) {
    for (let from = row * stride, end = to + width; to < end; from += step, to++) {
      grey[to] = levels[data[from] as number] as number;
    }
  }
}

function decodeGrey(picture: Picture, model: GreyModel, rgba: Uint8Array): void {
  const count = picture.width * picture.height;
  const pixels = viewOf(rgba);
  decodeLuma(picture, model, rgba);
  // Backwards, so that each level is read before a wider pixel lands on it.
  for (let index = count - 1; index >= 0; index--) {
    pixels.setInt32(index * 4, ((rgba[index] as number) * 0x010101) | OPAQUE, true);
  }
}

/** Writes a picture as opaque RGBA. */
export function decodeRgba(picture: Picture, rgba: Uint8Array): void {
  const { model } = picture;
  if (model.kind === 'yuv') decodeYuv(picture, model, viewOf(rgba));
  else if (model.kind === 'rgb') decodeRgb(picture, model, viewOf(rgba));
  else if (model.kind === 'rgb565') decodeRgb565(picture, model, viewOf(rgba));
  else if (model.kind === 'bayer') decodeBayer(picture, model, viewOf(rgba));
  else decodeGrey(picture, model, rgba);
}

/** Packs the RGBA of a picture into three bytes a pixel. */
export function dropAlpha({ width, height }: Picture, rgba: Uint8Array, rgb: Uint8Array): void {
  const [source, target] = [viewOf(rgba), viewOf(rgb)];
  const last = width * height - 1;
  // Each pixel's alpha is overwritten by the next pixel; the last has no room for it.
  for (let index = 0; index < last; index++) target.setInt32(index * 3, source.getInt32(index * 4, true), true);
  rgb.set(rgba.subarray(last * 4, last * 4 + 3), last * 3);
}

/** Reduces the RGBA of a picture to luma, by the weights of its encoding. */
export function weighLuma({ width, height, colour }: Picture, rgba: Uint8Array, grey: Uint8Array): void {
  const weights = lumaWeights(colour);
  const [red, green, blue] = [fixedPoint(weights.red), fixedPoint(weights.green), fixedPoint(weights.blue)];
  const source = viewOf(rgba);
  for (let index = 0, count = width * height; index < count; index++) {
    const pixel = source.getInt32(index * 4, true);
    grey[index] = (red * (pixel & 255) + green * ((pixel >> 8) & 255) + blue * ((pixel >> 16) & 255) + 0x8000) >> 16;
  }
}
