// What the pipeline asks of the vector kernels, of libyuv and of the reference.
import type { Size } from '../../model/size.js';
import type { ByteRows } from '../../sys/libyuv.js';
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
  add(rows: ByteRows, tap: number, count: number): void;
  /** Scales the row across, and starts the next. What it gives is valid until then. */
  finish(): Uint8Array;
}

/** The taps of both directions. */
export interface Scaling {
  readonly across: Taps;
  readonly down: Taps;
}

/** Where in `bytes` the pixels of a picture of this size belong. */
export interface Placement extends Size {
  readonly bytes: Uint8Array;
  readonly pixelSize: PixelSize;
  /** The place of the first pixel, and the bytes to the next in its row and in its column. Those may be negative. */
  readonly origin: number;
  readonly across: number;
  readonly down: number;
  /** Whether its rows become columns. If not, each is mirrored. */
  readonly transposed: boolean;
}

/** Places `count` rows from row `top` on. They come in order, and may be held back until the last has come. */
export type Turn = (rows: ByteRows, top: number, count: number) => void;

/** How levels become floats: each less its channel's offset, times its gain. */
export interface Normalising {
  readonly offsets: Float32Array;
  readonly gains: Float32Array;
  /** Whether each channel gets a plane of its own. */
  readonly isPlanar: boolean;
}

/** One way of doing the work. It declines, with undefined or false, whatever it cannot do or is not the fastest at. */
export interface Engine {
  /** `isScaled` says that the pixels go on to a scaler, rather than to the result. */
  decoder(picture: Picture, pixelSize: PixelSize, isScaled?: boolean): Decode | undefined;
  scaler?(scaling: Scaling, pixelSize: PixelSize): Scaler | undefined;
  turner?(placement: Placement): Turn | undefined;
  /** Makes a float of each level. The levels may be the last quarter of the result's own bytes. */
  normalise?(levels: Uint8Array, how: Normalising, result: Float32Array): boolean;
  /** Fills a picture from RGBA of the same size. */
  encode?(rgba: Uint8Array, picture: Picture): boolean;
  /** Fills a Y'CbCr picture with the samples of another of the same size. */
  repack?(from: Picture, to: Picture): boolean;
}
