import { boolean, integer } from '../../model/arguments.js';
import type { OwnedBytes } from '../../model/bytes.js';
import { readOptions } from '../checks.js';
import { encodeDrawing, encodePlan } from '../jpeg/encode.js';
import { openFrame } from '../picture.js';
import { asPixels, type Drawing, drawForFile } from '../pipeline/draw.js';
import { changesNothing, PICTURE_OPTIONS, planFor } from '../pipeline/plan.js';
import type { ImageFrame, JpegFrame, JpegOptions, PixelFrame } from '../types.js';
import { loadKernels } from '../vector/kernels.js';
import { drawJpeg, drawJpegFile, isJpegFrame, jpegFile, walkFrame } from './jpeg-frame.js';
import { compressJpeg } from './sharp.js';

const DEFAULT_QUALITY = 90;
const JPEG_OPTIONS = [...PICTURE_OPTIONS, 'quality', 'reencode'] as const;

/**
 * Whether an MJPG or JPEG frame is whole, from its first marker to its last. Padding and missing Huffman tables are
 * fine. It does not decode, so it cannot see damage inside the compressed data.
 */
export function isCompleteJpeg(frame: JpegFrame): boolean {
  return 'segments' in walkFrame(frame);
}

/** Where the kernels cannot run, sharp is far faster than TypeScript, if it is installed. */
async function encodeWithoutKernels(drawing: Drawing, quality: number): Promise<OwnedBytes> {
  return compressJpeg(drawing, quality).catch(() => encodeDrawing(drawing, { quality }));
}

/**
 * Gives the bytes of a JPEG file. The frame is read before the call returns.
 *
 * An MJPG or JPEG frame is encoded again only with `reencode`, or if the options change its picture. Otherwise it gains
 * the standard Huffman tables if it lacks them, and loses its padding.
 *
 * @example
 * ```js
 * const thumbnail = await toJpeg(await camera.snapshot(), { width: 320, quality: 80 });
 * ```
 * @throws `RangeError` if the frame is cut short or in a format that cannot be converted, or an option is out of range.
 */
export async function toJpeg(frame: ImageFrame, options: JpegOptions = {}): Promise<OwnedBytes> {
  const { quality: wantedQuality, reencode, ...wanted } = readOptions(options, JPEG_OPTIONS);
  const quality = integer(wantedQuality ?? DEFAULT_QUALITY, 'quality', 1, 100);
  const isForced = boolean(reencode, 'reencode');
  if (!isJpegFrame(frame)) {
    if (!loadKernels()) return encodeWithoutKernels(drawForFile(frame, wanted), quality);
    const picture = openFrame(frame);
    return encodePlan(picture, planFor(picture, wanted), { quality });
  }
  const file = jpegFile(frame);
  const isPlain = Object.values(wanted).every((value) => value === undefined);
  if (!isForced && (isPlain || changesNothing(planFor(file, wanted), file))) return file.bytes;
  const drawing = await drawJpegFile(file, wanted, 3);
  return loadKernels() ? encodeDrawing(drawing, { quality }) : encodeWithoutKernels(drawing, quality);
}

/** Decodes an MJPG or JPEG frame to RGBA, with sharp. The frame is read before the call returns. */
export async function decodeJpeg(frame: JpegFrame): Promise<PixelFrame> {
  return asPixels(await drawJpeg(frame, {}, 4));
}
