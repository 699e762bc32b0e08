// What the pipeline asks of the vector kernels, of libyuv and of the reference.
import type { Plane } from '../../sys/libyuv.js';
import type { Picture } from '../picture.js';
import type { Taps } from './taps.js';

/** Bytes a pixel: 1 for grey, 3 for RGB, 4 for RGBA, and `DEEP_GREY`. */
export type PixelSize = 1 | 2 | 3 | 4;

/** One 16-bit sample a pixel, in the processor's byte order. */
export const DEEP_GREY = 2;

/**
 * Turns a band of a picture into pixels with no padding. It gives `room`, which has their size, or memory of its own
 * that is valid until its next call.
 */
export type Decode = (band: Picture, room: Uint8Array) => Uint8Array;

/** Makes one scaled row after another. */
export interface Scaler {
  /** Adds `count` rows to the row being made, by the weights of the vertical taps from `tap` on. */
  add(rows: Plane, tap: number, count: number): void;
  /** Scales the row across, and starts the next. What it gives is valid until then. */
  finish(): Uint8Array;
}

/** The taps of both directions. */
export interface Scaling {
  readonly across: Taps;
  readonly down: Taps;
}

/** One way of doing the work. It declines, with undefined or false, whatever it cannot do or is not the fastest at. */
export interface Engine {
  /** `isScaled` says that the pixels go on to a scaler, rather than to the result. */
  decoder(picture: Picture, pixelSize: PixelSize, isScaled?: boolean): Decode | undefined;
  scaler?(scaling: Scaling, pixelSize: PixelSize): Scaler | undefined;
  /** Fills a picture from RGBA of the same size. */
  encode?(rgba: Uint8Array, picture: Picture): boolean;
}
