// The system's libyuv, where there is one. Every call checks its planes first, since libyuv checks nothing.
// libyuv names a format by its bits in a little-endian word: its ARGB is B, G, R, A in memory, and its ABGR is RGBA.
import { readFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { isForced } from './environment.js';
import { type Koffi, loadKoffi } from './koffi.js';

type Library = ReturnType<Koffi['load']>;
type NativeFunction = (...parameters: unknown[]) => unknown;

/** Rows of bytes, each `stride` after the last. */
export interface ByteRows {
  readonly data: Uint8Array;
  readonly stride: number;
}

/** The factors that take Y'CbCr to R'G'B'. Those to green are subtracted. */
export interface YuvMatrix {
  readonly black: number;
  readonly lumaGain: number;
  readonly crToRed: number;
  readonly cbToGreen: number;
  readonly crToGreen: number;
  readonly cbToBlue: number;
}

/** Bytes per pixel of width, and rows per row of the picture. */
type Extent = readonly [bytes: number, rows: number];
const bytes = (perPixel: number): Extent => [perPixel, 1];
const CHROMA_422: Extent = [0.5, 1];
const CHROMA_420: Extent = [0.5, 0.5];
const CHROMA_PAIRS_420: Extent = [1, 0.5];

/** The planes that each function takes, in order. Then come its matrix if it is named so, the width and the height. */
const FUNCTIONS = {
  I420ToARGBMatrix: [bytes(1), CHROMA_420, CHROMA_420, bytes(4)],
  I422ToARGBMatrix: [bytes(1), CHROMA_422, CHROMA_422, bytes(4)],
  NV12ToARGBMatrix: [bytes(1), CHROMA_PAIRS_420, bytes(4)],
  NV21ToARGBMatrix: [bytes(1), CHROMA_PAIRS_420, bytes(4)],
  ABGRToARGB: [bytes(4), bytes(4)],
  ARGBToYUY2: [bytes(4), bytes(2)],
  ARGBToUYVY: [bytes(4), bytes(2)],
  ABGRToNV12: [bytes(4), bytes(1), CHROMA_PAIRS_420],
  ABGRToNV21: [bytes(4), bytes(1), CHROMA_PAIRS_420],
  ABGRToI420: [bytes(4), bytes(1), CHROMA_420, CHROMA_420],
} as const satisfies Record<string, readonly Extent[]>;

export type LibyuvFunction = keyof typeof FUNCTIONS;

export interface LibyuvSize {
  readonly width: number;
  readonly height: number;
}

/** Each method gives false, having done nothing, when this libyuv cannot do the job. */
export interface Libyuv {
  /** A matrix is applied with red and blue exchanged: pass Cr in the place of Cb, and "ARGB" comes out as RGBA. */
  run(name: LibyuvFunction, planes: readonly ByteRows[], size: LibyuvSize, matrix?: YuvMatrix): boolean;
  /** Takes packed 4:2:2, whose `order` is such as `'YUYV'`, to RGBA in one pass. */
  packedToRgba(order: string, source: ByteRows, rgba: ByteRows, size: LibyuvSize, matrix: YuvMatrix): boolean;
}

function checkPlanes(extents: readonly Extent[], planes: readonly ByteRows[], { width, height }: LibyuvSize): void {
  const isCount = (value: number): boolean => Number.isInteger(value) && value > 0 && value < 2 ** 31;
  const fits = ([perPixel, perRow]: Extent, index: number): boolean => {
    const { data, stride } = planes[index] as ByteRows;
    const [rowBytes, rows] = [width * perPixel, Math.ceil(height * perRow)];
    if (!isCount(rowBytes) || !isCount(stride) || !isCount(stride * rows)) return false;
    return stride >= rowBytes && data.length >= stride * (rows - 1) + rowBytes;
  };
  if (!isCount(width) || !isCount(height) || planes.length !== extents.length || !extents.every(fits)) {
    throw new RangeError(`The memory for a ${width}x${height} picture is too short, or has been transferred`);
  }
}

function attempt<T>(load: () => T): T | undefined {
  try {
    return load();
  } catch {
    return undefined;
  }
}

function remember<T>(cache: Map<string, T>, key: string, make: () => T): T {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key) as T;
}

/** A matrix as libyuv computes with it, in six fractional bits. */
function toFixedPoint({ black, lumaGain, crToRed, cbToGreen, crToGreen, cbToBlue }: YuvMatrix) {
  const fixed = (factor: number): number => Math.round(factor * 64);
  return {
    // Luma is widened to 16 bits by repeating its byte, and only the high half of its product is kept.
    gain: fixed((lumaGain * 65536) / 257),
    bias: fixed(0.5 - lumaGain * black),
    red: fixed(crToRed),
    cbGreen: fixed(cbToGreen),
    crGreen: fixed(crToGreen),
    blue: fixed(cbToBlue),
  };
}

const words = (...values: number[]): Uint8Array => new Uint8Array(Int16Array.from(values).buffer);

