import { checkFormat } from '../../device/formats/format.js';
import { integer } from '../../model/arguments.js';
import { isBytes } from '../../model/bytes.js';
import type { Format, PictureFormat } from '../../model/format.js';
import { checkHeld } from '../../model/ownership.js';
import { sizeText } from '../../model/size.js';
import { show } from '../../schema/misfit.js';
import type { Plane } from '../../stream/frame.js';
import { type SourceParser, type TimedItem, timestampOf } from '../run/strategy.js';
import { checkCode } from '../setup.js';
import { type FrameLayout, layoutOf, shapesOf, splitPlanes, totalSize } from './layout.js';

/** The visible size and the pixel format of frames. */
export interface RawFormat {
  width: number;
  height: number;
  /** A four-character code, such as `'YUYV'` or `'NV12'`. */
  pixelFormat: string;
}

/**
 * A frame for an encoder or a converter: one from a stream, pixels from `v4l2-ffi/image`, or bytes.
 * Bytes without `planes` are tightly packed, at
 * the visible size.
 */
export type InputFrame =
  | Uint8Array
  | (Partial<Readonly<PictureFormat>> & { readonly timestamp?: bigint } & (
        | { readonly data: Uint8Array | Uint8ClampedArray }
        | { readonly planes: readonly (Pick<Plane, 'data'> & Partial<Plane>)[] }
      ));

/** What a frame says of its colours. */
export type FrameColour = Partial<
  Pick<PictureFormat, 'colorspace' | 'ycbcrEncoding' | 'quantization' | 'transferFunction'>
>;

/** A frame that has been checked against its format. */
export interface CheckedFrame {
  readonly planes: readonly Pick<Plane, 'data' | 'dmabuf'>[];
  readonly layout: FrameLayout;
  /** It has not been checked. */
  readonly colour: FrameColour;
}

export const MAX_SIDE = 32768;

export function checkRawFormat({ width, height, pixelFormat }: RawFormat, prefix = ''): RawFormat {
  return {
    width: integer(width, `${prefix}width`, 1, MAX_SIDE),
    height: integer(height, `${prefix}height`, 1, MAX_SIDE),
    pixelFormat: checkCode(pixelFormat, `${prefix}pixelFormat`, 'YU12'),
  };
}

/** What to tell the driver about colours. Frames that do not say are sRGB, as they are to the image functions. */
export function colourOf(frame?: CheckedFrame): Partial<Format> {
  const { colorspace, ycbcrEncoding, quantization, transferFunction } = frame?.colour ?? {};
  const isStated = colorspace !== undefined && colorspace !== 'DEFAULT';
  return checkFormat({ colorspace: isStated ? colorspace : 'SRGB', ycbcrEncoding, quantization, transferFunction });
}

const formatText = (format: RawFormat): string => `${sizeText(format)} ${String(format.pixelFormat).trimEnd()}`;

type Given = Partial<PictureFormat> & { data?: unknown; planes?: unknown; timestamp?: unknown };

/** Checks what a source gave against the format of a stream, whose layout without padding is `tight`. */
export function checkFrame(value: unknown, format: RawFormat, tight: FrameLayout): TimedItem<CheckedFrame> {
  const frame: Given = isBytes(value) ? { data: value } : (value ?? {});
  const hasPlanes = Array.isArray(frame.planes);
  const planes = (hasPlanes ? frame.planes : [{ data: frame.data }]) as Plane[];
  if (!planes.every((plane) => isBytes(plane?.data))) {
    throw new TypeError(`A frame must be a Uint8Array, or have one as its data, not ${show(value)}`);
  }
  const { width = format.width, height = format.height, pixelFormat = format.pixelFormat } = frame;
  const expected = formatText(format);
  const given = formatText({ width, height, pixelFormat });
  if (given !== expected) throw new RangeError(`Expected a ${expected} frame, not ${given}`);
  const owners = [frame, ...planes.map(({ data }) => data)];
  checkHeld(...owners);
  const timestamp = timestampOf(frame);
  const lengths = planes.map(({ data }) => data.length);
  const misfit = (sizes: number[]): RangeError =>
    new RangeError(`Expected a ${expected} frame of ${sizes.join(' + ')} bytes, not ${lengths.join(' + ') || 0}`);
  if (!hasPlanes) {
    if (lengths[0] !== totalSize(tight)) throw misfit([totalSize(tight)]);
    const split = splitPlanes(frame.data as Uint8Array, tight).map((data) => ({ data }));
    return { item: { planes: split, layout: tight, colour: frame }, timestamp, owners };
  }
  if (planes.length !== tight.planes.length) throw misfit(tight.planes.map(({ size }) => size));
  const model = shapesOf(format.pixelFormat);
  const strides = planes.map(({ stride = 0 }) => stride);
  const isTight = !model || strides.every((stride, at) => stride === tight.planes[at]?.stride);
  const layout = isTight ? tight : layoutOf(format, model, strides);
  // Drivers may add bytes at the end, but in a frame that states no size they are the only sign of a wrong one.
  const fits = layout.planes.every(({ end, size }, at) => {
    const length = lengths[at] as number;
    return length >= end && (length <= size || frame.height !== undefined);
  });
  if (!fits) throw misfit(layout.planes.map(({ size }) => size));
  return { item: { planes, layout, colour: frame }, timestamp, owners };
}

/** For a source whose frames the device takes as they are. */
export function frameParser(format: RawFormat, tight: FrameLayout): SourceParser<CheckedFrame> {
  return { parse: (value) => [checkFrame(value, format, tight)] };
}
