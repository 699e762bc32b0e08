import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { VIDIOC_DQBUF } from '../../src/raw.js';
import { DONE, next, take } from '../support/frames.js';
import { twin } from './support/devices.js';

const TINY = { pixelFormat: 'YUYV', width: 32, height: 32 };
const FRAME_BYTES = 32 * 32 * 2;
const sequences = (frames) => frames.map(({ sequence }) => sequence);
const run = (first, length) => Array.from({ length }, (_, at) => first + at);
const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

async function shared(t, options = {}, pace = 'on-demand') {
  const camera = await twin('pi-camera-legacy', { pace });
  t.after(() => camera.close());
  return { camera, feed: camera.share({ ...TINY, ...options }) };
}

/** Stamps each frame `milliseconds` after the one before, so that a test need not wait that long. */
function stampEvery(camera, milliseconds) {
  const start = process.hrtime.bigint();
  camera.tamper(VIDIOC_DQBUF, (buffer) => {
    const time = start + BigInt(Math.round(buffer.sequence * milliseconds * 1e6));
    buffer.timestamp = { tv_sec: time / 1_000_000_000n, tv_usec: (time % 1_000_000_000n) / 1000n };
  });
}

describe("a consumer's queue", () => {
  for (const [options, kept] of [
    [{ queue: 60 }, 20],
    [{ queue: 5 }, 5],
    [{ queue: Infinity, queueBytes: 3.5 * FRAME_BYTES }, 3],
  ]) {
    it(`keeps the newest ${kept} of 20 frames with ${Object.entries(options).join(' ')}`, async (t) => {
      const { camera, feed } = await shared(t);
      const [slow, fast] = [feed.frames(options), feed.frames()];
      await Promise.all([slow.start(), next(fast, 20)]);
      camera.simulate.fail('VIDIOC_DQBUF', 'EIO');
      await assert.rejects(fast.next(), { code: 'EIO' });
      assert.deepEqual(sequences(await next(slow, kept)), run(20 - kept, kept));
      await assert.rejects(slow.next(), { code: 'EIO' });
      assert.deepEqual(slow.stats, { delivered: kept, dropped: 0, damaged: 0, skipped: 20 - kept });
    });
  }

  it('fills while its consumer is the only one, and is emptied by a close', async (t) => {
    const { feed } = await shared(t, { fps: 90, buffers: 32 }, 'realtime');
    const frames = feed.frames({ queue: 1000 });
    const [first] = await next(frames);
    await sleep(200);
    assert.deepEqual(sequences(await next(frames, 10)), run(first.sequence + 1, 10));
    await feed.close();
    assert.deepEqual(await frames.next(), DONE);
  });
});

describe("a consumer's fps", () => {
  for (const [fps, expected] of [
    [10, [0, 3, 6, 9, 12]],
    [12, [0, 2, 5, 7, 10]],
    [0.1, [0, 300, 600]],
    [30, [0, 1, 2, 3, 4]],
    [1000, [0, 1, 2, 3, 4]],
  ]) {
    it(`takes ${fps} a second of 30`, async (t) => {
      const { camera, feed } = await shared(t, { fps: 30 });
      stampEvery(camera, 33.34);
      const frames = feed.frames({ fps });
      assert.deepEqual(sequences(await take(frames, expected.length)), expected);
      assert.equal(frames.stats.skipped, expected.at(-1) + 1 - expected.length);
    });
  }
});

