import type { OwnedBytes } from '../model/bytes.js';
import { checkHeld } from '../model/ownership.js';
import { checkChoice, checkObject, readOptions } from './checks.js';
import { drawJpeg, isJpegFrame } from './files/jpeg-frame.js';
import { openFrame, prepareEncoding } from './picture.js';
import { asPixels, draw } from './pipeline/draw.js';
import type { PixelSize } from './pipeline/engine.js';
import { engines } from './pipeline/engines.js';
import { PICTURE_OPTIONS } from './pipeline/plan.js';
import type {
  ConvertOptions,
  EncodeOptions,
  ImageFormat,
  ImageFrame,
  PixelFrame,
  PixelsOptions,
  RgbaImage,
} from './types.js';

const CONVERT_OPTIONS = [...PICTURE_OPTIONS, 'into'] as const;

function convert(frame: ImageFrame, options: ConvertOptions, pixelSize: PixelSize): PixelFrame {
  const wanted = readOptions(options, CONVERT_OPTIONS);
  return asPixels(draw(openFrame(frame), wanted, pixelSize));
}

/**
 * Converts a frame to four bytes a pixel: red, green, blue and an alpha of 255. Throws a `RangeError` if the pixel
 * format is not one that `canConvert` accepts, the frame is too short, or the crop or size is out of range.
 */
export function toRgba(frame: ImageFrame, options: ConvertOptions = {}): PixelFrame {
  return convert(frame, options, 4);
}

/** Converts a frame to three bytes a pixel: red, green and blue. Throws as `toRgba` does. */
export function toRgb(frame: ImageFrame, options: ConvertOptions = {}): PixelFrame {
  return convert(frame, options, 3);
}

/** Converts a frame to a byte of luma a pixel, from 0 for black to 255 for white. Throws as `toRgba` does. */
export function toGrey(frame: ImageFrame, options: ConvertOptions = {}): PixelFrame {
  return convert(frame, options, 1);
}

/**
 * Converts any frame, as `toRgba`, `toRgb` or `toGrey` would. An MJPG or JPEG frame needs sharp.
 * The frame is read before the call returns.
 */
export async function toPixels(frame: ImageFrame, options: PixelsOptions = {}): Promise<PixelFrame> {
  const { channels = 4, ...wanted } = readOptions(options, [...CONVERT_OPTIONS, 'channels']);
  checkChoice('channels', channels, [1, 3, 4]);
  return isJpegFrame(frame) ? asPixels(await drawJpeg(frame, wanted, channels)) : convert(frame, wanted, channels);
}

/** Whether an image is a frame to convert first. One that merely has a format spread into it still holds RGBA. */
function isOtherThanRgba(image: RgbaImage | ImageFrame): image is ImageFrame {
  checkObject('image', image);
  checkHeld(image);
  if (!('pixelFormat' in image) || image.pixelFormat === undefined) return false;
  return image.planes?.[0]?.data !== undefined || image.data?.length !== image.width * image.height * 4;
}

/**
 * Converts an `ImageData`, pixels or a frame to the bytes of a raw frame of the same size. Planes follow each other,
 * each with the stride and size that the format gives it. `writer.write()` does this itself where it has to.
 *
 * @example
 * ```js
 * const { width, height } = frame;
 * const nv12 = fromRgba(toRgba(frame), { width, height, pixelFormat: 'NV12' });
 * ```
 * @throws `RangeError` if the sizes differ, the format is compressed or unknown, or `into` is too small.
 */
export function fromRgba(image: RgbaImage | ImageFrame, format: ImageFormat, options: EncodeOptions = {}): OwnedBytes {
  const { rgba, picture, bytes } = prepareEncoding(isOtherThanRgba(image) ? toRgba(image) : image, format, options);
  engines.some((engine) => engine.encode?.(rgba, picture));
  return bytes as OwnedBytes;
}
