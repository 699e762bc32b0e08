import { integer } from '../../model/arguments.js';
import type { OwnedBytes } from '../../model/bytes.js';
import { readOptions } from '../checks.js';
import { asPixels, drawForFile } from '../pipeline/draw.js';
import { changesNothing, PICTURE_OPTIONS, planFor } from '../pipeline/plan.js';
import type { ImageFrame, JpegFrame, JpegOptions, Pixels } from '../types.js';
import { drawJpeg, drawJpegFile, isJpegFrame, jpegFile, walkFrame } from './jpeg-frame.js';
import { compressJpeg } from './sharp.js';

const DEFAULT_QUALITY = 90;

/**
 * Whether an MJPG or JPEG frame is whole, from its first marker to its last. Padding and missing Huffman tables are
 * fine. It does not decode, so it cannot see damage inside the compressed data.
 */
export function isCompleteJpeg(frame: JpegFrame): boolean {
  return 'segments' in walkFrame(frame);
}

/**
 * Gives the bytes of a JPEG file. An MJPG or JPEG frame is not encoded again unless the options change its picture: it
 * gains the standard Huffman tables if it lacks them and loses its padding, and is refused with a `RangeError` if it is
 * cut short. Encoding needs sharp. The frame is read before the call returns.
 */
export async function toJpeg(frame: ImageFrame, options: JpegOptions = {}): Promise<OwnedBytes> {
  const { quality: wantedQuality, ...wanted } = readOptions(options, [...PICTURE_OPTIONS, 'quality']);
  const quality = integer(wantedQuality ?? DEFAULT_QUALITY, 'quality', 1, 100);
  if (!isJpegFrame(frame)) return compressJpeg(drawForFile(frame, wanted), quality);
  const file = jpegFile(frame);
  const isPlain = Object.values(wanted).every((value) => value === undefined);
  if (isPlain || changesNothing(planFor(file, wanted), file)) return file.bytes;
  return compressJpeg(await drawJpegFile(file, wanted, 3), quality);
}

/** Decodes an MJPG or JPEG frame to RGBA, with sharp. The frame is read before the call returns. */
export async function decodeJpeg(frame: JpegFrame): Promise<Pixels> {
  return asPixels(await drawJpeg(frame, {}, 4));
}