describe("a feed's history", () => {
  it('starts a consumer in the past, with no frame twice and none missing', async (t) => {
    const { camera, feed } = await shared(t, { fps: 30, history: 1010 });
    stampEvery(camera, 100);
    const { sequence } = (await next(feed.frames(), 50)).at(-1);
    assert.deepEqual(feed.stats, { outages: 0, historyFrames: 11, historyBytes: 11 * FRAME_BYTES, overflowed: 0 });
    const frames = feed.frames({ before: 5000 });
    assert.deepEqual(sequences(await take(frames, 30)), run(sequence - 10, 30));
    await feed.close();
    assert.equal(feed.stats.historyBytes, 0);
  });

  it('is kept with no consumer, and gives only as much as is asked for', async (t) => {
    const { feed } = await shared(t, { fps: 90, history: 60_000 }, 'realtime');
    while (feed.stats.historyFrames < 30) await sleep(20);
    const asked = process.hrtime.bigint();
    const [[recent], [oldest]] = await Promise.all([150, 60_000].map((before) => take(feed.frames({ before }))));
    assert.ok(recent.timestamp >= asked - 150_000_000n && recent.sequence > oldest.sequence);
    assert.ok(oldest.timestamp < asked - 150_000_000n);
  });

  it('stays within its bytes, and counts what overflows', async (t) => {
    const { feed } = await shared(t, { history: 60_000, historyBytes: 4 * FRAME_BYTES });
    const { sequence } = (await next(feed.frames(), 10)).at(-1);
    const { historyFrames, overflowed } = feed.stats;
    assert.deepEqual([historyFrames, overflowed], [4, sequence + 1 - 4]);
  });

  it('is needed for `before`, and bad limits are refused', async (t) => {
    const { camera, feed } = await shared(t);
    assert.throws(() => feed.frames({ before: 2000 }), /open it with \{ history: 2000 \}/);
    for (const options of [{ queue: -1 }, { queue: 1.5 }, { fps: 0 }, { queueBytes: 0 }, { before: -1 }]) {
      assert.throws(() => feed.frames(options), RangeError);
    }
    for (const options of [{ history: Infinity }, { historyBytes: 0 }])
      assert.throws(() => camera.share(options), RangeError);
  });
});

describe("a feed's timeout", () => {
  for (const options of [{}, { queue: 5 }]) {
    it(`bounds only a wait, ${options.queue ? 'with' : 'without'} a queue`, async (t) => {
      const { camera, feed } = await shared(t, { timeout: 60 });
      const frames = feed.frames(options);
      await next(frames);
      camera.simulate.stall();
      await sleep(200);
      const read = frames.next();
      camera.simulate.resume();
      assert.equal((await read).done, false);
      camera.simulate.stall();
      await sleep(40);
      const since = performance.now();
      await assert.rejects(next(frames, 20), { code: 'ETIMEDOUT' });
      assert.ok(performance.now() - since >= 55);
    });
  }
});

describe('a newcomer to a feed whose event loop was blocked', () => {
  for (const [name, join] of [
    ['a snapshot', (feed) => feed.snapshot()],
    ['a consumer', async (feed) => (await take(feed.frames()))[0]],
  ]) {
    it(`skips what piled up, as ${name}, and the others lose nothing`, async (t) => {
      const { feed } = await shared(t, { fps: 30, buffers: 32 }, 'realtime');
      const frames = feed.frames();
      const [first] = await next(frames);
      const rest = next(frames, 10);
      block(200);
      const since = process.hrtime.bigint() - 40_000_000n;
      assert.ok((await join(feed)).timestamp > since);
      assert.deepEqual(sequences(await rest), run(first.sequence + 1, 10));
    });
  }
});

describe('the status of a shared camera', () => {
  it('follows its consumers and its faults', async (t) => {
    const { camera, feed } = await shared(t);
    const states = [];
    const stop = feed.onStatus(({ state, error, info }) =>
      states.push([state, error?.code ?? info?.format.width].join(' ').trim()),
    );
    await take(feed.frames());
    camera.simulate.fail('VIDIOC_STREAMON', 'EBUSY');
    await assert.rejects(feed.snapshot());
    stop();
    await feed.close();
    assert.deepEqual(states, ['starting', 'live 32', 'idle', 'starting', 'busy EBUSY', 'idle']);
    assert.deepEqual([feed.status.state, feed.stats.outages], ['closed', 1]);
  });
});
