// From a frame in one format to a frame in another, for the devices that are written to.
import { findModel, isJpegFormat } from '../model/pixel-formats.js';
import { isFullRange } from './colour.js';
import { fromRgba, toPixels, toRgba } from './convert.js';
import { toJpeg, toJpegInOwnRange } from './files/jpeg.js';
import { copyRows, layOut, rowBytes, rowCount } from './layout.js';
import { newPicture, openFrame, type Picture, planeOf } from './picture.js';
import { engines } from './pipeline/engines.js';
import { scratch } from './scratch.js';
import type { ImageFormat, ImageFrame, PixelBytes } from './types.js';

const rgbaMemory = scratch();

/** Moves the samples of one Y'CbCr picture into another of the same size. Chroma that must be shared is averaged. */
export function repack(from: Picture, to: Picture): void {
  engines.some((engine) => engine.repack?.(from, to));
}

function copyPlanes(from: Picture, to: Picture): void {
  for (const [index, shape] of from.model.shapes.entries()) {
    const { data, stride } = planeOf(to, index);
    copyRows(planeOf(from, index), rowBytes(shape, from.width), rowCount(shape, from.height), data, 0, stride);
  }
}

/** Fills a picture with the samples of another, where that needs no change of colour. Tells whether it did. */
function moveSamples(from: Picture, to: Picture): boolean {
  const isYuv = from.model.kind === 'yuv' && to.model.kind === 'yuv' && !to.model.spare;
  const isSameColour = from.colour.encoding === to.colour.encoding && from.colour.fullRange === to.colour.fullRange;
  if (from.model === to.model) copyPlanes(from, to);
  else if (isYuv && isSameColour && from.firstFieldRow === undefined) repack(from, to);
  else return false;
  return true;
}

/**
 * Gives the bytes of a frame in a raw or JPEG format of the same size. Raw bytes go to `into`, if given. The frame
 * is read before the call returns.
 */
export async function toFormat(frame: ImageFrame, wanted: ImageFormat, into?: PixelBytes): Promise<Uint8Array> {
  const { width, height, pixelFormat } = wanted;
  const model = findModel(pixelFormat);
  if (!model) return isFullRange(wanted) ? toJpeg(frame) : toJpegInOwnRange(frame);
  // At an odd size, a driver may leave the last row and column of chroma out of its count of bytes.
  const layouts = layOut(
    { width, height, pixelFormat, model },
    wanted.planes?.map(({ stride }) => stride),
  );
  const planes = layouts.map(({ stride, size }, at) => ({
    stride,
    size: Math.max(size, wanted.planes?.[at]?.size ?? 0),
  }));
  const format = { ...wanted, planes };
  if (isJpegFormat(frame.pixelFormat)) {
    // A JPEG may have another size than its frame states.
    return fromRgba(await toPixels(frame, { width, height, fit: 'contain' }), format, { into });
  }
  const { picture, bytes } = newPicture(format, into, []);
  if (moveSamples(openFrame(frame), picture)) return bytes;
  const isPlainRgba = frame.pixelFormat === 'AB24' && frame.data.length === width * height * 4;
  const rgba = isPlainRgba ? frame : toRgba(frame, { into: rgbaMemory(width * height * 4) });
  return fromRgba(rgba, format, { into: bytes });
}
