// Every conversion in plain TypeScript: the measure of the other engines, and what serves where they cannot.
import type { Picture } from '../picture.js';
import { DEEP_GREY, type Engine, type PixelSize } from '../pipeline/engine.js';
import { scratch } from '../scratch.js';
import { decodeLuma, decodeRgba, dropAlpha, weighLuma } from './decode.js';
import { encodePicture } from './encode.js';
import { referenceNormalise } from './floats.js';
import { decodeDeepGrey } from './grey.js';
import { referenceRepack } from './repack.js';
import { referenceScaler } from './scale.js';
import { referenceTurner } from './turn.js';

const rgbaMemory = scratch();

function decode(band: Picture, pixelSize: PixelSize, room: Uint8Array): void {
  const { model } = band;
  if (pixelSize === 4) decodeRgba(band, room);
  else if (pixelSize === DEEP_GREY && model.kind === 'grey') decodeDeepGrey(band, model, room);
  else if (pixelSize === 1 && (model.kind === 'yuv' || model.kind === 'grey')) decodeLuma(band, model, room);
  else {
    const rgba = rgbaMemory(band.width * band.height * 4);
    decodeRgba(band, rgba);
    (pixelSize === 3 ? dropAlpha : weighLuma)(band, rgba, room);
  }
}

/** The engine that declines nothing. */
export const referenceEngine: Required<Engine> = {
  decoder: (_, pixelSize) => (band, room) => {
    decode(band, pixelSize, room);
    return room;
  },
  scaler: referenceScaler,
  turner: referenceTurner,
  normalise(levels, how, result) {
    referenceNormalise(levels, how, result);
    return true;
  },
  encode(rgba, picture) {
    encodePicture(rgba, picture);
    return true;
  },
  repack(from, to) {
    referenceRepack(from, to);
    return true;
  },
};
