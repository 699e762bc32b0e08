import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { describe, it } from 'node:test';
import { setTimeout as sleep, setImmediate as tick } from 'node:timers/promises';
import fc from 'fast-check';
import { V4L2Error } from '../../src/index.js';
import { V4L2_BUF_FLAG_TIMESTAMP_COPY, VIDIOC_DQBUF, VIDIOC_STREAMOFF, VIDIOC_STREAMON } from '../../src/raw.js';
import { DONE, drain, next, take } from '../support/frames.js';
import { twin } from './support/devices.js';

const TINY = { pixelFormat: 'YUYV', width: 32, height: 32 };
const sequences = (frames) => frames.map(({ sequence }) => sequence);

/** A feed, and a log of each time that its stream went on or off. */
async function shared(options = {}, pace = 'on-demand') {
  const camera = await twin('pi-camera-legacy', { pace });
  const log = [];
  for (const [request, word] of [
    [VIDIOC_STREAMON, 'on'],
    [VIDIOC_STREAMOFF, 'off'],
  ]) {
    camera.intercept(request, ({ pass }) => pass() || (log.push(word) && 0));
  }
  return { camera, log, feed: camera.share({ ...TINY, ...options }) };
}

describe('a feed', () => {
  it('runs one stream from the first consumer to the last, and gives each every frame', async () => {
    const { camera, feed, log } = await shared();
    const idle = feed.frames();
    await camera.snapshot();
    log.length = 0;
    const [few, many, still] = await Promise.all([take(feed.frames(), 3), take(feed.frames(), 9), feed.snapshot()]);
    assert.deepEqual(log, ['on', 'off']);
    assert.deepEqual(sequences(many), [0, 1, 2, 3, 4, 5, 6, 7, 8]);
    assert.ok(few.every((frame, at) => frame === many[at]));
    const same = many[still.sequence];
    assert.deepEqual(still, same);
    assert.notEqual(still.data.buffer, same.data.buffer);
    assert.equal((await idle.start()).format.width, 32);
    assert.deepEqual(log, ['on', 'off', 'on']);
  });

  it('keeps only the newest frame for a slow consumer, and counts its losses alone', async () => {
    const { camera, feed } = await shared({ fps: 1 });
    const [slow, fast] = [feed.frames(), feed.frames()];
    await Promise.all([next(slow), next(fast)]);
    camera.simulate.damage();
    camera.simulate.drop(2);
    const last = (await next(fast, 20)).at(-1);
    assert.equal((await next(slow))[0], last);
    assert.deepEqual(fast.stats, { delivered: 21, dropped: 2, damaged: 1, skipped: 0 });
    assert.deepEqual(slow.stats, { delivered: 2, dropped: 2, damaged: 1, skipped: 19 });
    const late = feed.frames();
    await take(late);
    await next(fast, 3);
    assert.deepEqual(late.stats, { delivered: 1, dropped: 0, damaged: 0, skipped: 0 });
  });

  it('reads nothing while nobody waits', async () => {
    const { feed } = await shared();
    const frames = feed.frames();
    await next(frames);
    for (let turn = 0; turn < 20; turn++) await tick();
    assert.deepEqual(frames.stats, { delivered: 1, dropped: 0, damaged: 0, skipped: 0 });
  });

  it('gives no picture from before a pause, whoever paused', async () => {
    const { feed } = await shared({ fps: 90 }, 'realtime');
    const frames = feed.frames();
    await next(frames);
    const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
    for (const [pause, read] of [
      [sleep, () => next(frames)],
      [block, () => take(feed.frames())],
    ]) {
      await pause(150);
      const since = process.hrtime.bigint() - 30_000_000n;
      assert.ok((await read())[0].timestamp > since);
    }
    const since = process.hrtime.bigint();
    assert.ok((await feed.snapshot()).timestamp >= since);
    await feed.close();
  });

  it('starts anew for a consumer that joins while it stops', async () => {
    const { feed, log } = await shared();
    const first = feed.frames();
    await next(first);
    const closing = first.close();
    assert.deepEqual(sequences(await take(feed.frames(), 2)), [0, 1]);
    await closing;
    assert.deepEqual(log, ['on', 'off', 'on', 'off']);
  });

  it('is closed only once the device is free, though a newcomer was still in line', async () => {
    const { camera, feed, log } = await shared();
    const first = feed.frames();
    await next(first);
    const send = camera.handle.ioctl.bind(camera.handle);
    camera.handle.ioctl = (...args) => tick().then(() => send(...args));
    void first.close();
    const read = feed.frames().next();
    await feed.close();
    assert.deepEqual(log, ['on', 'off']);
    assert.deepEqual(await read, DONE);
  });

  it('takes a snapshot whatever the timestamps say', async () => {
    const { camera, feed } = await shared();
    camera.tamper(VIDIOC_DQBUF, (buffer) => {
      buffer.flags = V4L2_BUF_FLAG_TIMESTAMP_COPY;
      buffer.timestamp = { tv_sec: 1n, tv_usec: 0n };
    });
    assert.equal((await feed.snapshot()).sequence, 0);
    await feed.frames().start();
    assert.equal((await feed.snapshot()).sequence, 2);
  });

  it('tells each consumer of a fault once, with the device free, and then starts again', async () => {
    const { camera, feed, log } = await shared();
    const [busy, waiting] = [feed.frames(), feed.frames()];
    await Promise.all([next(busy), next(waiting)]);
    camera.simulate.fail('VIDIOC_DQBUF', 'EIO');
    const [first, second, snapshot] = await Promise.allSettled([waiting.next(), waiting.next(), feed.snapshot()]);
    assert.deepEqual([first.reason.code, second.value, snapshot.reason.code], ['EIO', DONE, 'EIO']);
    assert.ok(first.reason instanceof V4L2Error && first.reason.ioctl === 'VIDIOC_DQBUF');
    assert.deepEqual(log, ['on', 'off']);
    const fresh = feed.frames();
    await next(fresh);
    await assert.rejects(busy.next(), { code: 'EIO', message: first.reason.message });
    assert.deepEqual(await busy.next(), DONE);
    await take(fresh);
    assert.deepEqual(log, ['on', 'off', 'on', 'off']);
  });

  it('tells each of a failed start, a timeout and an unplug', async () => {
    const { camera, feed } = await shared({ timeout: 20 });
    const codes = async () =>
      (await Promise.allSettled([drain(feed.frames()), feed.frames().next(), feed.snapshot()])).map(
        ({ reason }) => reason?.code,
      );
    camera.simulate.fail('VIDIOC_STREAMON', 'ENOSPC');
    assert.deepEqual(await codes(), Array(3).fill('ENOSPC'));
    camera.simulate.stall();
    assert.deepEqual(await codes(), Array(3).fill('ETIMEDOUT'));
    await feed.frames().start();
    camera.simulate.unplug();
    assert.deepEqual(await codes(), Array(3).fill('ENODEV'));
    await assert.rejects(feed.frames().start(), { code: 'ENODEV' });
  });

  it("ends one consumer on its signal, and all on the feed's", async () => {
    const [own, whole] = [new AbortController(), new AbortController()];
    const { feed, log } = await shared({ signal: whole.signal });
    const [one, other] = [feed.frames({ signal: own.signal }), feed.frames()];
    await Promise.all([next(one), next(other)]);
    const waits = [drain(one), feed.snapshot({ signal: own.signal })].map((wait) => wait.catch((reason) => reason));
    own.abort('mine');
    assert.deepEqual(await Promise.all(waits), ['mine', 'mine']);
    await next(other, 2);
    whole.abort('all');
    for (const read of [() => other.next(), () => feed.snapshot()]) await assert.rejects(read, (why) => why === 'all');
    assert.equal(feed.status.state, 'closed');
    assert.deepEqual(log, ['on', 'off']);
    for (const { signal } of [own, whole]) assert.equal(getEventListeners(signal, 'abort').length, 0);
  });

  it('ends loops quietly when it or its device closes, and refuses newcomers', async () => {
    for (const [closer, code] of [
      ['feed', 'EPIPE'],
      ['camera', 'EBADF'],
    ]) {
      const parts = await shared();
      const frames = parts.feed.frames();
      await next(frames);
      const [loop, snapshot] = [drain(frames), assert.rejects(parts.feed.snapshot({ settle: 60_000 }), { code })];
      await parts[closer].close();
      assert.deepEqual(parts.log, ['on', 'off']);
      await Promise.all([loop, snapshot]);
      await assert.rejects(parts.feed.frames().next(), { code });
      await assert.rejects(frames.start(), { code });
    }
  });

  it('settles every call and frees the device, whatever the order of events', async () => {
    const acts = ['read', 'read', 'start', 'leave', 'abort', 'snapshot', 'fault', 'microtask', 'tick'];
    const steps = fc.array(fc.tuple(fc.constantFrom(...acts), fc.nat(2)), { maxLength: 30, size: 'max' });
    const property = fc.asyncProperty(steps, async (script) => {
      const { camera, feed, log } = await shared();
      const seats = [];
      const calls = [];
      const watch = (call) => calls.push(call.catch((error) => error.code));
      for (const [act, at] of script) {
        const controller = new AbortController();
        seats[at] ??= { controller, frames: feed.frames({ signal: controller.signal }) };
        const { frames } = seats[at];
        if (act === 'read') watch(frames.next());
        if (act === 'start') watch(frames.start());
        if (act === 'snapshot') watch(feed.snapshot());
        if (act === 'fault') camera.simulate.fail('VIDIOC_DQBUF', 'EIO');
        if (act === 'leave') watch(frames.close());
        if (act === 'abort') seats[at].controller.abort();
        if (act === 'leave' || act === 'abort') seats[at] = undefined;
        if (act === 'microtask' || act === 'tick') await (act === 'tick' && tick());
      }
      assert.ok(!(await Promise.all(calls)).includes('EBUSY'));
      await Promise.all(seats.map((seat) => seat?.frames.close()));
      assert.match(log.join(''), /^(onoff)*$/);
    });
    await fc.assert(property, { numRuns: 40 });
  });

  it('refuses bad options at once', async () => {
    const { camera, feed } = await shared();
    for (const options of [{ zeroCopy: true }, { exportDmabuf: true }, { widht: 1 }, camera.chooseMode()]) {
      assert.throws(() => camera.share(options), TypeError);
    }
    for (const options of [{ width: 640 }, { signal: 1 }]) {
      assert.throws(() => feed.frames(options), TypeError);
      await assert.rejects(feed.snapshot(options), TypeError);
    }
    await assert.rejects(feed.snapshot({ settle: -1 }), RangeError);
  });
});
