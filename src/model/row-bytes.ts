import type { Format } from './format.js';
import { findModel } from './pixel-formats.js';

/** The bytes that a pixel takes in the first plane, for raw formats from which no picture is made. */
const OTHER_FORMATS: Readonly<Record<string, number>> = { '411P': 1, YUV9: 1, RGBO: 2, XR15: 2, RGBQ: 2, Y10P: 1.25 };

/** The bytes that the pixels of one row take, where the driver leaves more room than that. */
export function unpaddedRow({ pixelFormat, width, planes }: Format): number | undefined {
  const shape = findModel(pixelFormat)?.shapes[0];
  const row = Math.ceil(width * (shape ? shape.groupBytes / shape.across : (OTHER_FORMATS[pixelFormat] ?? 0)));
  return row > 0 && (planes[0]?.stride ?? 0) > row ? row : undefined;
}
