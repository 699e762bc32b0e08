import assert from 'node:assert/strict';
import type { ImageFrame, PixelBytes, RgbaImage } from '../../src/image/index.js';
import { layOut, planeLayout } from '../../src/image/layout.js';
import { MODELS } from '../../src/model/pixel-formats.js';

export const SEED = 20240612;
export const FORMATS: readonly string[] = [...MODELS.keys()];
export const YUV_FORMATS: readonly string[] = FORMATS.filter((code) => MODELS.get(code)?.kind === 'yuv');
export const ENCODINGS = ['601', '709', 'BT2020', 'SMPTE240M'] as const;
export const RANGES = ['LIM_RANGE', 'FULL_RANGE'] as const;

function withSetting<T>(name: string, work: () => T): T {
  const before = process.env[name];
  process.env[name] = '1';
  try {
    return work();
  } finally {
    if (before === undefined) delete process.env[name];
    else process.env[name] = before;
  }
}

export const withoutLibyuv = <T>(work: () => T): T => withSetting('V4L2_FFI_NO_LIBYUV', work);
export const byReference = <T>(work: () => T): T => withoutLibyuv(() => withSetting('V4L2_FFI_NO_SIMD', work));

/** Runs a check as the system would, then on the vector kernels without libyuv, then on the reference alone. */
export function everyWay(check: () => void): void {
  check();
  withoutLibyuv(check);
  byReference(check);
}

export function noise(length: number, seed = SEED): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let at = 0, state = seed; at < length; at++) {
    state = Math.imul(state, 1664525) + 1013904223;
    bytes[at] = state >>> 24;
  }
  return bytes;
}

export function noisyFrame(pixelFormat: string, width: number, height: number, seed = SEED): ImageFrame {
  const size = planeLayout(pixelFormat, width, height)?.reduce((sum, plane) => sum + plane.size, 0) ?? 0;
  return { pixelFormat, width, height, data: noise(size, seed) };
}

/** Noise whose rows are padded, and whose planes start at `offset` in their memory and end with their last sample. */
export function paddedFrame(pixelFormat, width, height, padding, offset = 0, seed = SEED): ImageFrame {
  const strides = planeLayout(pixelFormat, width, height).map(({ stride }) => stride + padding);
  const model = MODELS.get(pixelFormat);
  const planes = layOut({ pixelFormat, model, width, height }, strides).map(({ stride, minimumSize }, index) => ({
    stride,
    data: noise(offset + minimumSize, seed + index).subarray(offset),
  }));
  // Noise in all 16 bits would leave nearly every shallower sample white.
  if (model.bits > 8 && model.bits < 16 && !model.packed) {
    const [{ data, stride }] = planes;
    for (let at = 0; at < data.length; at++) if ((at % stride) % 2 === 1 && at % 29 > 0) data[at] >>= 16 - model.bits;
  }
  return { pixelFormat, width, height, planes, data: new Uint8Array(0) };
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
