import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { open } from 'v4l2-ffi';
import { V4L2_BUF_TYPE_VIDEO_CAPTURE, V4L2_MEMORY_MMAP, VIDIOC_QUERYBUF, VIDIOC_REQBUFS } from 'v4l2-ffi/raw';
import { next, take } from '../../support/frames.js';
import { IS_AFTER_6_12 } from '../../support/kernel.js';
import { useWebcam } from '../support/webcam.js';

const SMALL = { width: 160, height: 120, pixelFormat: 'YUYV' };

describe('streaming from uvcvideo', () => {
  const webcam = useWebcam();
  const witness = (...args) => spawnSync('v4l2-ctl', ['-d', webcam.path, ...args], { encoding: 'utf8' }).stdout;
  const isFree = () => !/busy/.test(witness('--set-input=0'));

  it('owns the camera only while it streams', async () => {
    await using camera = await open(webcam.path);
    const failedStart = async () => {
      await webcam.order('break commit');
      await assert.rejects(camera.snapshot({ width: 320, height: 240, fps: 5 }), { ioctl: 'VIDIOC_STREAMON' });
      await webcam.order('mend commit');
    };
    for (const call of [
      () => camera.setFormat(SMALL),
      () => camera.setFrameRate(15),
      () => camera.setInput(0),
      () => assert.rejects(camera.setInput(7), { code: 'EINVAL' }),
      () => assert.rejects(camera.snapshot({ pixelFormat: 'NV12' }), /it offers YUYV, MJPG/),
      () => assert.rejects(camera.snapshot({ width: 333, exact: true }), { code: 'EINVAL' }),
      () => assert.rejects(camera.snapshot({ memory: 'read', width: 320, height: 240 }), /does not support read/),
      failedStart,
      () => camera.snapshot(),
    ]) {
      await call();
      assert.ok(isFree(), `it is owned after ${call}`);
    }
    assert.match(witness('--get-fmt-video', '--get-parm'), /160\/120.*Frames per second: 15\.000/s);
    await using frames = camera.frames();
    await frames.start();
    // A later uvcvideo refuses even the input that it has.
    await (IS_AFTER_6_12 ? assert.rejects(camera.setInput(0), { code: 'EBUSY' }) : camera.setInput(0));
    await assert.rejects(camera.setFrameRate(5), { code: 'EBUSY' });
    assert.equal(isFree(), false);
    await next(frames, 6);
  });

  it('keeps the buffers that a program asked for itself', async () => {
    await using camera = await open(webcam.path);
    const queue = { type: V4L2_BUF_TYPE_VIDEO_CAPTURE, memory: V4L2_MEMORY_MMAP };
    await camera.ioctl(VIDIOC_REQBUFS, { ...queue, count: 2 });
    await camera.setFrameRate(30);
    assert.equal((await camera.ioctl(VIDIOC_QUERYBUF, { ...queue, index: 1 })).index, 1);
  });

  it("resets the rate to the mode's default, not to its slowest", async () => {
    await using camera = await open(webcam.path);
    for (const [size, nominal, timePerFrame] of [
      [{ width: 1280, height: 720 }, 10, null],
      [SMALL, 30, { numerator: 0, denominator: 0 }],
    ]) {
      await camera.setFormat(size);
      await camera.setFrameRate(5);
      assert.equal((await camera.setStreamParams({ timePerFrame })).timePerFrame.denominator, nominal);
      assert.match(witness('--get-fmt-video', '--get-parm'), new RegExp(`${size.width}/.*second: ${nominal}\\.0`, 's'));
      assert.ok(isFree());
    }
  });

  describe('whose camera is slow to answer', () => {
    const SLOW_MS = 2000;

    /** Runs `work` on a slow camera. A loop that waited for the driver would stand still for all of a request. */
    async function withoutStalling(work) {
      await webcam.order(`slow ${SLOW_MS}`);
      let [last, longest] = [performance.now(), 0];
      const beat = () => {
        longest = Math.max(longest, performance.now() - last);
        last = performance.now();
      };
      const heart = setInterval(beat, 10);
      await work().finally(() => clearInterval(heart));
      beat();
      await webcam.order('slow 0');
      assert.ok(longest < SLOW_MS * 0.6, `the event loop stood still for ${longest} ms`);
    }

    it('keeps the event loop running when events come during a start and a stop, on any descriptor', async () => {
      await using camera = await open(webcam.path);
      await using other = await open(webcam.path);
      await camera.setFormat(SMALL);
      const watches = [camera.controls.watch(), other.controls.watch()];
      await Promise.all(watches.map(({ ready }) => ready));
      const frames = camera.frames();
      await withoutStalling(async () => {
        for (const [at, slowly] of [() => frames.start(), () => frames.close()].entries()) {
          const changes = watches.map((watch) => next(watch));
          const turned = sleep(100).then(() => webcam.order(`turn brightness ${at + 1}`));
          await Promise.all([slowly(), turned]);
          for (const [{ value }] of await Promise.all(changes)) assert.equal(value, at + 1);
        }
      });
    });

    it('goes on delivering during a slow control, and between many quick ones', async () => {
      await using camera = await open(webcam.path);
      await camera.controls.set({ brightness: 5 });
      const frames = camera.frames({ ...SMALL, zeroCopy: true });
      await next(frames);
      await withoutStalling(async () => {
        const setting = camera.controls.set({ brightness: 6 }).then(() => 'control');
        const delivering = next(frames, 6).then(() => 'frames');
        // A later uvcvideo has one lock for controls and buffers, so there the frames wait, and the event loop must not.
        assert.equal(await Promise.race([setting, delivering]), IS_AFTER_6_12 ? 'control' : 'frames');
        await Promise.all([setting, delivering]);
      });
      let isTaken = false;
      const taking = take(frames, 6).finally(() => {
        isTaken = true;
      });
      while (!isTaken) await camera.getFormat();
      await taking;
    });
  });
});
