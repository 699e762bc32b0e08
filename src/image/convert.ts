import type { OwnedBytes } from '../model/bytes.js';
import { codeOfName } from '../model/format-names.js';
import { checkHeld } from '../model/ownership.js';
import { findModel, isJpegFormat } from '../model/pixel-formats.js';
import { checkChoice, checkObject, readOptions, resultBytes } from './checks.js';
import { DEFAULT_QUALITY, encodeDrawing } from './jpeg/encode.js';
import { openRgba, prepareEncoding } from './picture.js';
import { asPixels, checkedPlan, drawPlan, resultFor } from './pipeline/draw.js';
import type { PixelSize } from './pipeline/engine.js';
import { engines } from './pipeline/engines.js';
import { PICTURE_OPTIONS } from './pipeline/plan.js';
import { openSource } from './source.js';
import type {
  ConvertOptions,
  EncodeOptions,
  ImageFormat,
  ImageFrame,
  PixelFrame,
  PixelsOptions,
  RgbaImage,
} from './types.js';
import { runTask } from './workers/run.js';

const CONVERT_OPTIONS = [...PICTURE_OPTIONS, 'into'] as const;

function convert(frame: ImageFrame, options: ConvertOptions, pixelSize: PixelSize): PixelFrame {
  const wanted = readOptions(options, CONVERT_OPTIONS);
  const source = openSource(frame);
  const plan = checkedPlan(source, wanted);
  return asPixels(drawPlan(source, plan, pixelSize, resultFor(source, plan, pixelSize, wanted.into)));
}

/**
 * Converts a raw or MJPG frame to four bytes a pixel: red, green, blue and an alpha of 255. It works on the calling
 * thread; `toPixels` does the same without holding up the event loop.
 *
 * @example
 * ```js
 * const { width, height, data } = toRgba(await camera.snapshot(), { width: 640 });
 * ```
 * @throws `RangeError` if `canConvert` refuses the pixel format, the frame is too short or damaged, or the crop or size
 * is out of range. Also for a JPEG that only sharp decodes, such as a progressive one, which needs `toPixels`.
 */
export function toRgba(frame: ImageFrame, options: ConvertOptions = {}): PixelFrame {
  return convert(frame, options, 4);
}

/**
 * Converts a raw or MJPG frame to three bytes a pixel: red, green and blue.
 *
 * @example
 * ```js
 * const { data } = toRgb(frame, { width: 224, height: 224 });
 * ```
 * @throws `RangeError` as `toRgba` does.
 */
export function toRgb(frame: ImageFrame, options: ConvertOptions = {}): PixelFrame {
  return convert(frame, options, 3);
}

/**
 * Converts a raw or MJPG frame to a byte of luma a pixel, from 0 for black to 255 for white.
 *
 * @example
 * ```js
 * const [brightness] = toGrey(frame, { width: 1, height: 1, fit: 'fill' }).data;
 * ```
 * @throws `RangeError` as `toRgba` does.
 */
export function toGrey(frame: ImageFrame, options: ConvertOptions = {}): PixelFrame {
  return convert(frame, options, 1);
}

/**
 * Converts a frame as `toRgba`, `toRgb` or `toGrey` would, but does any heavy work on another thread. The frame is read
 * before the call returns, and `into` is filled by the time that the promise resolves.
 *
 * @example
 * ```js
 * const { width, height, data } = await toPixels(await camera.snapshot(), { channels: 3 });
 * ```
 * @throws `RangeError` if `canConvert` refuses the pixel format, the frame is too short or damaged, or the crop or size
 * is out of range. `Error` for a JPEG that only sharp decodes, such as a progressive one, if sharp is not installed.
 */
export async function toPixels(frame: ImageFrame, options: PixelsOptions = {}): Promise<PixelFrame> {
  const { channels = 4, into, ...wanted } = readOptions(options, [...CONVERT_OPTIONS, 'channels']);
  const pixelSize = checkChoice('channels', channels, [1, 3, 4] as const);
  const source = openSource(frame);
  const plan = checkedPlan(source, wanted);
  const room = into === undefined ? undefined : resultFor(source, plan, pixelSize, into);
  const data = await runTask({ make: 'pixels', source, plan, pixelSize }, room);
  return asPixels({ width: plan.width, height: plan.height, pixelSize, data });
}

/**
 * Whether an image is a frame to convert first. RGBA may carry the name of another format, as in `{ ...format, data }`
 * or `{ ...frame, data }`, so its bytes decide where they can.
 */
function isOtherThanRgba(image: RgbaImage | ImageFrame, format: ImageFormat): image is ImageFrame {
  checkObject('image', image);
  checkHeld(image);
  if (!('pixelFormat' in image) || typeof image.pixelFormat !== 'string') return false;
  const { data, width, height, pixelFormat, planes } = image;
  if (data?.length !== width * height * 4) return true;
  if (pixelFormat === 'AB24') return false;
  if (planes) return planes[0]?.data === data;
  const shape = findModel(pixelFormat)?.shapes[0];
  return pixelFormat !== format.pixelFormat && shape?.groupBytes === 4 && shape.across === 1;
}

function jpegFromRgba(image: RgbaImage, format: ImageFormat, options: EncodeOptions): OwnedBytes {
  const { into } = readOptions(options, ['into']);
  const { width, height, pixelFormat } = format;
  const data = openRgba(image, { width, height, pixelFormat });
  const file = encodeDrawing({ width, height, pixelSize: 4, data }, { quality: DEFAULT_QUALITY });
  if (into === undefined) return file;
  const bytes = resultBytes(into, file.length, [data]);
  bytes.set(file);
  return bytes as OwnedBytes;
}

/**
 * Converts an `ImageData`, pixels or a frame to the bytes of a frame of the same size. Planes follow each other, each
 * with the stride and size that the format gives it, and MJPG is encoded at quality 90. Padding is zero, or with `into`
 * stays as it was. `writer.write()` does all this itself.
 *
 * @example
 * ```js
 * const { width, height } = frame;
 * const nv12 = fromRgba(toRgba(frame), { width, height, pixelFormat: 'NV12' });
 * ```
 * @throws `RangeError` if the sizes differ, `canConvert` refuses the format, or `into` is too small.
 */
export function fromRgba(image: RgbaImage | ImageFrame, format: ImageFormat, options: EncodeOptions = {}): OwnedBytes {
  checkObject('format', format);
  const pixels = isOtherThanRgba(image, format) ? toRgba(image) : image;
  if (isJpegFormat(codeOfName(String(format.pixelFormat)))) return jpegFromRgba(pixels, format, options);
  const { rgba, picture, bytes } = prepareEncoding(pixels, format, options);
  engines.some((engine) => engine.encode?.(rgba, picture));
  return bytes as OwnedBytes;
}
