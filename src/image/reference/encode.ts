import type { Component, GreyModel, PlaneShape, Rgb565Model, RgbModel, YuvModel } from '../../model/pixel-formats.js';
import { viewOf } from '../../schema/type.js';
import { compressedLevels, deepened, fixedPoint, lumaWeights, sampleRange } from '../colour.js';
import { type Picture, planeOf, prepareEncoding, samplesOf } from '../picture.js';
import type { EncodeOptions, ImageFormat, RgbaImage } from '../types.js';
import { encodeBayer } from './encode-bayer.js';

function encodeLuma(rgba: DataView, picture: Picture, component: Component): void {
  const { width, height, colour } = picture;
  const { data, stride, step } = samplesOf(picture, component);
  const weights = lumaWeights(colour);
  const { black, luma } = sampleRange(colour);
  const red = fixedPoint(weights.red * luma);
  const green = fixedPoint(weights.green * luma);
  const blue = fixedPoint(weights.blue * luma);
  const bias = fixedPoint(black + 0.5);
  for (let row = 0, from = 0; row < height; row++) {
    let to = row * stride;
    for (const end = from + width * 4; from < end; from += 4, to += step) {
      const pixel = rgba.getInt32(from, true);
      data[to] = (red * (pixel & 255) + green * ((pixel >> 8) & 255) + blue * ((pixel >> 16) & 255) + bias) >> 16;
    }
    // A packed row of odd width ends in half a pair, whose spare luma repeats the last pixel.
    if (step === 2 && width % 2 === 1) data[to] = data[to - step] as number;
  }
}

/** Each chroma sample is the mean of the pixels that share it. */
function encodeChroma(rgba: DataView, picture: Picture, model: YuvModel): void {
  const { width, height, colour } = picture;
  const { data: cbs, stride: cbStride, step, rowShift } = samplesOf(picture, model.cb);
  const { data: crs, stride: crStride } = samplesOf(picture, model.cr);
  const { across } = model.shapes[model.cb.plane] as PlaneShape;
  const weights = lumaWeights(colour);
  // The factors apply to sums of four pixels. Except inside a 4:2:0 picture, some of the four are the same pixel.
  const half = sampleRange(colour).chroma / 2 / 4;
  const redToCb = fixedPoint((half * weights.red) / (1 - weights.blue));
  const greenToCb = fixedPoint((half * weights.green) / (1 - weights.blue));
  const greenToCr = fixedPoint((half * weights.green) / (1 - weights.red));
  const blueToCr = fixedPoint((half * weights.blue) / (1 - weights.red));
  const bias = fixedPoint(128.5);

  for (let row = 0; row < height; row += 1 << rowShift) {
    const below = row + rowShift < height ? rowShift * width * 4 : 0;
    let cbAt = (row >> rowShift) * cbStride;
    let crAt = (row >> rowShift) * crStride;
    const end = (row + 1) * width * 4;
    for (let from = row * width * 4; from < end; from += across * 4, cbAt += step, crAt += step) {
      const right = across === 2 && from + 4 < end ? from + 4 : from;
      const a = rgba.getInt32(from, true);
      const b = rgba.getInt32(right, true);
      const c = rgba.getInt32(from + below, true);
      const d = rgba.getInt32(right + below, true);
      const redAndBlue = (a & 0xff00ff) + (b & 0xff00ff) + (c & 0xff00ff) + (d & 0xff00ff);
      const green = ((a & 0xff00) + (b & 0xff00) + (c & 0xff00) + (d & 0xff00)) >> 8;
      const red = redAndBlue & 0xffff;
      const blue = redAndBlue >> 16;
      cbs[cbAt] = Math.min(255, (bias + redToCb * (blue - red) + greenToCb * (blue - green)) >> 16);
      crs[crAt] = Math.min(255, (bias + greenToCr * (red - green) + blueToCr * (red - blue)) >> 16);
    }
  }
}

