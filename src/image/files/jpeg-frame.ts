// From a camera's JPEG frame to a file that stands alone.
import { types } from 'node:util';
import type { OwnedBytes } from '../../model/bytes.js';
import { headerOf } from '../../model/jpeg/layout.js';
import { jpegPieces, walkJpeg } from '../../model/jpeg.js';
import { isJpegFormat } from '../../model/pixel-formats.js';
import type { Size } from '../../model/size.js';
import { checkBytes, checkFrame, describeValue } from '../checks.js';
import { damagedJpeg } from '../jpeg/decode/faults.js';
import type { JpegFrame } from '../types.js';

/** A copy of a frame that any decoder reads, and the size that its header states. */
export interface JpegFile extends Size {
  readonly bytes: OwnedBytes;
}

/** A file in pieces, most of which are views of its frame, and the size that its header states. */
export interface JpegParts extends Size {
  readonly parts: Uint8Array[];
}

/** Checks that a frame can be read, and tells whether it is compressed. */
export function isJpegFrame(frame: { readonly pixelFormat: string }): boolean {
  checkFrame(frame);
  return isJpegFormat(frame.pixelFormat);
}

/** Checks a frame that must be JPEG, and gives its bytes, of which there may be none. */
export function frameBytes(frame: JpegFrame): Uint8Array {
  checkFrame(frame);
  const { data, pixelFormat = 'JPEG' } = frame;
  if (!isJpegFormat(pixelFormat)) {
    throw new RangeError(`The frame's pixel format is ${describeValue(pixelFormat)}, not MJPG or JPEG`);
  }
  return types.isTypedArray(data) && data.length === 0 ? new Uint8Array(0) : checkBytes('data', data);
}

function partsOf(frame: JpegFrame, isThorough: boolean): JpegParts {
  const walk = walkJpeg(frameBytes(frame), !isThorough);
  if ('fault' in walk) throw damagedJpeg(walk);
  const { width, height } = headerOf(walk.segments);
  return { parts: jpegPieces(walk, isThorough), width, height };
}

/**
 * A frame with the Huffman tables and the end marker that it lacks, for a viewer. If it ends with its marker, only its
 * header is read, so any spare bytes inside it stay.
 */
export function jpegParts(frame: JpegFrame): JpegParts {
  return partsOf(frame, false);
}

/** Copies a frame, with the Huffman tables and the end marker that it lacks, and without any of its padding. */
export function jpegFile(frame: JpegFrame): JpegFile {
  const { parts, width, height } = partsOf(frame, true);
  return { bytes: Buffer.concat(parts), width, height };
}
