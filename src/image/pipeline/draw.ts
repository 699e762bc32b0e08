// One pass from a frame to the picture that is wanted: each band of rows is decoded, scaled and placed in turn.
import type { GreyModel } from '../../model/pixel-formats.js';
import type { Size } from '../../model/size.js';
import { resultBytes } from '../checks.js';
import type { JpegPicture } from '../jpeg/decode/open.js';
import { JpegReader } from '../jpeg/decode/reader.js';
import { shrinkingFor } from '../jpeg/decode/shrink.js';
import { openFrame, type Picture } from '../picture.js';
import { spanInUse } from '../reference/grey.js';
import { isGreySource, isJpegPicture, type Source } from '../source.js';
import type { PictureOptions, PixelFrame } from '../types.js';
import { BandReader, type Bands } from './bands.js';
import { Canvas } from './canvas.js';
import { DEEP_GREY, type PixelSize, type Scaling } from './engine.js';
import { fromEngines } from './engines.js';
import { addsColour, isSameSize, type Plan, planFor } from './plan.js';
import { tapsFor } from './taps.js';

/** Finished pixels, row after row with no padding. */
export interface Drawing extends Size {
  readonly pixelSize: PixelSize;
  readonly data: Uint8Array;
}

function copyBands(reader: Bands, canvas: Canvas, { scaled }: Plan): void {
  for (let top = 0; top < scaled.height; ) {
    const band = reader.read(top, canvas.roomAt(top));
    canvas.put(band, top, band.bottom - top);
    top = band.bottom;
  }
}

function scaleBands(reader: Bands, scaling: Scaling, canvas: Canvas, { scaled }: Plan, pixelSize: PixelSize): void {
  const scaler = fromEngines((engine) => engine.scaler?.(scaling, pixelSize));
  const { firsts, starts } = scaling.down;
  let band = reader.read(0);
  for (let row = 0; row < scaled.height; row++) {
    const end = starts[row + 1] as number;
    for (let tap = starts[row] as number, from = firsts[row] as number; tap < end; ) {
      // A growing picture reads the same two rows again and again, so they must lie in one band.
      if (from + Math.min(2, end - tap) > band.bottom) band = reader.read(from);
      const count = Math.min(end - tap, band.bottom - from);
      scaler.add({ data: band.data.subarray((from - band.top) * band.stride), stride: band.stride }, tap, count);
      tap += count;
      from += count;
    }
    canvas.put({ data: scaler.finish(), stride: scaled.width * pixelSize }, row, 1);
  }
}

function drawBands(
  reader: Bands,
  scaling: Scaling | undefined,
  plan: Plan,
  pixelSize: PixelSize,
  data: Uint8Array,
): void {
  const canvas = new Canvas(data, plan, pixelSize);
  if (scaling) scaleBands(reader, scaling, canvas, plan, pixelSize);
  else copyBands(reader, canvas, plan);
}

function drawRaw(source: Picture, plan: Plan, pixelSize: PixelSize, data: Uint8Array): void {
  const { window, scaled } = plan;
  const picture = plan.stretch ? { ...source, span: spanInUse(source, source.model as GreyModel, window) } : source;
  const scaling = isSameSize(window, scaled)
    ? undefined
    : { across: tapsFor(window.width, scaled.width), down: tapsFor(window.height, scaled.height) };
  const decode = fromEngines((engine) => engine.decoder(picture, pixelSize, scaling !== undefined));
  drawBands(new BandReader(picture, window, pixelSize, decode), scaling, plan, pixelSize, data);
}

function drawJpeg(source: JpegPicture, plan: Plan, pixelSize: PixelSize, data: Uint8Array): void {
  const { block, window, scaling } = shrinkingFor(source, plan);
  const reader = new JpegReader(source, block, window, pixelSize);
  drawBands(reader, scaling, plan, pixelSize, data);
  reader.finish();
}

/** The samples of a grey JPEG as a raw picture, for the options that need them all, or as they are stored. */
function decodeGrey(source: JpegPicture): Picture {
  const { width, height, fullRange } = source;
  const data = new Uint8Array(width * height);
  drawJpeg({ ...source, fullRange: true }, planFor(source, {}), 1, data);
  return openFrame({ width, height, data, pixelFormat: 'GREY', quantization: fullRange ? 'FULL_RANGE' : 'LIM_RANGE' });
}

/** Checks the options against a picture. `isDeep` says that it is to be drawn as `DEEP_GREY`. */
export function checkedPlan(source: Source, options: PictureOptions, isDeep = false): Plan {
  const plan = planFor(source, options);
  if (isGreySource(source) || !(plan.stretch || isDeep)) return plan;
  const option = plan.stretch ? 'stretch' : 'A depth of 16';
  throw new RangeError(`${option} needs a grey or depth format, such as GREY, Y16 or Z16, not ${source.pixelFormat}`);
}

/** The bytes of a result. */
export const lengthOf = ({ width, height }: Size, pixelSize: PixelSize): number => width * height * pixelSize;

/** The fewest channels that lose no colour. */
export const channelsForFile = (source: Source, plan: Plan): 1 | 3 =>
  isGreySource(source) && !addsColour(plan) ? 1 : 3;

/** Carries out a checked plan. `data` has exactly the size of the result. */
export function drawPlan(source: Source, plan: Plan, pixelSize: PixelSize, data: Uint8Array): Drawing {
  if (!isJpegPicture(source)) drawRaw(source, plan, pixelSize, data);
  else if (plan.stretch || pixelSize === DEEP_GREY) drawRaw(decodeGrey(source), plan, pixelSize, data);
  else drawJpeg(source, plan, pixelSize, data);
  return { width: plan.width, height: plan.height, pixelSize, data };
}

/** Memory for the result of a plan: the start of `into`, or new. */
export function resultFor(source: Source, plan: Plan, pixelSize: PixelSize, into: unknown): Uint8Array {
  const sources = source.planes.map(({ data }) => data);
  return resultBytes(into, lengthOf(plan, pixelSize), sources);
}

/** A drawing as the public functions give it. */
export function asPixels({ width, height, pixelSize, data }: Drawing): PixelFrame {
  const pixelFormat = pixelSize === 1 ? 'GREY' : pixelSize === 3 ? 'RGB3' : 'AB24';
  return {
    width,
    height,
    pixelFormat,
    data: new Uint8ClampedArray(data.buffer as ArrayBuffer, data.byteOffset, data.length),
  };
}