function encodeAlpha(rgba: DataView, picture: Picture, { offset, isAlpha }: NonNullable<YuvModel['spare']>): void {
  const { data, stride } = planeOf(picture, 0);
  for (let row = 0, from = 3; row < picture.height; row++) {
    for (let to = row * stride + offset, end = to + picture.width * 4; to < end; from += 4, to += 4) {
      data[to] = isAlpha ? rgba.getUint8(from) : 255;
    }
  }
}

function encodeGrey(rgba: DataView, picture: Picture, { bits, littleEndian }: GreyModel): void {
  encodeLuma(rgba, picture, { plane: 0, offset: 0, step: 1 });
  if (bits === 8) return;
  const { data, stride } = planeOf(picture, 0);
  const words = viewOf(data);
  for (let row = 0; row < picture.height; row++) {
    // Backwards, so that each byte is read before a wider sample lands on it.
    for (let start = row * stride, column = picture.width - 1; column >= 0; column--) {
      words.setUint16(start + column * 2, deepened(data[start + column] as number, bits, picture.colour), littleEndian);
    }
  }
}

function encodeRgb(rgba: DataView, picture: Picture, { order }: RgbModel): void {
  const { width, height } = picture;
  const { data, stride } = planeOf(picture, 0);
  const samples = compressedLevels(picture.colour);
  const step = order.length;
  const [redAt, greenAt, blueAt] = [order.indexOf('R'), order.indexOf('G'), order.indexOf('B')];
  const alphaAt = order.search(/[AX]/);
  const forcedAlpha = order.includes('X') ? 255 : 0;
  for (let row = 0, from = 0; row < height; row++) {
    for (let to = row * stride, end = from + width * 4; from < end; from += 4, to += step) {
      const pixel = rgba.getInt32(from, true);
      data[to + redAt] = samples[pixel & 255] as number;
      data[to + greenAt] = samples[(pixel >> 8) & 255] as number;
      data[to + blueAt] = samples[(pixel >> 16) & 255] as number;
      if (alphaAt >= 0) data[to + alphaAt] = (pixel >>> 24) | forcedAlpha;
    }
  }
}

function encodeRgb565(rgba: DataView, picture: Picture, { littleEndian }: Rgb565Model): void {
  const { width, height } = picture;
  const { data, stride } = planeOf(picture, 0);
  const words = viewOf(data);
  const samples = compressedLevels(picture.colour);
  const fiveBits = samples.map((sample) => (sample * 31) / 255);
  const sixBits = samples.map((sample) => (sample * 63) / 255);
  for (let row = 0, from = 0; row < height; row++) {
    for (let to = row * stride, end = from + width * 4; from < end; from += 4, to += 2) {
      const pixel = rgba.getInt32(from, true);
      const red = fiveBits[pixel & 255] as number;
      const green = sixBits[(pixel >> 8) & 255] as number;
      const blue = fiveBits[(pixel >> 16) & 255] as number;
      words.setUint16(to, (red << 11) | (green << 5) | blue, littleEndian);
    }
  }
}

/** Fills a picture from RGBA of the same size. Padding is left as it is. */
export function encodePicture(rgba: Uint8Array, picture: Picture): void {
  const { model } = picture;
  const pixels = viewOf(rgba);
  if (model.kind === 'yuv') {
    encodeLuma(pixels, picture, model.y);
    encodeChroma(pixels, picture, model);
    if (model.spare) encodeAlpha(pixels, picture, model.spare);
  } else if (model.kind === 'rgb') encodeRgb(pixels, picture, model);
  else if (model.kind === 'rgb565') encodeRgb565(pixels, picture, model);
  else if (model.kind === 'bayer') encodeBayer(rgba, picture, model);
  else encodeGrey(pixels, picture, model);
}

/** `fromRgba` for callers that must not load native code. */
export function encodeRgba(image: RgbaImage, format: ImageFormat, options: EncodeOptions = {}): Uint8Array {
  const { rgba, picture, bytes } = prepareEncoding(image, format, options);
  encodePicture(rgba, picture);
  return bytes;
}
