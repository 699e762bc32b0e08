// Input for a neural network, and the way back from its boxes to the frame.
import type { Rectangle, Size } from '../model/size.js';
import { checkChoice, checkFloats, checkObject, checkSize, describeValue, readOptions, resultBytes } from './checks.js';
import { isJpegFrame } from './files/jpeg-frame.js';
import { checkedPlan } from './pipeline/draw.js';
import { findInFrame, PICTURE_OPTIONS, planFor } from './pipeline/plan.js';
import { openJpegFrame, openSource, type Source } from './source.js';
import type {
  ImageFrame,
  JpegOptions,
  PictureOptions,
  PixelsOptions,
  PngOptions,
  Tensor,
  TensorOptions,
} from './types.js';
import { runTask } from './workers/run.js';

const TENSOR_OPTIONS = [...PICTURE_OPTIONS, 'channels', 'layout', 'mean', 'std', 'into'] as const;
const EVERY_OPTION = [...TENSOR_OPTIONS, 'quality', 'reencode', 'depth'];

function finite(value: unknown, name: string): number {
  if (typeof value !== 'number') throw new TypeError(`${name} must be a number, not ${describeValue(value)}`);
  if (!Number.isFinite(value)) throw new RangeError(`${name} must be a finite number, not ${value}`);
  return value;
}

function perChannel(value: unknown, name: string, channels: number): number[] {
  if (typeof value !== 'object' || value === null) return Array(channels).fill(finite(value, name));
  const values = Array.from(value as ArrayLike<unknown>, (each, index) => finite(each, `${name}[${index}]`));
  if (values.length === channels) return values;
  throw new RangeError(`${name} must be a number or have one for each of ${channels} channels, not ${values.length}`);
}

/** A JPEG's own size counts, whatever its frame says. */
function sizeOf(frame: Size | ImageFrame): Size {
  checkObject('frame', frame);
  const { width, height } = 'data' in frame && isJpegFrame(frame) ? openJpegFrame(frame) : frame;
  checkSize(width, height);
  return { width, height };
}

/** The bytes of the first `length` floats of `into`. */
function roomIn(into: unknown, length: number, { planes }: Source): Uint8Array {
  const floats = checkFloats('into', into);
  if (floats.length < length) throw new RangeError(`into has ${floats.length} floats, but the tensor needs ${length}`);
  const sources = planes.map(({ data }) => data);
  return resultBytes(new Uint8Array(floats.buffer, floats.byteOffset, length * 4), length * 4, sources);
}

/**
 * Converts any frame to the input of a neural network. Each value is `(level / 255 - mean) / std`, where the level is
 * what `toPixels` gives with the same options. The frame is read before the call returns.
 *
 * @example
 * ```js
 * const { data, dims } = await toTensor(frame, { width: 640, height: 640, fit: 'contain', background: [114, 114, 114] });
 * console.log(dims); // [1, 3, 640, 640]
 * ```
 * @throws `RangeError` if the frame is damaged or cannot be converted, `into` is too small, or an option is out of range.
 */
export async function toTensor(frame: ImageFrame, options: TensorOptions = {}): Promise<Tensor> {
  const { channels = 3, layout = 'NCHW', mean = 0, std = 1, into, ...picture } = readOptions(options, TENSOR_OPTIONS);
  checkChoice('channels', channels, [1, 3]);
  const isPlanar = checkChoice('layout', layout, ['NCHW', 'NHWC']) === 'NCHW';
  const offsets = Float32Array.from(perChannel(mean, 'mean', channels), (each) => each * 255);
  const gains = Float32Array.from(perChannel(std, 'std', channels), (each) => 1 / (each * 255));
  if (!gains.every(Number.isFinite)) throw new RangeError('std must not be 0');
  const source = openSource(frame);
  const plan = checkedPlan(source, picture);
  const { width, height } = plan;
  const length = width * height * channels;
  const room = into === undefined ? undefined : roomIn(into, length, source);
  const bytes = await runTask({ make: 'floats', source, plan, normalising: { offsets, gains, isPlanar } }, room);
  const data = new Float32Array(bytes.buffer, bytes.byteOffset, length);
  return { data: data as Tensor['data'], dims: isPlanar ? [1, channels, height, width] : [1, height, width, channels] };
}

/**
 * Finds where a rectangle of a converted picture lies in the frame that it was made from, such as a box that a detector
 * found. The result is in whole pixels and is cut to the part of the frame that the picture shows, so it serves as a
 * `crop`. A rectangle that shows nothing of the frame, as in a bar, comes back with a width or height of 0.
 *
 * @param rectangle In pixels of the converted picture. Fractions are fine, and other properties are ignored.
 * @param frame The frame, or only its `width` and `height`.
 * @param options The options that made the picture.
 * @example
 * ```js
 * const picture = { width: 640, height: 640 };
 * const box = rectangleInFrame({ left: 200, top: 250, width: 80, height: 120 }, frame, picture);
 * const face = await toJpeg(frame, { crop: box });
 * ```
 * @throws `RangeError` if the rectangle has a negative side, or the options do not fit the frame.
 */
export function rectangleInFrame(
  rectangle: Readonly<Rectangle>,
  frame: Size | ImageFrame,
  options: TensorOptions | PixelsOptions | JpegOptions | PngOptions = {},
): Rectangle {
  checkObject('rectangle', rectangle);
  const [left, top, width, height] = (['left', 'top', 'width', 'height'] as const).map((name) =>
    finite(rectangle[name], `rectangle.${name}`),
  ) as [number, number, number, number];
  if (width < 0 || height < 0) throw new RangeError(`A rectangle cannot be ${width} wide and ${height} high`);
  const picture = readOptions<PictureOptions>(options, EVERY_OPTION as (keyof PictureOptions)[]);
  return findInFrame({ left, top, width, height }, planFor(sizeOf(frame), picture));
}
