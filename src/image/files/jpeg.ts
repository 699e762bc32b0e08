import { boolean, integer } from '../../model/arguments.js';
import type { OwnedBytes } from '../../model/bytes.js';
import { isWholeJpeg, needsCount } from '../../model/jpeg.js';
import { readOptions } from '../checks.js';
import { isFullRange } from '../colour.js';
import { DEFAULT_QUALITY, encodeDrawing } from '../jpeg/encode.js';
import { asPixels, channelsForFile, checkedPlan, type Drawing } from '../pipeline/draw.js';
import { changesNothing, PICTURE_OPTIONS } from '../pipeline/plan.js';
import { isJpegPicture, openJpegFrame, openSource } from '../source.js';
import type { ImageFrame, JpegFrame, JpegOptions, PixelFrame } from '../types.js';
import { loadKernels } from '../vector/kernels.js';
import { runFileTask, runTask } from '../workers/run.js';
import { frameBytes, isJpegFrame, jpegFile } from './jpeg-frame.js';
import { compressJpeg } from './sharp.js';

const JPEG_OPTIONS = [...PICTURE_OPTIONS, 'quality', 'reencode'] as const;

/**
 * Whether an MJPG or JPEG frame is whole. Padding and missing Huffman tables are fine, and so is a missing end marker
 * if no block is missing. It does not decode, so it cannot see damage inside the compressed data. A stream leaves cut
 * frames out by itself, so this is for bytes that came another way.
 *
 * @example
 * ```js
 * console.log(isCompleteJpeg({ data: await readFile('photo.jpg') }));
 * ```
 * @throws `RangeError` if the frame has another pixel format.
 */
export function isCompleteJpeg(frame: JpegFrame): boolean {
  return isWholeJpeg(frameBytes(frame));
}

/** Where the kernels cannot run, sharp is far faster than TypeScript, if it is installed. */
async function encodeWithoutKernels(drawing: Drawing, quality: number): Promise<OwnedBytes> {
  return compressJpeg(drawing, quality).catch(() => encodeDrawing(drawing, { quality }));
}

async function makeJpeg(frame: ImageFrame, options: JpegOptions, expandsRange: boolean): Promise<OwnedBytes> {
  const { quality: wantedQuality, reencode, ...wanted } = readOptions(options, JPEG_OPTIONS);
  const quality = integer(wantedQuality ?? DEFAULT_QUALITY, 'quality', 1, 100);
  const isJpeg = isJpegFrame(frame);
  const isForced = boolean(reencode, 'reencode') || (isJpeg && expandsRange && !isFullRange(frame));
  const isPlain = Object.values(wanted).every((value) => value === undefined);
  if (isJpeg && isPlain && !isForced && !needsCount(frameBytes(frame))) return jpegFile(frame).bytes;
  const source = openSource(frame);
  const plan = checkedPlan(source, wanted);
  if (isJpegPicture(source) && !isForced && changesNothing(plan, source)) {
    return runFileTask({ make: 'copy', source, plan });
  }
  if (loadKernels()) return runFileTask({ make: 'jpeg', source, plan, quality });
  const pixelSize = channelsForFile(source, plan);
  const data = await runTask({ make: 'pixels', source, plan, pixelSize });
  return encodeWithoutKernels({ width: plan.width, height: plan.height, pixelSize, data }, quality);
}

/**
 * Gives the bytes of a JPEG file. The frame is read before the call returns, and is encoded off the event loop.
 *
 * An MJPG or JPEG frame is encoded again only with `reencode`, if the options change its picture, or if its `quantization`
 * is `'LIM_RANGE'`, which a file cannot state. Otherwise it gains the standard Huffman tables and the end marker if it
 * lacks them, and loses its padding.
 *
 * @example
 * ```js
 * const thumbnail = await toJpeg(await camera.snapshot(), { width: 320, quality: 80 });
 * ```
 * @throws `RangeError` if the frame is cut short or in a format that cannot be converted, or an option is out of range.
 */
export function toJpeg(frame: ImageFrame, options: JpegOptions = {}): Promise<OwnedBytes> {
  return makeJpeg(frame, options, true);
}

/** As `toJpeg`, but it does not encode a JPEG frame again merely because its range is limited. */
export function toJpegInOwnRange(frame: ImageFrame, options: JpegOptions = {}): Promise<OwnedBytes> {
  return makeJpeg(frame, options, false);
}

/**
 * Decodes an MJPG or JPEG frame to RGBA, as `toPixels` does. A JPEG states its own size, so `{ data }` is enough.
 *
 * @example
 * ```js
 * const { width, height, data } = await decodeJpeg({ data: await toJpeg(frame) });
 * ```
 * @throws `RangeError` if the frame is not a JPEG, or is cut short or otherwise damaged.
 */
export async function decodeJpeg(frame: JpegFrame): Promise<PixelFrame> {
  const source = openJpegFrame(frame);
  const plan = checkedPlan(source, {});
  return asPixels({ ...source, pixelSize: 4, data: await runTask({ make: 'pixels', source, plan, pixelSize: 4 }) });
}
