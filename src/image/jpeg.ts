import { types } from 'node:util';
import { checkBytes, checkInteger, checkObject, describeValue } from './checks.js';
import { toRgbOrGrey } from './convert.js';
import { isJpegFormat } from './formats.js';
import { type JpegWalk, walkJpeg } from './jpeg-markers.js';
import { compressJpeg, decompressJpeg } from './sharp.js';
import type { ImageFrame, JpegFrame, JpegOptions, Pixels } from './types.js';

const DEFAULT_QUALITY = 90;

function walkFrame(frame: JpegFrame): JpegWalk {
  checkObject('frame', frame);
  const { data, pixelFormat = 'JPEG' } = frame;
  if (!isJpegFormat(pixelFormat)) {
    throw new RangeError(`The frame's pixel format is ${describeValue(pixelFormat)}, not MJPG or JPEG`);
  }
  if (types.isTypedArray(data) && data.length === 0) return { fault: 'it is empty' };
  return walkJpeg(checkBytes('data', data));
}

/** Copies a JPEG frame into a file that stands alone. */
export function jpegFile(frame: JpegFrame): Uint8Array {
  const walk = walkFrame(frame);
  if ('pieces' in walk) return Buffer.concat(walk.pieces);
  throw new RangeError(`The JPEG frame is damaged: ${walk.fault}. Skip such frames with isCompleteJpeg()`);
}

/**
 * Whether an MJPG or JPEG frame is whole, from its first marker to its last. Padding and missing Huffman tables are
 * fine. It does not decode, so it cannot see damage inside the compressed data.
 */
export function isCompleteJpeg(frame: JpegFrame): boolean {
  return 'pieces' in walkFrame(frame);
}

/**
 * Gives the bytes of a JPEG file. An MJPG or JPEG frame is not encoded again: it gains the standard Huffman tables if
 * it lacks them and loses its padding, and is refused with a `RangeError` if it is cut short. Other frames need sharp.
 * The frame is read before the call returns.
 */
export async function toJpeg(frame: ImageFrame, options: JpegOptions = {}): Promise<Uint8Array> {
  checkObject('frame', frame);
  checkObject('options', options);
  const quality = checkInteger('quality', options.quality ?? DEFAULT_QUALITY, 1, 100);
  return isJpegFormat(frame.pixelFormat) ? jpegFile(frame) : compressJpeg(toRgbOrGrey(frame), quality);
}

/** Decodes an MJPG or JPEG frame to RGBA, with sharp. The frame is read before the call returns. */
export async function decodeJpeg(frame: JpegFrame): Promise<Pixels> {
  return decompressJpeg(jpegFile(frame), 'rgba');
}
