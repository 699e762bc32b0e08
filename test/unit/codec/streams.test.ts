import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { PassThrough } from 'node:stream';
import { describe, it } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { openConverter, openDecoder, openEncoder } from '../../../src/codec/index.js';
import { openVirtual } from '../../../src/virtual/index.js';
import { DONE, next, take } from '../../support/frames.js';
import { all, endless, failingAfter, untilFailure } from '../../support/sources.js';
import { header, slice } from './simulated/stream.js';
import { pictures, SIZE, simulatedDecoder, simulatedEncoder } from './support.js';

const frames = pictures(3);
const kinds = {
  async encoder() {
    const { encoder, device } = await simulatedEncoder({ holds: 1 });
    return { codec: encoder, device, run: encoder.encode.bind(encoder), items: frames };
  },
  async decoder() {
    const { decoder, device } = await simulatedDecoder({ holds: 1 });
    const items = frames.map((data) => ({ data: Buffer.concat([header(SIZE), slice(data)]), timestamp: 0n }));
    return { codec: decoder, device, run: decoder.decode.bind(decoder), items };
  },
};

for (const [kind, open] of Object.entries(kinds)) {
  describe(`the ${kind}'s stream`, { concurrency: true }, () => {
    /** Runs `end` on a stream that has given a result, and checks what every ending promises. */
    async function ending(end, options = {}) {
      const opened = await open();
      const source = endless(opened.items);
      const stream = opened.run(source, options);
      await next(stream);
      await end(stream, opened);
      assert.deepEqual([source.isClosed, opened.device.isIdle], [true, true]);
      assert.deepEqual(await stream.next(), DONE);
      assert.equal((await all(opened.run(opened.items))).length, 3);
    }

    it('ends on a break', () => ending((stream) => take(stream)));

    it('ends on an abort, even while nobody reads', () => {
      const controller = new AbortController();
      const reason = new Error('enough');
      const abort = async (stream, { device }) => {
        controller.abort(reason);
        while (!device.isIdle) await setImmediate();
        await assert.rejects(stream.next(), reason);
        assert.deepEqual(getEventListeners(controller.signal, 'abort'), []);
      };
      return ending(abort, { signal: controller.signal });
    });

    it('ends on a stall', () => {
      const stall = async (stream, { device }) => {
        device.isStalled = true;
        await assert.rejects(all(stream), {
          code: 'ETIMEDOUT',
          message: new RegExp(`the ${kind} did nothing for 300 ms`),
        });
        device.isStalled = false;
      };
      return ending(stall, { timeout: 300 });
    });

    it('runs one stream at a time, and closes the source of a second', () =>
      ending(async (stream, { run }) => {
        const source = (await openVirtual()).frames();
        await assert.rejects(run(source).next(), { code: 'EBUSY' });
        assert.deepEqual(await source.next(), DONE);
        await take(stream);
      }));

    it('gives what came before the failure of a source, and then the failure', async () => {
      const { run, items, device } = await open();
      const failure = new Error('the source broke');
      const outcome = await untilFailure(run(failingAfter(items, failure)));
      assert.deepEqual([outcome.items.length, outcome.error, device.isIdle], [3, failure, true]);
    });

    it('ends on an unplug while it waits for its source', async () => {
      const { run, items, device } = await open();
      const source = new PassThrough({ objectMode: true });
      for (const item of items) source.write(item);
      const stream = run(source);
      await next(stream, 2);
      const waiting = stream.next();
      device.isUnplugged = true;
      device.wake();
      await assert.rejects(waiting, { code: 'ENODEV' });
      assert.deepEqual([source.destroyed, device.held.size], [true, 0]);
    });

    it('takes a silent source for no stall, and is aborted though that never yields', async () => {
      const { run, items, device } = await open();
      async function* stuck() {
        yield items[0];
        await new Promise(() => {});
      }
      const controller = new AbortController();
      setTimeout(() => controller.abort(), 100);
      await assert.rejects(all(run(stuck(), { signal: controller.signal, timeout: 20 })), { name: 'AbortError' });
      assert.ok(device.isIdle);
    });

    it('takes a source that blocks the event loop for no stall', async () => {
      const { run, items } = await open();
      function* slow() {
        for (const item of items) {
          Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
          yield item;
        }
      }
      assert.equal((await all(run(slow(), { buffers: 1, timeout: 20 }))).length, 3);
    });

    it('ends when its codec is closed', async () => {
      const { run, items, codec, device } = await open();
      const source = endless(items);
      const stream = run(source);
      await next(stream);
      await Promise.all([codec.close(), codec.close()]);
      assert.deepEqual([source.isClosed, device.isIdle, await stream.next()], [true, true, DONE]);
      await assert.rejects(run(items).next(), { code: 'EBADF' });
    });

    it('keeps a bounded number in flight for a slow consumer', async () => {
      const { run, items } = await open();
      const source = endless(items);
      let count = 0;
      for await (const _ of run(source)) {
        for (let turn = 0; turn < 20; turn++) await setImmediate();
        // Four buffers on each side, their results, one more in the device, and one item in hand.
        assert.ok(source.given - ++count <= 14, `${source.given - count} are in flight`);
        if (count === 60) break;
      }
    });
  });
}

