import { loadLibyuv } from '../sys/libyuv.js';
import { decodeWithLibyuv, dropAlphaWithLibyuv, encodeWithLibyuv } from './accelerated.js';
import { resultBytes } from './checks.js';
import { decodeLuma, decodeRgba, dropAlpha, weighLuma } from './decode.js';
import { encodePicture } from './encode.js';
import { requireModel } from './formats.js';
import { bandsOf, openFrame, type Picture, prepareEncoding } from './picture.js';
import { scratch } from './scratch.js';
import type { ConvertOptions, ImageFormat, ImageFrame, Pixels, RgbaImage } from './types.js';

type Writer = (picture: Picture, target: Uint8Array) => void;

const bandMemory = scratch();

function writeRgba(picture: Picture, rgba: Uint8Array): void {
  const libyuv = loadLibyuv();
  if (!libyuv || !decodeWithLibyuv(libyuv, picture, rgba)) decodeRgba(picture, rgba);
}

function bandAsRgba(band: Picture): Uint8Array {
  const rgba = bandMemory(band.width * band.height * 4);
  writeRgba(band, rgba);
  return rgba;
}

function writeRgb(picture: Picture, rgb: Uint8Array): void {
  const libyuv = loadLibyuv();
  for (const { band, start } of bandsOf(picture)) {
    const [rgba, target] = [bandAsRgba(band), rgb.subarray(start * 3)];
    if (!libyuv || !dropAlphaWithLibyuv(libyuv, band, rgba, target)) dropAlpha(band, rgba, target);
  }
}

function writeGrey(picture: Picture, grey: Uint8Array): void {
  const { model } = picture;
  if (model.kind === 'yuv' || model.kind === 'grey') decodeLuma(picture, model, grey);
  else for (const { band, start } of bandsOf(picture)) weighLuma(band, bandAsRgba(band), grey.subarray(start));
}

/** Interleaves two fields that are stored one after the other. */
function weaveFields(pixels: Uint8Array, height: number, topFirst: boolean): void {
  const stored = pixels.slice();
  const rowBytes = pixels.length / height;
  let from = 0;
  for (const firstRow of topFirst ? [0, 1] : [1, 0]) {
    for (let row = firstRow; row < height; row += 2, from += rowBytes) {
      pixels.set(stored.subarray(from, from + rowBytes), row * rowBytes);
    }
  }
}

function convert(frame: ImageFrame, options: ConvertOptions, channels: number, write: Writer): Pixels {
  const picture = openFrame(frame);
  const { width, height } = picture;
  const { field } = frame;
  const sources = picture.planes.map(({ data }) => data);
  const bytes = resultBytes(options, width * height * channels, sources);
  write(picture, bytes);
  if (field === 'SEQ_TB' || field === 'SEQ_BT') weaveFields(bytes, height, field === 'SEQ_TB');
  return { width, height, data: new Uint8ClampedArray(bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.length) };
}

/**
 * Converts a frame to four bytes a pixel: red, green, blue and an alpha of 255.
 * Throws a `RangeError` if the pixel format is not one that `canConvert` accepts, or the frame is too short.
 */
export function toRgba(frame: ImageFrame, options: ConvertOptions = {}): Pixels {
  return convert(frame, options, 4, writeRgba);
}

/** Converts a frame to three bytes a pixel: red, green and blue. Throws as `toRgba` does. */
export function toRgb(frame: ImageFrame, options: ConvertOptions = {}): Pixels {
  return convert(frame, options, 3, writeRgb);
}

/** Converts a frame to a byte of luma a pixel, from 0 for black to 255 for white. Throws as `toRgba` does. */
export function toGrey(frame: ImageFrame, options: ConvertOptions = {}): Pixels {
  return convert(frame, options, 1, writeGrey);
}

/** The fewest channels that lose no colour, for a file. */
export function toRgbOrGrey(frame: ImageFrame): Pixels {
  return requireModel(frame.pixelFormat).kind === 'grey' ? toGrey(frame) : toRgb(frame);
}

/**
 * Converts RGBA to the bytes of one frame, for `output().write()`. The image must have the format's size.
 * Planes follow each other, each with the stride and size that the format gives it.
 */
export function fromRgba(image: RgbaImage, format: ImageFormat, options: ConvertOptions = {}): Uint8Array {
  const { rgba, picture, bytes } = prepareEncoding(image, format, options);
  const libyuv = loadLibyuv();
  if (!libyuv || !encodeWithLibyuv(libyuv, rgba, picture)) encodePicture(rgba, picture);
  return bytes;
}
