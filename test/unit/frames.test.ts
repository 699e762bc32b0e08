import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { describe, it } from 'node:test';
import * as raw from '../../src/raw.js';
import { next, take } from '../support/frames.js';
import { twin } from './support/devices.js';

const SMALL = { width: 160, height: 120 };

describe("a frame's clock", () => {
  const { V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC: MONOTONIC, V4L2_BUF_FLAG_TIMESTAMP_COPY: COPY } = raw;
  const now = () => process.hrtime.bigint() / 1000n;
  const frozen = 10n ** 15n;

  for (const [what, flags, microseconds, clocks] of [
    ['true', MONOTONIC, (at) => now() + at, ['monotonic', 'monotonic']],
    ['zero', MONOTONIC, () => 0n, ['arrival', 'arrival']],
    ['frozen', MONOTONIC, () => frozen, ['unknown', 'arrival']],
    ['on the wall clock', MONOTONIC, (at) => BigInt(Date.now()) * 1000n + at, ['unknown', 'unknown']],
    ['on no named clock', 0, (at) => now() + at, ['arrival', 'arrival']],
    ['copied', COPY, () => 0n, ['writer', 'writer']],
    ['copied, and also flagged monotonic', COPY | MONOTONIC, () => frozen, ['writer', 'writer']],
  ]) {
    it(`is ${clocks[1]} where timestamps are ${what}`, async () => {
      const camera = await twin('c920');
      const given = [];
      camera.tamper(raw.VIDIOC_DQBUF, (buffer) => {
        const time = microseconds(BigInt(given.length));
        given.push(time * 1000n);
        Object.assign(buffer, { flags, timestamp: { tv_sec: time / 1_000_000n, tv_usec: time % 1_000_000n } });
      });
      const before = process.hrtime.bigint();
      for (const [at, { clock, timestamp }] of (await take(camera.frames(SMALL), 2)).entries()) {
        assert.equal(clock, clocks[at]);
        if (clock === 'arrival') assert.ok(timestamp > before && timestamp < process.hrtime.bigint());
        else assert.equal(timestamp, given[at]);
      }
    });
  }
});

describe('a frame', () => {
  it('is released once its buffer has gone back, and never if it is a copy', async () => {
    const camera = await twin('c920');
    const stream = camera.frames({ ...SMALL, zeroCopy: true });
    const [first, second] = await next(stream, 2);
    assert.deepEqual([first.released, second.released], [true, false]);
    second.release();
    const wasReleased = second.released;
    const [last] = await take(stream);
    const [copy] = await take(camera.frames());
    copy.release();
    assert.deepEqual([wasReleased, last.released, copy.released], [true, true, false]);
  });
});

describe('a snapshot', () => {
  it('fails if no JPEG is whole, and so does a stream, in time', async () => {
    const camera = await twin('ms2109', { frames: [Uint8Array.of(0xff, 0xd8, 0xff)] });
    await assert.rejects(camera.snapshot(), { code: 'EIO', message: /none of 30 frames was a whole JPEG/ });
    await assert.rejects(take(camera.frames({ timeout: 100 })), { code: 'ETIMEDOUT', message: /only damaged frames/ });
  });
});

describe('a driver that takes other formats than it lists', () => {
  it('streams in its current one, and offers that', async () => {
    const camera = await twin('c920');
    camera.intercept(raw.VIDIOC_ENUM_FMT, () => 'EINVAL');
    assert.equal((await camera.snapshot({ ...SMALL, pixelFormat: 'YUYV' })).pixelFormat, 'YUYV');
    for (const refusal of [undefined, 'EINVAL', 'ENOTTY']) {
      if (refusal) camera.intercept(raw.VIDIOC_S_FMT, () => refusal);
      await assert.rejects(camera.snapshot({ pixelFormat: 'NV12' }), /asked for NV12 .* it offers YUYV \(/);
    }
    assert.equal((await camera.snapshot({ width: 1 })).width, (await camera.getFormat()).width);
  });
});

describe('a signal', () => {
  it('ends a call that still waits for its turn, and the calls behind it keep their order', async () => {
    const camera = await twin('c920');
    camera.simulate.stall();
    const ahead = camera.snapshot({ ...SMALL, timeout: Infinity });
    const stop = new AbortController();
    const { signal } = stop;
    const events = camera.events({ signal });
    const waiting = [
      camera.snapshot({ signal }),
      camera.frames({ signal }).next(),
      camera.frames({ signal }).start(),
      camera.output({ signal }).write(new Uint8Array(1)),
      camera.controls.watch({ signal }).ready,
      events.ready,
      events.next(),
    ];
    const behind = camera.getFormat();
    const unread = camera.frames();
    const read = unread.next();
    await unread.close();
    assert.equal((await read).done, true);
    stop.abort('enough');
    await Promise.all(waiting.map((call) => assert.rejects(call, (reason) => reason === 'enough')));
    assert.equal(getEventListeners(signal, 'abort').length, 0);
    camera.simulate.resume();
    assert.equal((await behind).width, (await ahead).width);
  });
});
