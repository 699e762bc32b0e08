import type { BayerModel, GreyModel, PlaneShape, RgbModel, YuvModel } from '../../model/pixel-formats.js';
import { type Colour, decodeMatrix, sampleRange } from '../colour.js';
import type { Picture } from '../picture.js';
import type { Decode } from '../pipeline/engine.js';
import { AT, type Kernels } from './kernels.js';
import {
  ALL_ONES,
  chromaPairs,
  copyIn,
  factorPair,
  fixed,
  isCbFirst,
  lumaOf,
  pick,
  type Rows,
  topBytes,
  weigh,
} from './samples.js';

/** Leaves the pixels of a band at `AT.pixels`. */
type Painter = (band: Picture) => void;

function expandLuma(kernels: Kernels, { at, stride }: Rows, { width, height, colour }: Picture, to: number): Rows {
  const { black, luma } = sampleRange(colour);
  kernels.expand(at, stride, to, width, height, black, fixed(1 / luma, 14));
  return { at: to, stride: width, count: height };
}

function setMatrix(kernels: Kernels, colour: Colour, cbFirst: boolean): void {
  const { black, lumaGain, crToRed, cbToGreen, crToGreen, cbToBlue } = decodeMatrix(colour);
  const pair = (cb: number, cr: number): number => (cbFirst ? factorPair(cb, cr, 13) : factorPair(cr, cb, 13));
  const gain = fixed(lumaGain, 7);
  // The bias rounds the result, makes the rounded gain exact for the middle level, and gives back what shifts drop.
  const bias = fixed((128 - black) * lumaGain - gain + 0.5, 5) + 1;
  kernels.setMatrix(gain, bias, pair(0, crToRed), pair(-cbToGreen, -crToGreen), pair(cbToBlue, 0));
}

function yuvPainter(kernels: Kernels, colour: Colour, model: YuvModel, channels: number): Painter {
  const { shapes, y, cb } = model;
  if (channels === 1) {
    return (band) =>
      expandLuma(kernels, lumaOf(kernels, copyIn(kernels, band, [shapes[0]])[0], model), band, AT.pixels);
  }
  setMatrix(kernels, colour, isCbFirst(model));
  const { across, down } = shapes[cb.plane] as PlaneShape;
  return (band) => {
    const { width, height } = band;
    const planes = copyIn(kernels, band, shapes);
    if (shapes.length === 1 && across === 2) {
      kernels.colourPacked(planes[0].at, planes[0].stride, y.offset === 0, AT.pixels, width, height, channels);
    } else {
      const luma = lumaOf(kernels, planes[0], model);
      const { at, stride } = chromaPairs(kernels, planes, model);
      kernels.colourPlanes(
        luma.at,
        luma.stride,
        at,
        stride,
        across === 2,
        down - 1,
        AT.pixels,
        width,
        height,
        channels,
      );
    }
  };
}

function greyPainter(kernels: Kernels, model: GreyModel, channels: number): Painter {
  const offsets = [0, 0, 0, ALL_ONES].slice(0, channels);
  return (band) => {
    const samples = topBytes(kernels, copyIn(kernels, band, model.shapes)[0], model);
    const levels = expandLuma(kernels, samples, band, channels === 1 ? AT.pixels : AT.chroma);
    if (channels > 1) pick(kernels, levels, 1, offsets, AT.pixels);
  };
}

function rgbPainter(kernels: Kernels, { order, shapes }: RgbModel, channels: number): Painter {
  const offsets = [order.indexOf('R'), order.indexOf('G'), order.indexOf('B'), ALL_ONES].slice(0, channels);
  return (band) => pick(kernels, copyIn(kernels, band, shapes)[0], order.length, offsets, AT.pixels);
}

function bayerPainter(kernels: Kernels, model: BayerModel, channels: number): Painter {
  const [startsGreen, hasRed] = [model.order.startsWith('G'), model.order.indexOf('R') < 2];
  return (band) => {
    const { at, stride } = topBytes(kernels, copyIn(kernels, band, model.shapes)[0], model);
    kernels.demosaic(at, stride, AT.chroma, AT.pixels, band.width, band.height, channels, startsGreen, hasRed);
  };
}

function painterOf(kernels: Kernels, picture: Picture, channels: number): Painter | undefined {
  const { model, colour, span } = picture;
  if (model.kind === 'yuv') return yuvPainter(kernels, colour, model, channels);
  if (model.kind === 'grey') return span ? undefined : greyPainter(kernels, model, channels);
  if (model.kind === 'rgb565' || !colour.fullRange) return undefined;
  const inColour = (count: number): Painter =>
    model.kind === 'rgb' ? rgbPainter(kernels, model, count) : bayerPainter(kernels, model, count);
  if (channels > 1) return inColour(channels);
  const paintRgba = inColour(4);
  return (band) => {
    paintRgba(band);
    weigh(kernels, AT.pixels, AT.pixels, band.width * band.height, colour);
  };
}

/** Declines only RGB565, limited-range RGB and Bayer, and stretching. It is valid until the next decoder is made. */
export function vectorDecoder(kernels: Kernels, picture: Picture, channels: number): Decode | undefined {
  const paint = painterOf(kernels, picture, channels);
  if (!paint) return undefined;
  return (band, room) => {
    paint(band);
    return kernels.bytes.subarray(AT.pixels, AT.pixels + room.length);
  };
}