describe('what a codec is given', () => {
  it('is refused with what was expected, after the frames before it have come out', async () => {
    const { encoder } = await simulatedEncoder();
    const [data] = frames;
    const cases = [
      [data.subarray(1), RangeError, /Expected a 36x20 NV12 frame of 1080 bytes, not 1079/],
      [new Uint8Array(1081), RangeError, /of 1080 bytes, not 1081/],
      [{ data, width: 20, height: 36 }, RangeError, /Expected a 36x20 NV12 frame, not 20x36 NV12/],
      [{ data, pixelFormat: 'YU12' }, RangeError, /NV12 frame, not 36x20 YU12/],
      [{ planes: [{ data, stride: 40 }] }, RangeError, /of 1200 bytes, not 1080/],
      [{ planes: [{ data, stride: 8 }] }, RangeError, /stride is 8/],
      [{ planes: [{ data }, { data }] }, RangeError, /not 1080 \+ 1080/],
      [{ data, timestamp: 5 }, TypeError, /timestamp must be a bigint/],
      [{ data, released: true }, TypeError, /released/],
      [null, TypeError, /must be a Uint8Array/],
    ] as const;
    for (const [frame, type, message] of cases) {
      const { items, error } = await untilFailure(encoder.encode([data, frame]));
      assert.deepEqual([items.length, error.constructor], [1, type]);
      assert.match(error.message, message);
    }
  });

  it('is counted as damaged if it loses its bytes while it waits for a buffer', async () => {
    const { encoder, device } = await simulatedEncoder();
    const lent = { data: frames[1], released: false };
    const stream = encoder.encode([frames[0], lent], { buffers: 1 });
    device.isStalled = true;
    const packets = all(stream);
    while (stream.stats.taken < 2) await setImmediate();
    lent.released = true;
    device.isStalled = false;
    device.wake();
    assert.deepEqual([(await packets).length, stream.stats.damaged], [1, 1]);
  });

  it('is refused by a decoder if it is no packet of its codec, or too large', async () => {
    const { decoder } = await simulatedDecoder();
    const refusal = (packet, pattern) => assert.rejects(all(decoder.decode([packet])), pattern);
    await refusal('text', TypeError);
    await refusal({ data: frames[0], pixelFormat: 'YUYV' }, /RangeError: Expected a packet of H264/);
    await refusal(slice(new Uint8Array(20_000)), /RangeError: Expected a packet of at most 16384 bytes/);
  });

  it('is checked before a device is looked for', async () => {
    const format = { ...SIZE, pixelFormat: 'NV12' };
    await assert.rejects(openEncoder({ ...format, codec: 'H264', bitRate: 1 }), /TypeError.*bitRate/);
    await assert.rejects(openEncoder(format), /TypeError: codec must be/);
    await assert.rejects(openEncoder({ ...format, codec: 'H264', width: 0 }), /RangeError: width/);
    await assert.rejects(openEncoder({ ...format, codec: 'H264', fps: 0 }), /RangeError: fps/);
    await assert.rejects(openDecoder({ codec: 'H264', path: 3 }), /TypeError: path/);
    await assert.rejects(openConverter({ from: format }), /TypeError: to must be an object/);
    const { encoder } = await simulatedEncoder();
    assert.throws(() => encoder.encode(frames[0]), /TypeError.*put them in an array/);
    assert.throws(() => encoder.encode(Promise.resolve(frames)), TypeError);
    assert.throws(() => encoder.encode(frames, { timeOut: 1 }), TypeError);
  });
});
