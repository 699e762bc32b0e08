// What a writer is given, and whether its device takes that as it is.
import { types } from 'node:util';
import { rowBytes, rowCount } from '../../image/layout.js';
import type { ImageFrame } from '../../image/types.js';
import { isBytes } from '../../model/bytes.js';
import type { Format } from '../../model/format.js';
import { checkHeld } from '../../model/ownership.js';
import { findModel, isJpegFormat } from '../../model/pixel-formats.js';
import { sizeText } from '../../model/size.js';
import { show } from '../../schema/misfit.js';

/** What a frame may say of itself. A frame that says nothing is taken to be in the writer's format. */
export interface OutputFrameDetails {
  readonly width?: number;
  readonly height?: number;
  readonly pixelFormat?: string;
  /** In nanoseconds. The default is the moment of writing. */
  readonly timestamp?: bigint;
}

/** A frame to write: a captured one, pixels from `v4l2-ffi/image`, an `ImageData`, or bytes, whole or by plane. */
export type OutputFrame =
  | Uint8Array
  | Uint8ClampedArray
  | (OutputFrameDetails & { readonly data: Uint8Array | Uint8ClampedArray })
  | (OutputFrameDetails & { readonly planes: readonly { readonly data: Uint8Array; readonly stride?: number }[] });

/** A frame whose parts have been checked. */
export interface GivenFrame extends OutputFrameDetails {
  /** What was passed to the writer. */
  readonly original: object;
  /** All the bytes, or each plane's, and the strides that came with them. */
  readonly parts: Uint8Array[];
  readonly strides: (number | undefined)[];
}

/** The largest time that fits every ABI. */
const MAX_TIMESTAMP = 2n ** 31n * 1_000_000_000n - 1n;

/** Checks all that does not depend on the writer's format. */
export function readFrame(frame: OutputFrame): GivenFrame {
  const stated: OutputFrameDetails & { data?: unknown; planes?: unknown } = isBytes(frame)
    ? { data: frame }
    : (frame ?? {});
  const planes: { data?: unknown; stride?: number }[] = Array.isArray(stated.planes) ? stated.planes : [stated];
  const parts = planes.map((plane) => plane?.data);
  if (!parts.every(isBytes)) {
    throw new TypeError(`A frame must be a Uint8Array, or have one as its data, not ${show(frame)}`);
  }
  const { width, height, timestamp } = stated;
  if (timestamp !== undefined && (typeof timestamp !== 'bigint' || timestamp < 0n || timestamp > MAX_TIMESTAMP)) {
    throw new RangeError(`timestamp must be a bigint from 0 to ${MAX_TIMESTAMP} nanoseconds, not ${show(timestamp)}`);
  }
  const isImageData = types.isUint8ClampedArray(parts[0]) && parts[0].length === Number(width) * Number(height) * 4;
  const { pixelFormat = isImageData ? 'AB24' : undefined } = stated;
  if (pixelFormat !== undefined && typeof pixelFormat !== 'string') {
    throw new TypeError(`pixelFormat must be a four-character code such as 'YUYV', not ${show(pixelFormat)}`);
  }
  const strides = planes.map(({ stride }) => stride);
  const given = { original: frame, parts: parts as Uint8Array[], strides, width, height, pixelFormat, timestamp };
  checkHeld(frame, ...parts);
  return given;
}

const isPicture = (pixelFormat: string): boolean => isJpegFormat(pixelFormat) || findModel(pixelFormat) !== undefined;

function isSameCode(a: string, b: string): boolean {
  const model = findModel(a);
  return model ? model === findModel(b) : a.trimEnd() === b.trimEnd() || (isJpegFormat(a) && isJpegFormat(b));
}

/** Whether a frame's rows are spaced otherwise than the format's. Rows of no stated stride show it by their length. */
function hasOtherStrides({ parts, strides, pixelFormat = '' }: GivenFrame, format: Format): boolean {
  const { width, height, planes } = format;
  if (strides.some(Boolean)) return strides.some((stride, at) => stride && stride !== (planes[at]?.stride || stride));
  const shapes = findModel(pixelFormat)?.shapes;
  if (!shapes || (planes[0]?.stride ?? 0) <= rowBytes(shapes[0], width)) return false;
  const tight = shapes.reduce((sum, shape) => sum + rowBytes(shape, width) * rowCount(shape, height), 0);
  return parts.reduce((sum, { length }) => sum + length, 0) === tight;
}

/**
 * Whether a frame must be converted to a format, rather than written as it is. One that can be neither is a
 * `RangeError`. `takesAnySize` is for a decoder, which finds the size in the data.
 */
export function needsConverting(given: GivenFrame, format: Format, takesAnySize: boolean): boolean {
  if (!format.type.startsWith('VIDEO')) return false;
  const { width = format.width, height = format.height, pixelFormat = format.pixelFormat } = given;
  const refuse = (remedy: string): RangeError => {
    const [wanted, got] = [format, { width, height, pixelFormat }].map(
      (each) => `${sizeText(each)} ${each.pixelFormat.trimEnd()}`,
    );
    return new RangeError(`The writer takes ${wanted} frames, not ${got}: ${remedy}`);
  };
  const isSame = isSameCode(pixelFormat, format.pixelFormat);
  const canConvert = isPicture(pixelFormat) && isPicture(format.pixelFormat);
  if (!isSame && !canConvert) throw refuse('give output() that pixelFormat, or convert it with v4l2-ffi/codec');
  if ((width !== format.width || height !== format.height) && !(isSame && takesAnySize)) {
    const scale = `, or scale it with toPixels(frame, { width: ${format.width}, height: ${format.height} })`;
    throw refuse(`give output() that size${canConvert ? scale : ''}`);
  }
  if (!isSame) return true;
  if (isJpegFormat(pixelFormat) || !hasOtherStrides(given, format)) return false;
  if (!canConvert) throw refuse(`its rows are spaced otherwise; give output() a stride of ${given.strides[0]}`);
  return true;
}

/** Gives a frame in a format. The image functions are loaded only now, as most writers never need them. */
export async function converted(given: GivenFrame, format: Format, into?: Uint8Array): Promise<GivenFrame> {
  const { toFormat } = await import('../../image/reformat.js');
  checkHeld(given.original, ...given.parts);
  const { original, parts, strides, timestamp, pixelFormat = format.pixelFormat } = given;
  const { colorspace, ycbcrEncoding, quantization, field } = original as ImageFrame;
  const planes = 'planes' in original ? parts.map((data, at) => ({ data, stride: strides[at] ?? 0 })) : undefined;
  const { width, height } = format;
  const frame = { data: parts[0] as Uint8Array, planes, width, height, pixelFormat };
  const bytes = await toFormat({ ...frame, colorspace, ycbcrEncoding, quantization, field }, format, into);
  return { original: bytes, parts: [bytes], strides: [], timestamp };
}
