import assert from 'node:assert/strict';
import { MODELS } from '../../../src/image/formats.js';
import type { ImageFrame, PixelBytes, RgbaImage } from '../../../src/image/index.js';
import { planeLayout } from '../../../src/image/layout.js';
import { loadLibyuv } from '../../../src/sys/libyuv.js';

export const SEED = 20240612;
export const FORMATS: readonly string[] = [...MODELS.keys()];
export const YUV_FORMATS: readonly string[] = FORMATS.filter((code) => MODELS.get(code)?.kind === 'yuv');
export const ENCODINGS = ['601', '709', 'BT2020', 'SMPTE240M'] as const;
export const RANGES = ['LIM_RANGE', 'FULL_RANGE'] as const;

/** Options for a test that means nothing without libyuv. */
export const needsLibyuv: { skip: string | false } = {
  skip: loadLibyuv() && /^(x64|arm)/.test(process.arch) ? false : 'needs libyuv, on x86-64 or ARM',
};

export function withoutLibyuv<T>(work: () => T): T {
  const before = process.env.V4L2_FFI_NO_LIBYUV;
  process.env.V4L2_FFI_NO_LIBYUV = '1';
  try {
    return work();
  } finally {
    if (before === undefined) delete process.env.V4L2_FFI_NO_LIBYUV;
    else process.env.V4L2_FFI_NO_LIBYUV = before;
  }
}

/** Runs a check as the system would, with libyuv if there is one, and again in TypeScript alone. */
export function bothWays(check: () => void): void {
  check();
  withoutLibyuv(check);
}

export function noise(length: number, seed = SEED): Uint8Array {
  let state = seed;
  return Uint8Array.from({ length }, () => {
    state = Math.imul(state, 1664525) + 1013904223;
    return state >>> 24;
  });
}

export function noisyFrame(pixelFormat: string, width: number, height: number, seed = SEED): ImageFrame {
  const size = planeLayout(pixelFormat, width, height)?.reduce((sum, plane) => sum + plane.size, 0) ?? 0;
  return { pixelFormat, width, height, data: noise(size, seed) };
}

/** Opaque squares of two by two pixels in arbitrary colours, which subsampling leaves as they are. */
export function squares(width: number, height: number, seed = SEED): RgbaImage {
  const colours = noise(width * height * 4, seed);
  const data = colours.map((_, index) => {
    const [row, column] = [Math.floor(index / 4 / width), (index >> 2) % width];
    return index % 4 === 3 ? 255 : (colours[((row & ~1) * width + (column & ~1)) * 4 + (index % 4)] as number);
  });
  return { width, height, data };
}

export function assertClose(actual: PixelBytes, expected: ArrayLike<number>, levels: number, label = ''): void {
  assert.equal(actual.length, expected.length, `${label}: length`);
  const at = actual.findIndex((level, index) => !(Math.abs(level - (expected[index] as number)) <= levels));
  assert.equal(at, -1, `${label}: byte ${at} is ${actual[at]}, not within ${levels} of ${expected[at]}`);
}
