// Long runs on two cameras at once, which must leave a process as large as they found it.
import assert from 'node:assert/strict';
import { setImmediate as tick } from 'node:timers/promises';
import { descriptors, held, mappings } from '../device/support/resources.js';
import { take } from './frames.js';

export const MODE = { width: 320, height: 180, fps: 120 };
const MIB = 2 ** 20;

/** Every way of getting frames from vivid. */
export const WAYS = [
  {},
  { zeroCopy: true },
  { memory: 'userptr', zeroCopy: true },
  { exportDmabuf: true },
  { memory: 'read' },
];

async function usage() {
  for (let round = 0; round < 3; round++) {
    globalThis.gc();
    await tick();
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  const spans = mappings().map((line) => line.split(/[- ]/, 2).map((address) => Number.parseInt(address, 16)));
  const mapped = spans.reduce((sum, [start, end]) => sum + end - start, 0);
  return { heapUsed, arrayBuffers, mapped, descriptors: descriptors().length, held: held() };
}

/** Over 10,000 frames or 500 starts, each bound is far below what a leak of one buffer or frame a round would add. */
async function assertFlat(run, warmUp, count) {
  await run(warmUp);
  const before = await usage();
  await run(count);
  const after = await usage();
  const growth = Object.fromEntries(
    ['heapUsed', 'arrayBuffers', 'mapped'].map((key) => [key, (after[key] - before[key]) / MIB]),
  );
  assert.deepEqual([after.descriptors, after.held], [before.descriptors, before.held]);
  assert.ok(growth.heapUsed < 1.5 && growth.arrayBuffers < 1.5 && growth.mapped < 32, JSON.stringify(growth));
}

/** The first camera copies its frames, and the second lends them. */
export async function assertFlatThroughFrames(cameras, mode, count) {
  const streams = cameras.map((camera, at) => camera.frames({ ...mode, buffers: 8, zeroCopy: at > 0 }));
  const read = async (stream, frames) => {
    for (let left = frames; left > 0; left--) assert.ok((await stream.next()).value.data.length >= 320 * 180);
  };
  await assertFlat((frames) => Promise.all(streams.map((stream) => read(stream, frames / 2))), 600, count);
  await Promise.all(streams.map((stream) => stream.close()));
}

export async function assertFlatThroughStarts(cameras, mode, ways, count) {
  const restart = async (camera, starts) => {
    for (let round = 0; round < starts; round++) await take(camera.frames({ ...mode, ...ways[round % ways.length] }));
  };
  const run = (starts) => Promise.all(cameras.map((camera) => restart(camera, starts / 2)));
  await assertFlat(run, Math.max(count / 10, 2 * ways.length), count);
}
