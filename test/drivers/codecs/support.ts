import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromRgba } from 'v4l2-ffi/image';
import { temporaryFolder } from '../../support/process.js';

/** The least that vicodec takes. It pads the height to 368. */
export const SMALL = { width: 640, height: 360, pixelFormat: 'YU12' };

/**
 * Smooth waves, which differ in each of the planes that `rows` lists as [bytes, count]. They move from frame to frame,
 * but for a third plane: vicodec makes a key frame of any in which everything has changed.
 */
export function waves(rows: number[][], frame: number) {
  const data = new Uint8Array(rows.reduce((sum, [bytes, count]) => sum + bytes * count, 0));
  let end = 0;
  for (const [plane, [bytes, count]] of rows.entries()) {
    const wave = Uint8Array.from(
      { length: bytes + count },
      (_, at) => 128 + 90 * Math.sin(at / 40 + (plane < 2 ? frame / 2 : 0) + plane * 2),
    );
    for (let row = 0; row < count; row++, end += bytes) data.set(wave.subarray(row, row + bytes), end);
  }
  return data;
}

/** Frames of YU12. */
export function clip(count: number, { width, height } = SMALL) {
  const chroma = [width / 2, height / 2];
  return Array.from({ length: count }, (_, frame) => waves([[width, height], chroma, chroma], frame));
}

export function filled(format, [red, green, blue]: number[]) {
  const { width, height } = format;
  const data = new Uint8ClampedArray(width * height * 4);
  new Uint32Array(data.buffer).fill((0xff << 24) | (blue << 16) | (green << 8) | red);
  return fromRgba({ width, height, data }, format);
}

/** Over 35 dB. Two neighbouring frames of `waves` are at 18 dB. It looks at a sample, since the guest is slow. */
export function assertAlike(actual: Uint8Array, expected: Uint8Array) {
  assert.equal(actual.length, expected.length);
  let sum = 0;
  for (let at = 0; at < actual.length; at += 61) sum += (actual[at] - expected[at]) ** 2;
  const decibels = 10 * Math.log10(255 ** 2 / (sum / (actual.length / 61)));
  assert.ok(decibels > 35, `the pictures agree at only ${decibels.toFixed(1)} dB`);
}

export function assertAllAlike(frames: { data: Uint8Array }[], expected: Uint8Array[]) {
  assert.equal(frames.length, expected.length);
  for (const [at, { data }] of frames.entries()) assertAlike(data, expected[at]);
}

export function inPieces(bytes: Uint8Array, size: number) {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) => bytes.subarray(at * size, (at + 1) * size));
}

/** Sends bytes through a memory-to-memory node with v4l2-ctl. */
export function throughV4l2Ctl(t, path: string, input: Uint8Array[], ...args: string[]) {
  const [from, to] = ['from', 'to'].map((name) => join(temporaryFolder(t), name));
  writeFileSync(from, Buffer.concat(input));
  const streaming = ['--stream-mmap', '--stream-out-mmap', '--stream-from', from, '--stream-to', to];
  execFileSync('v4l2-ctl', ['-d', path, ...args, ...streaming], { stdio: 'pipe', timeout: 60_000 });
  return readFileSync(to);
}
