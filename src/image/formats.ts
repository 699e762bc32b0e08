import { findModel, isJpegFormat, MODELS, type PixelModel } from '../model/pixel-formats.js';
import { describeValue } from './checks.js';

function checkCode(pixelFormat: unknown): string {
  if (typeof pixelFormat === 'string') return pixelFormat;
  throw new TypeError(`pixelFormat must be a four-character code such as 'YUYV', not ${describeValue(pixelFormat)}`);
}

/** The model of a raw format. Any other is a `RangeError` that says what to do instead. */
export function requireModel(pixelFormat: string): PixelModel {
  const model = findModel(checkCode(pixelFormat));
  if (model) return model;
  const remedy = isJpegFormat(pixelFormat)
    ? 'It is compressed: read it with toPixels() or decodeJpeg(), and write it with toJpeg()'
    : `Use one of ${[...MODELS.keys()].map((code) => code.replace(' ', '')).join(', ')}`;
  throw new RangeError(`Cannot convert pixel format ${describeValue(pixelFormat)}. ${remedy}`);
}

/** Whether `toRgba`, `toRgb`, `toGrey` and `fromRgba` take this pixel format. MJPG needs `toPixels` instead. */
export function canConvert(pixelFormat: string): boolean {
  return findModel(checkCode(pixelFormat)) !== undefined;
}