/** Lays out x86's `struct YuvConstants` so that red comes out first, whichever chroma sample goes in first. */
function layOutConstants(matrix: YuvMatrix, crFirst: boolean): Buffer {
  const { gain, bias, red, cbGreen, crGreen, blue } = toFixedPoint(matrix);
  const chroma = (cr: number, cb: number): Uint8Array => (crFirst ? Uint8Array.of(cr, cb) : Uint8Array.of(cb, cr));
  const lanes = [chroma(red, 0), chroma(crGreen, cbGreen), chroma(0, blue), words(gain), words(bias)];
  return Buffer.concat(lanes.map((lane) => Buffer.alloc(32, lane)));
}

/** The struct is private to libyuv, so our layout is used only if it reproduces one of the library's byte for byte. */
function knowsConstants(koffi: Koffi, library: Library): boolean {
  const jpeg = { black: 0, lumaGain: 1, crToRed: 1.402, cbToGreen: 0.344, crToGreen: 0.714, cbToBlue: 1.772 };
  const ours = layOutConstants(jpeg, true);
  const theirs = attempt(() => koffi.decode(library.symbol('kYvuJPEGConstants'), 'uint8_t', ours.length) as Uint8Array);
  return theirs !== undefined && ours.equals(theirs);
}

/** Copies constants to memory that is never freed, aligned as AVX2 loads require. */
function pin(koffi: Koffi, constants: Buffer): bigint {
  const address = (koffi.address(koffi.alloc('uint8_t', constants.length + 31)) + 31n) & ~31n;
  koffi.encode(address, 'uint8_t', constants, constants.length);
  return address;
}

function bind(koffi: Koffi, library: Library): Libyuv {
  const functions = new Map<string, NativeFunction | undefined>();
  const matrices = new Map<string, bigint>();
  const declare = (name: string, parameters: () => string[]): NativeFunction | undefined =>
    remember(functions, name, () => attempt(() => library.func(name, 'void', parameters())));

  // libyuv's own constants cap the factor from Cb to blue at 2, which puts limited-range BT.709 12 levels out.
  // Only its AVX2 code is known to beat the vector kernels, so elsewhere it is given no matrix, and only encodes.
  const decodes =
    process.arch === 'x64' &&
    attempt(() => /\bavx2\b/.test(readFileSync('/proc/cpuinfo', 'latin1'))) &&
    knowsConstants(koffi, library);
  const constantsFor = (matrix: YuvMatrix, crFirst: boolean): bigint | undefined => {
    const key = `${matrix.black} ${matrix.crToRed} ${crFirst}`;
    return decodes ? remember(matrices, key, () => pin(koffi, layOutConstants(matrix, crFirst))) : undefined;
  };

  return {
    run(name, planes, size, matrix) {
      const extents: readonly Extent[] = FUNCTIONS[name];
      const constants = name.endsWith('Matrix') ? [matrix && constantsFor(matrix, true)] : [];
      const native = declare(name, () => [
        ...extents.flatMap(() => ['void *', 'int']),
        ...constants.map(() => 'void *'),
        'int',
        'int',
      ]);
      if (!native || constants.includes(undefined)) return false;
      checkPlanes(extents, planes, size);
      const parameters: unknown[] = [];
      for (const { data, stride } of planes) parameters.push(data, stride);
      native(...parameters, ...constants, size.width, size.height);
      return true;
    },

    // YUY2ToARGB knows one matrix and writes only BGRA, but the row function behind it takes any constants.
    packedToRgba(order, source, rgba, size, matrix) {
      if (!decodes) return false;
      const name = `${order.startsWith('Y') ? 'YUY2' : 'UYVY'}ToARGBRow_Any_AVX2`;
      const native = declare(name, () => ['void *', 'void *', 'void *', 'int']);
      const { width, height } = size;
      if (!native || width % 2 === 1) return false;
      const constants = constantsFor(matrix, order.indexOf('V') < order.indexOf('U'));
      checkPlanes([bytes(2), bytes(4)], [source, rgba], size);
      const rowsPerCall = source.stride === width * 2 && rgba.stride === width * 4 ? height : 1;
      for (let row = 0; row < height; row += rowsPerCall) {
        const from = source.data.subarray(row * source.stride);
        native(from, rgba.data.subarray(row * rgba.stride), constants, width * rowsPerCall);
      }
      return true;
    },
  };
}

function open(): Libyuv | undefined {
  // Terminating a worker in the middle of a koffi call aborts the process.
  if (process.platform !== 'linux' || !isMainThread) return undefined;
  const koffi = attempt(loadKoffi);
  const library = koffi && (attempt(() => koffi.load('libyuv.so.0')) ?? attempt(() => koffi.load('libyuv.so')));
  return koffi && library && bind(koffi, library);
}

let opened: { libyuv: Libyuv | undefined } | undefined;

/** Loads libyuv on first use. Gives undefined in a worker, if it cannot be loaded, or if `V4L2_FFI_NO_LIBYUV` is 1. */
export function loadLibyuv(): Libyuv | undefined {
  if (isForced('NO_LIBYUV')) return undefined;
  opened ??= { libyuv: open() };
  return opened.libyuv;
}
