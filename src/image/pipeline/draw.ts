// One pass from a frame to the picture that is wanted: each band of rows is decoded, scaled and placed in turn.
import type { GreyModel } from '../../model/pixel-formats.js';
import type { Size } from '../../model/size.js';
import { resultBytes } from '../checks.js';
import { openFrame, type Picture } from '../picture.js';
import { spanInUse } from '../reference/grey.js';
import type { ConvertOptions, ImageFrame, PictureOptions, PixelFrame } from '../types.js';
import { BandReader } from './bands.js';
import { Canvas } from './canvas.js';
import { DEEP_GREY, type PixelSize } from './engine.js';
import { fromEngines } from './engines.js';
import { addsColour, isSameSize, type Plan, planFor } from './plan.js';
import { tapsFor } from './taps.js';

/** Finished pixels, row after row with no padding. */
export interface Drawing extends Size {
  readonly pixelSize: PixelSize;
  readonly data: Uint8Array;
}

function copyBands(reader: BandReader, canvas: Canvas, { window }: Plan): void {
  for (let top = 0; top < window.height; ) {
    const band = reader.read(top, canvas.roomAt(top));
    canvas.put(band, top, band.bottom - top);
    top = band.bottom;
  }
}

function scaleBands(reader: BandReader, canvas: Canvas, { window, scaled }: Plan, pixelSize: PixelSize): void {
  const scaling = { across: tapsFor(window.width, scaled.width), down: tapsFor(window.height, scaled.height) };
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

/** Refuses the options that only a grey or depth format can honour. */
export function refuseGreyOptions(pixelFormat: string, { stretch }: Plan, pixelSize: PixelSize): void {
  if (!stretch && pixelSize !== DEEP_GREY) return;
  const option = stretch ? 'stretch' : 'A depth of 16';
  throw new RangeError(`${option} needs a grey or depth format, such as GREY, Y16 or Z16, not ${pixelFormat}`);
}

/** Carries out a plan. `data` has exactly the size of the result. */
export function drawPlan(source: Picture, plan: Plan, pixelSize: PixelSize, data: Uint8Array): Drawing {
  const { window, width, height } = plan;
  const picture = plan.stretch ? { ...source, span: spanInUse(source, source.model as GreyModel, window) } : source;
  const isScaled = !isSameSize(window, plan.scaled);
  const decode = fromEngines((engine) => engine.decoder(picture, pixelSize, isScaled));
  const reader = new BandReader(picture, window, pixelSize, decode);
  const canvas = new Canvas(data, plan, pixelSize);
  if (isScaled) scaleBands(reader, canvas, plan, pixelSize);
  else copyBands(reader, canvas, plan);
  return { width, height, pixelSize, data };
}

/** Checks the options against a picture, and only then sets memory aside and draws. */
export function draw(picture: Picture, options: ConvertOptions, pixelSize: PixelSize): Drawing {
  const plan = planFor(picture, options);
  if (picture.model.kind !== 'grey') refuseGreyOptions(picture.pixelFormat, plan, pixelSize);
  const sources = picture.planes.map(({ data }) => data);
  return drawPlan(picture, plan, pixelSize, resultBytes(options.into, plan.width * plan.height * pixelSize, sources));
}

/** Draws a raw frame in the fewest channels that lose no colour. */
export function drawForFile(frame: ImageFrame, options: PictureOptions, isDeep = false): Drawing {
  const picture = openFrame(frame);
  const channels = picture.model.kind === 'grey' && !addsColour(planFor(picture, options)) ? 1 : 3;
  return draw(picture, options, isDeep ? DEEP_GREY : channels);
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
