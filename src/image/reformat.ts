// From a frame in one format to a frame in another, for the devices that are written to.
import { findModel, isJpegFormat, type PlaneShape, type YuvModel } from '../model/pixel-formats.js';
import { fromRgba, toPixels } from './convert.js';
import { toJpeg } from './files/jpeg.js';
import { copyRows, layOut, rowBytes, rowCount } from './layout.js';
import { newPicture, openFrame, type Picture, planeOf, samplesOf } from './picture.js';
import type { ImageFormat, ImageFrame, PixelBytes } from './types.js';

/** Moves the samples of one Y'CbCr picture into another of the same size. Chroma that must be shared is averaged. */
export function repack(from: Picture, to: Picture): void {
  const [fromModel, toModel] = [from.model as YuvModel, to.model as YuvModel];
  const { width, height } = from;
  for (const name of ['y', 'cb', 'cr'] as const) {
    const { data: input, stride, step, rowShift } = samplesOf(from, fromModel[name]);
    const { data: output, stride: outStride, step: outStep, rowShift: outShift } = samplesOf(to, toModel[name]);
    const acrossIn = (model: YuvModel): number =>
      name === 'y' ? 1 : (model.shapes[model.cb.plane] as PlaneShape).across;
    const [across, outAcross] = [acrossIn(fromModel), acrossIn(toModel)];
    const columns = Math.ceil(width / outAcross);
    for (let row = 0; row < height; row += 1 << outShift) {
      const upper = (row >> rowShift) * stride;
      const lower = (Math.min(row + outShift, height - 1) >> rowShift) * stride;
      let out = (row >> outShift) * outStride;
      if (across === outAcross) {
        for (let at = 0, end = columns * step; at < end; at += step, out += outStep) {
          output[out] = ((input[upper + at] as number) + (input[lower + at] as number) + 1) >> 1;
        }
        continue;
      }
      for (let x = 0; x < width; x += outAcross, out += outStep) {
        const left = Math.floor(x / across) * step;
        const right = Math.floor(Math.min(x + outAcross - 1, width - 1) / across) * step;
        const above = (input[upper + left] as number) + (input[upper + right] as number);
        output[out] = (above + (input[lower + left] as number) + (input[lower + right] as number) + 2) >> 2;
      }
    }
  }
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
 * Gives the bytes of a frame in a raw or JPEG format of the same size. Raw bytes go to `into`, if given. The frame is read before
 * the call returns.
 */
export async function toFormat(frame: ImageFrame, wanted: ImageFormat, into?: PixelBytes): Promise<Uint8Array> {
  const { width, height, pixelFormat } = wanted;
  const model = findModel(pixelFormat);
  if (!model) return toJpeg(frame);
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
  return moveSamples(openFrame(frame), picture) ? bytes : fromRgba(frame, format, { into });
}
