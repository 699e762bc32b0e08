import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { DONE, drain, missingFrom, next, take, until } from '../support/frames.js';
import { checkStreamModel } from '../support/stream-model.js';
import { held, leavingNothing } from './support/resources.js';
import { SMALL, unplug, useVivid } from './support/vivid.js';

describe('faults', () => {
  const vivid = useVivid();

  /** Runs `work` on a camera, after which nothing may be held and another format must stream at once. */
  async function recovers(work) {
    const camera = await vivid.open();
    await leavingNothing(() => work(camera));
    await camera.controls.set({ percentage_of_dropped_buffers: 0 });
    assert.equal((await camera.snapshot({ pixelFormat: 'GREY', width: 640, height: 360 })).data.length, 640 * 360);
  }

  for (const ioctl of ['REQBUFS', 'QBUF', 'STREAMON']) {
    it(`recovers from ${ioctl} failing at the start`, () =>
      recovers(async (camera) => {
        await camera.controls.set({ [`inject_vidioc_${ioctl.toLowerCase()}_error`]: true });
        const stream = camera.frames({ ...SMALL, zeroCopy: true });
        await assert.rejects(stream.next(), {
          name: 'V4L2Error',
          code: 'EINVAL',
          ioctl: `VIDIOC_${ioctl}`,
          path: '/dev/video0',
        });
        assert.deepEqual(await stream.next(), DONE);
      }));
  }

  for (const [control, failure] of [
    ['inject_vidioc_qbuf_error', { code: 'EINVAL', ioctl: 'VIDIOC_QBUF' }],
    ['inject_fatal_streaming_error', { code: 'EIO' }],
  ]) {
    it(`recovers from ${control} in mid-stream`, () =>
      recovers(async (camera) => {
        const stream = camera.frames(SMALL);
        await next(stream);
        await camera.controls.set({ [control]: true });
        await assert.rejects(drain(stream), failure);
      }));
  }

  it('is untouched by a fault in the request API, which it does not use', async () => {
    const camera = await vivid.open();
    await camera.controls.set({ inject_req_validate_error: true });
    await take(camera.frames(SMALL), 2);
  });

  it('skips and counts a damaged frame, or delivers it if asked to', async () => {
    const camera = await vivid.open();
    await camera.controls.set({ inject_v4l2_buf_flag_error: true });
    const stream = camera.frames({ ...SMALL, buffers: 2 });
    assert.ok((await take(stream, 4)).every(({ flags }) => !flags.includes('ERROR')));
    assert.equal(stream.stats.damaged, 1);
    await camera.controls.set({ inject_v4l2_buf_flag_error: true });
    assert.ok((await take(camera.frames({ includeDamaged: true })))[0].flags.includes('ERROR'));
  });

  it('counts dropped frames across the wrap of the sequence', async () => {
    const camera = await vivid.open();
    await camera.controls.set({ wrap_sequence_number: true, percentage_of_dropped_buffers: 30 });
    const stream = camera.frames(SMALL);
    const seen = [];
    await until(stream, ({ sequence }) => seen.push({ sequence }) && sequence < 2 ** 31 && sequence > 5);
    assert.ok(seen[0].sequence > 2 ** 31);
    const { delivered, dropped } = stream.stats;
    assert.ok(dropped > 0);
    assert.deepEqual([delivered, dropped], [seen.length, missingFrom(seen)]);
  });

  it('gives a timestamp that is about to wrap in full', async () => {
    const camera = await vivid.open();
    await camera.controls.set({ wrap_timestamp: '32 Bit' });
    assert.equal((await camera.snapshot(SMALL)).timestamp / 100_000_000_000n, 2n ** 31n / 100n);
    if (process.env.V4L2_FFI_TIME32) return;
    await camera.controls.set({ wrap_timestamp: '64 Bit' });
    assert.equal((await camera.snapshot()).timestamp / 100_000_000_000n, 2n ** 63n / 100_000_000_000n);
  });

  it('times out when frames stop, but waits for a slow rate', () =>
    recovers(async (camera) => {
      await take(camera.frames({ ...SMALL, fps: 1 }), 2);
      await camera.controls.set({ percentage_of_dropped_buffers: 100 });
      await assert.rejects(camera.snapshot({ timeout: 200 }), {
        code: 'ETIMEDOUT',
        message: /no frame came for 200 ms/,
      });
    }));

  it('recovers from a throw in the loop, and from an abort with readers waiting', () =>
    recovers(async (camera) => {
      await assert.rejects(async () => {
        for await (const _ of camera.frames(SMALL)) throw new Error('mine');
      }, /mine/);
      await camera.controls.set({ percentage_of_dropped_buffers: 100 });
      const controller = new AbortController();
      const stream = camera.frames({ signal: controller.signal });
      await stream.start();
      const readers = Promise.allSettled([stream.next(), stream.next()]);
      controller.abort('enough');
      assert.deepEqual(await readers, [
        { status: 'rejected', reason: 'enough' },
        { status: 'fulfilled', value: DONE },
      ]);
    }));

  it('ends a pending read when the device closes', () =>
    leavingNothing(async () => {
      const camera = await vivid.open();
      await camera.controls.set({ percentage_of_dropped_buffers: 100 });
      const stream = camera.frames({ ...SMALL, timeout: Infinity });
      await stream.start();
      assert.deepEqual(await Promise.all([stream.next(), camera.close()]), [DONE, undefined]);
    }));

  it('says EBUSY while another descriptor streams, and disturbs nothing', async () => {
    const [owner, other] = [await vivid.open(), await vivid.open()];
    const stream = owner.frames(SMALL);
    await stream.start();
    for (const memory of ['mmap', 'read']) {
      await assert.rejects(other.snapshot({ fps: 5, memory }), {
        code: 'EBUSY',
        errno: -16,
        message: /in use by another stream/,
      });
    }
    assert.equal((await other.getStreamParams()).timePerFrame.denominator, 60);
    assert.equal((await other.inputs()).length, 4);
    await next(stream, 2);
  });

  for (const [how, disconnect] of [
    ['unbound', () => unplug()],
    ['told to disconnect', (camera) => camera.controls.set({ disconnect: true })],
  ]) {
    it(`gives each waiter one ENODEV when the driver is ${how}`, () =>
      leavingNothing(async () => {
        const camera = await vivid.open();
        const [stream, events] = [camera.frames({ ...SMALL, zeroCopy: true }), camera.events()];
        await events.ready;
        const [frame] = await next(stream);
        const waiters = [stream, events].map((each) =>
          assert.rejects(drain(each), { code: 'ENODEV', message: /unplugged/ }),
        );
        await disconnect(camera);
        await Promise.all(waiters);
        assert.deepEqual([await stream.next(), await events.next()], [DONE, DONE]);
        assert.deepEqual(held().mapped, []);
        assert.equal(frame.data[0], 0);
        await assert.rejects(camera.getFormat(), { code: 'ENODEV' });
        await camera.close();
      }));
  }

  it('follows its model through random sequences of calls', () => {
    const before = held();
    const rig = {
      mode: SMALL,
      open: () => vivid.open(),
      failNextStart: (camera) => camera.controls.set({ inject_vidioc_streamon_error: true }),
      assertNothingHeld: () => assert.deepEqual(held(), before),
    };
    return checkStreamModel(rig, 10);
  });
});
