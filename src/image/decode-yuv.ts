import { decodeMatrix, fixedPoint } from './colour.js';
import type { YuvModel } from './formats.js';
import { type Picture, samplesOf } from './picture.js';

/** Added to every channel, so that the lowest one (about -290) is still an index into `CLAMPED`. */
const HEADROOM = 384;
const CLAMPED = Uint8Array.from({ length: 1024 }, (_, index) => Math.max(0, Math.min(255, index - HEADROOM)));

/** Adds luma to what chroma gives each channel, all in fixed point. The table clamps without a branch. */
function pixel(luma: number, red: number, green: number, blue: number): number {
  return (
    (CLAMPED[((luma + red) >> 16) & 1023] as number) |
    ((CLAMPED[((luma + green) >> 16) & 1023] as number) << 8) |
    ((CLAMPED[((luma + blue) >> 16) & 1023] as number) << 16) |
    (0xff << 24)
  );
}

/** Writes Y'CbCr as opaque RGBA. Each chroma sample colours all the pixels that share it, with no interpolation. */
export function decodeYuv(picture: Picture, model: YuvModel, rgba: DataView): void {
  const { width, height } = picture;
  const { data: lumas, stride: lumaStride, step: lumaStep } = samplesOf(picture, model.y);
  const { data: cbs, stride: cbStride, step: chromaStep, rowShift } = samplesOf(picture, model.cb);
  const { data: crs, stride: crStride } = samplesOf(picture, model.cr);
  const matrix = decodeMatrix(picture.colour);
  const gain = fixedPoint(matrix.lumaGain);
  const crToRed = fixedPoint(matrix.crToRed);
  const cbToGreen = fixedPoint(matrix.cbToGreen);
  const crToGreen = fixedPoint(matrix.crToGreen);
  const cbToBlue = fixedPoint(matrix.cbToBlue);
  const bias = fixedPoint(HEADROOM + 0.5 - matrix.black * matrix.lumaGain);

  for (let row = 0; row < height; row++) {
    let lumaAt = row * lumaStride;
    let cbAt = (row >> rowShift) * cbStride;
    let crAt = (row >> rowShift) * crStride;
    for (let to = row * width * 4, end = to + width * 4; to < end; to += 8) {
      const cb = (cbs[cbAt] as number) - 128;
      const cr = (crs[crAt] as number) - 128;
      const red = (bias + Math.imul(cr, crToRed)) | 0;
      const green = (bias - Math.imul(cb, cbToGreen) - Math.imul(cr, crToGreen)) | 0;
      const blue = (bias + Math.imul(cb, cbToBlue)) | 0;
      rgba.setInt32(to, pixel(Math.imul(lumas[lumaAt] as number, gain), red, green, blue), true);
      if (to + 4 === end) break;
      rgba.setInt32(to + 4, pixel(Math.imul(lumas[lumaAt + lumaStep] as number, gain), red, green, blue), true);
      lumaAt += 2 * lumaStep;
      cbAt += chromaStep;
      crAt += chromaStep;
    }
  }
}
