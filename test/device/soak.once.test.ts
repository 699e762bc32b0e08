import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { setImmediate as tick } from 'node:timers/promises';
import { take } from '../support/frames.js';
import { descriptors, held, mappings } from './support/resources.js';
import { useVivid } from './support/vivid.js';

const MODE = { width: 320, height: 180, pixelFormat: 'GREY', fps: 120 };
const MIB = 2 ** 20;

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

/** Each bound is far below what a leak of one buffer, or of one frame object, a round would add. */
function assertFlat(t, before, after) {
  const growth = Object.fromEntries(
    ['heapUsed', 'arrayBuffers', 'mapped'].map((key) => [key, (after[key] - before[key]) / MIB]),
  );
  t.diagnostic(`growth in MiB: ${JSON.stringify(growth)}`);
  assert.deepEqual([after.descriptors, after.held], [before.descriptors, before.held]);
  assert.ok(growth.heapUsed < 1.5 && growth.arrayBuffers < 1.5 && growth.mapped < 32, JSON.stringify(growth));
}

describe('a soak', () => {
  const vivid = useVivid();

  it('stays flat through 10,000 frames', async (t) => {
    const streams = [
      (await vivid.open()).frames({ ...MODE, buffers: 8 }),
      (await vivid.open('capture-mplane')).frames({ ...MODE, buffers: 8, zeroCopy: true }),
    ];
    const run = (count) =>
      Promise.all(
        streams.map(async (stream) => {
          for (let left = count / streams.length; left > 0; left--)
            assert.equal((await stream.next()).value.data.length, 320 * 180);
        }),
      );
    await run(600);
    const before = await usage();
    await run(10_000);
    assertFlat(t, before, await usage());
  });

  it('stays flat through 500 starts and stops', async (t) => {
    const cameras = [await vivid.open(), await vivid.open('capture-mplane')];
    const ways = [
      {},
      { zeroCopy: true },
      { memory: 'userptr', zeroCopy: true },
      { exportDmabuf: true },
      { memory: 'read' },
    ];
    const run = (count) =>
      Promise.all(
        cameras.map(async (camera) => {
          for (let round = 0; round < count / cameras.length; round++)
            await take(camera.frames({ ...MODE, ...ways[round % ways.length] }));
        }),
      );
    await run(50);
    const before = await usage();
    await run(500);
    assertFlat(t, before, await usage());
  });
});
