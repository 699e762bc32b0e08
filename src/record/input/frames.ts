// What a frame is, whoever made it.
import { types } from 'node:util';
import type { ImageFrame } from '../../image/types.js';
import { integer } from '../../model/arguments.js';
import type { Scan } from '../../model/format.js';
import { parameterSetsCodec } from '../../model/h26x/packets.js';
import { jpegSize, startsAsJpeg } from '../../model/jpeg.js';
import { checkHeld } from '../../model/ownership.js';
import { isJpegFormat } from '../../model/pixel-formats.js';
import type { Size } from '../../model/size.js';
import { show } from '../../schema/misfit.js';
import type { Sample } from '../destination.js';
import type { RecordableFrame } from '../types.js';

/** The visible lines of NTSC, the only system that sends its bottom field first. */
const NTSC_HEIGHTS = [480, 486];

export function checkRecordable(value: unknown): RecordableFrame {
  const { data, timestamp } = (value ?? {}) as RecordableFrame;
  if (!types.isUint8Array(data) && !types.isUint8ClampedArray(data)) {
    throw new TypeError(`A frame must be an object with its bytes as data, not ${show(value)}`);
  }
  if (timestamp !== undefined && typeof timestamp !== 'bigint') {
    throw new TypeError(`A frame's timestamp must be a bigint of nanoseconds, not ${show(timestamp)}`);
  }
  checkHeld(value as object);
  checkHeld(data);
  return value as RecordableFrame;
}

export const bytesOf = ({ data }: RecordableFrame): Uint8Array =>
  new Uint8Array(data.buffer, data.byteOffset, data.length);

/** The format of a frame that does not name one, as an `ImageData` or a packet does not, or undefined if its bytes do not show it. */
export function guessFormat({ width = 0, height = 0 }: RecordableFrame, data: Uint8Array): string | undefined {
  return data.length === width * height * 4 ? 'XB24' : startsAsJpeg(data) ? 'JPEG' : parameterSetsCodec(data);
}

/** A sample as the image functions take it. */
export function pictureOf({ frame, pixelFormat }: Sample): ImageFrame {
  return (frame.pixelFormat ? frame : { ...frame, pixelFormat }) as ImageFrame;
}

/** A compressed picture's own size counts, since a camera may send another than its format states. */
export function sizeOf({ frame, pixelFormat, data, header }: Sample): Size {
  const { width = 0, height = 0 } = (isJpegFormat(pixelFormat) && jpegSize(data)) || header || frame;
  return { width, height };
}

function firstFieldOf({ field = 'NONE', firstField, height = 0 }: RecordableFrame): Scan['firstField'] {
  if (field === 'INTERLACED') return firstField ?? (NTSC_HEIGHTS.includes(height) ? 'BOTTOM' : 'TOP');
  return field.endsWith('_TB') ? 'TOP' : field.endsWith('_BT') ? 'BOTTOM' : undefined;
}

/** How a frame is to be shown: `firstField` is set if it holds two fields, and `pixelAspect` unless that is square. */
export function scanOf(frame: RecordableFrame): Scan {
  const isOneField = ['TOP', 'BOTTOM', 'ALTERNATE'].includes(frame.field ?? '');
  const { numerator, denominator } = frame.pixelAspect ?? { numerator: 1, denominator: isOneField ? 2 : 1 };
  integer(numerator, 'pixelAspect.numerator', 1);
  integer(denominator, 'pixelAspect.denominator', 1);
  const pixelAspect = numerator === denominator ? undefined : { numerator, denominator };
  return { pixelAspect, firstField: firstFieldOf(frame) };
}
