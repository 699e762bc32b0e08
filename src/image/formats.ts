import { codeOfName } from '../model/format-names.js';
import { isPictureFormat } from '../model/picture-formats.js';
import { findModel, isJpegFormat, MODELS, type PixelModel } from '../model/pixel-formats.js';
import { describeValue } from './checks.js';

function checkCode(pixelFormat: unknown): string {
  if (typeof pixelFormat === 'string') return pixelFormat;
  throw new TypeError(`pixelFormat must be a four-character code such as 'YUYV', not ${describeValue(pixelFormat)}`);
}

/** The model of a raw format. Any other is a `RangeError` that says what to do instead. */
export function requireModel(pixelFormat: string): PixelModel {
  const model = findModel(checkCode(pixelFormat)) ?? findModel(codeOfName(pixelFormat));
  if (model) return model;
  const remedy = isJpegFormat(pixelFormat)
    ? 'It is compressed, and only a raw format will do here'
    : `Use one of ${[...MODELS.keys()].map((code) => code.replace(' ', '')).join(', ')}`;
  throw new RangeError(`Cannot convert pixel format ${describeValue(pixelFormat)}. ${remedy}`);
}

/**
 * Whether the functions of this module take a pixel format: MJPG, JPEG and the raw formats of the manual.
 *
 * @example
 * ```js
 * const usable = (await camera.formats()).filter(({ pixelFormat }) => canConvert(pixelFormat));
 * ```
 * @throws `TypeError` if it is not a string.
 */
export function canConvert(pixelFormat: string): boolean {
  return isPictureFormat(checkCode(pixelFormat));
}
