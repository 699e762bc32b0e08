// From a camera's JPEG frame to a file that stands alone, and to pixels.

import { types } from 'node:util';
import type { OwnedBytes } from '../../model/bytes.js';
import { isFrameHeader, type JpegSegment, type JpegWalk, walkJpeg } from '../../model/jpeg.js';
import { isJpegFormat } from '../../model/pixel-formats.js';
import type { Size } from '../../model/size.js';
import { viewOf } from '../../schema/type.js';
import { checkBytes, checkFrame, checkSize, describeValue, resultBytes } from '../checks.js';
import { openFrame } from '../picture.js';
import { type Drawing, drawPlan, refuseGreyOptions } from '../pipeline/draw.js';
import type { PixelSize } from '../pipeline/engine.js';
import { changesNothing, isSameSize, type Plan, planFor } from '../pipeline/plan.js';
import type { ConvertOptions, JpegFrame } from '../types.js';
import { standardTable } from './huffman.js';
import { decompressJpeg, type JpegPart } from './sharp.js';
import { withoutSpareBytes } from './spare-bytes.js';

/** A copy of a frame that any decoder reads, and the size that its header states. */
export interface JpegFile extends Size {
  readonly bytes: OwnedBytes;
}

/** Checks that a frame can be read, and tells whether it is compressed. */
export function isJpegFrame(frame: { readonly pixelFormat: string }): boolean {
  checkFrame(frame);
  return isJpegFormat(frame.pixelFormat);
}

/** Checks a frame that must be JPEG, and walks its markers. */
export function walkFrame(frame: JpegFrame): JpegWalk {
  checkFrame(frame);
  const { data, pixelFormat = 'JPEG' } = frame;
  if (!isJpegFormat(pixelFormat)) {
    throw new RangeError(`The frame's pixel format is ${describeValue(pixelFormat)}, not MJPG or JPEG`);
  }
  if (types.isTypedArray(data) && data.length === 0) return { fault: 'it is empty' };
  return walkJpeg(checkBytes('data', data));
}

/** Copies a frame, with the Huffman tables that it lacks and without its padding. */
export function jpegFile(frame: JpegFrame): JpegFile {
  const walk = walkFrame(frame);
  if ('fault' in walk) {
    throw new RangeError(`The JPEG frame is damaged: ${walk.fault}. Skip such frames with isCompleteJpeg()`);
  }
  const { segments } = walk;
  const pieces = segments.flatMap(({ bytes, scan }, index) =>
    scan ? [...scan.missingTables.map(standardTable), bytes, ...withoutSpareBytes(segments, index)] : [bytes],
  );
  const header = viewOf((segments.find(({ marker }) => isFrameHeader(marker)) as JpegSegment).bytes);
  return { bytes: Buffer.concat(pieces), width: header.getUint16(7), height: header.getUint16(5) };
}

/** The shrinking that the decoder does. Enlarging is left to the pipeline, as is turning. */
function partToDecode(file: Size, { window, scaled }: Plan, isCropped: boolean): JpegPart {
  const size = { width: Math.min(window.width, scaled.width), height: Math.min(window.height, scaled.height) };
  if (isSameSize(window, file)) return { size };
  const shrinks = scaled.width < window.width && scaled.height < window.height;
  return shrinks && !isCropped ? { size, isCut: true } : { size, window };
}

/** Decodes a file to the picture that is wanted. */
export async function drawJpegFile(file: JpegFile, options: ConvertOptions, pixelSize: PixelSize): Promise<Drawing> {
  checkSize(file.width, file.height);
  const plan = planFor(file, options);
  refuseGreyOptions('JPEG', plan, pixelSize);
  const length = plan.width * plan.height * pixelSize;
  // Checked now, so that a mistake costs no decoding; and again later, since it can be transferred meanwhile.
  if (options.into !== undefined) resultBytes(options.into, length, []);
  const part = partToDecode(file, plan, options.crop !== undefined);
  const data = await decompressJpeg(file.bytes, part);
  const rest = { ...plan, window: { left: 0, top: 0, ...part.size } };
  if (pixelSize === 3 && options.into === undefined && changesNothing(rest, part.size)) {
    return { ...part.size, pixelSize, data };
  }
  const decoded = openFrame({ ...part.size, pixelFormat: 'RGB3', data });
  return drawPlan(decoded, rest, pixelSize, resultBytes(options.into, length, []));
}

/** Decodes a frame to the picture that is wanted. The frame is read before the call returns. */
export function drawJpeg(frame: JpegFrame, options: ConvertOptions, pixelSize: PixelSize): Promise<Drawing> {
  return drawJpegFile(jpegFile(frame), options, pixelSize);
}
