import { checkBytes, checkObject, checkSize } from '../../image/checks.js';
import { toRgba } from '../../image/convert.js';
import { jpegFile } from '../../image/files/jpeg-frame.js';
import { openFrame } from '../../image/picture.js';
import type { ImageFrame, PixelBytes } from '../../image/types.js';
import type { Format } from '../../model/format.js';
import { startsAsJpeg } from '../../model/jpeg.js';
import { isJpegFormat } from '../../model/pixel-formats.js';
import { show } from '../../schema/misfit.js';
import type { Rgba } from './pattern.js';

/** A picture for a virtual camera to show: a frame in any format, grey, RGB or RGBA pixels, or a JPEG file's bytes. */
export type VirtualPicture =
  ImageFrame | { readonly width: number; readonly height: number; readonly data: PixelBytes } | Uint8Array;

/** The pixel format of plain pixels, by their bytes a pixel. */
const PLAIN_FORMATS: Record<number, string> = { 1: 'GREY', 3: 'RGB3', 4: 'AB24' };
/** The most that a stream keeps of fitted pictures. Any others are fitted each time they are shown. */
const KEPT_BYTES = 64 * 2 ** 20;

function asFrame(picture: VirtualPicture): ImageFrame {
  if (picture instanceof Uint8Array) {
    if (startsAsJpeg(picture)) return { data: picture, width: 0, height: 0, pixelFormat: 'MJPG' };
    throw new RangeError('bytes alone must be a JPEG file; give any other picture as { width, height, data }');
  }
  if (typeof picture === 'string') throw new TypeError(`give the bytes of the file: await readFile(${show(picture)})`);
  checkObject('it', picture);
  if ('pixelFormat' in picture) return picture;
  const { width, height, data } = picture;
  checkSize(width, height);
  const pixelFormat = PLAIN_FORMATS[checkBytes('data', data).length / (width * height)];
  if (pixelFormat) return { width, height, data, pixelFormat, quantization: 'FULL_RANGE' };
  throw new RangeError(
    `${data.length} bytes are not ${width}x${height} grey, RGB or RGBA; for any other layout, give its pixelFormat`,
  );
}

function checkedCopy(frame: ImageFrame): ImageFrame {
  if (isJpegFormat(frame.pixelFormat)) {
    const { bytes, width, height } = jpegFile(frame);
    return { data: bytes, width, height, pixelFormat: 'MJPG' };
  }
  openFrame(frame);
  const planes = frame.planes?.map(({ data, stride }) => ({ data: new Uint8Array(data), stride }));
  return { ...frame, planes, data: planes?.[0]?.data ?? new Uint8Array(frame.data) };
}

/** Checks the `pictures` option, and copies each picture so that its owner may reuse the memory. */
export function copyPictures(pictures: readonly VirtualPicture[]): ImageFrame[] {
  if (!Array.isArray(pictures)) throw new TypeError(`pictures must be an array, not ${show(pictures)}`);
  if (pictures.length === 0) throw new RangeError('pictures must hold at least one picture');
  return Array.from(pictures, (picture, index) => {
    try {
      return checkedCopy(asFrame(picture));
    } catch (error) {
      if (error instanceof Error) error.message = `pictures[${index}] cannot be shown: ${error.message}`;
      throw error;
    }
  });
}

/** Gives each frame of a stream that shows `pictures` in turn. A JPEG that already suits the format is sent as it is. */
export function fitPictures(
  pictures: readonly ImageFrame[],
  { pixelFormat, width, height, planes }: Format,
  encode: (rgba: Rgba) => Uint8Array,
): (sequence: number) => Uint8Array {
  const fit = (picture: ImageFrame): Uint8Array => {
    const isJpeg = isJpegFormat(pixelFormat) && isJpegFormat(picture.pixelFormat);
    const fits = picture.width === width && picture.height === height && picture.data.length <= (planes[0]?.size ?? 0);
    if (isJpeg && fits) return picture.data as Uint8Array;
    return encode({ width, height, data: checkBytes('data', toRgba(picture, { width, height }).data) });
  };
  const kept: Uint8Array[] = [];
  let keptBytes = 0;
  return (sequence) => {
    const index = sequence % pictures.length;
    const known = kept[index];
    if (known) return known;
    const bytes = fit(pictures[index] as ImageFrame);
    if (keptBytes < KEPT_BYTES) kept[index] = bytes;
    keptBytes += bytes.length;
    return bytes;
  };
}
