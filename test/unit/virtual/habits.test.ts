import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { connect } from '../../../src/device/connect.js';
import { Device } from '../../../src/device/device.js';
import * as raw from '../../../src/raw.js';
import { webcam } from '../../../src/virtual/description/webcam.js';
import { assertSameBytes, next, take } from '../../support/frames.js';
import { edited, twin } from '../support/devices.js';

const type = raw.V4L2_BUF_TYPE_VIDEO_CAPTURE;
const SMALL = { width: 320, height: 240 };
const period = (numerator, denominator) => ({ numerator, denominator });

describe('the habits of uvcvideo', () => {
  it("are the built-in camera's, whose default rate is 30, and not those of a twin of vivid", async () => {
    for (const [description, expected] of [
      [webcam, [640, 30, 'EBUSY']],
      ['vivid-webcam', [1280, 15, undefined]],
    ]) {
      const camera = await twin(description);
      const other = new Device(...(await connect(await camera.handle.reopen())));
      await camera.setFrameRate(15);
      await camera.ioctl(raw.VIDIOC_S_FMT, { type, fmt: { pix: { width: 1000, height: 600 } } });
      const { timePerFrame } = await camera.getStreamParams();
      const refusal = await other.setFormat(SMALL).then(
        () => undefined,
        ({ code }) => code,
      );
      const { width } = await camera.tryFormat({ width: 1000, height: 600 });
      assert.deepEqual([width, timePerFrame.denominator, refusal], expected);
      await camera.close();
      await other.setFormat(SMALL);
    }
  });

  it('round a period to the steps of a range', async () => {
    const frameIntervals = { type: 'STEPWISE', min: period(1, 50), max: period(1, 1), step: period(1, 100) };
    const camera = await twin(
      edited('c920', ({ formats }) => {
        for (const size of formats[0].frameSizes.sizes) Object.assign(size, { frameIntervals });
      }),
    );
    for (const [fps, expected] of [
      [30, period(3, 100)],
      [24, period(1, 25)],
      [0.5, period(1, 1)],
    ])
      assert.deepEqual((await camera.setFrameRate(fps)).timePerFrame, expected);
  });
});

describe('a lent view of a virtual camera', () => {
  it('is wiped as soon as its buffer goes back', async () => {
    const stream = (await twin(webcam)).frames({ ...SMALL, zeroCopy: true });
    const [first, second] = await next(stream, 2);
    const zeros = new Uint8Array(first.data.length);
    assertSameBytes(first.data, zeros);
    assert.notEqual(second.data[0], 0);
    second.release();
    assertSameBytes(second.data, zeros);
    await stream.close();
  });
});

describe('a camera on demand', () => {
  it('needs no timer and no clock', async (t) => {
    t.mock.timers.enable();
    t.mock.method(process.hrtime, 'bigint', () => 0n);
    t.mock.method(performance, 'now', () => 0);
    const camera = await twin(webcam);
    for (const options of [{}, { latest: true }, { zeroCopy: true }, { memory: 'read' }])
      await take(camera.frames({ ...SMALL, ...options }), 3);
    const [first, second] = await take(camera.frames(SMALL), 2);
    assert.ok(second.timestamp > first.timestamp);
    assert.equal((await camera.snapshot({ settle: 200 })).width, 320);
    await using feed = camera.share(SMALL);
    await Promise.all([take(feed.frames(), 2), feed.snapshot()]);
    const changes = camera.controls.watch();
    const [[change]] = await Promise.all([next(changes), camera.controls.set({ brightness: 1 })]);
    assert.equal(change.value, 1);
    await camera.close();
  });

  it('lets the event loop turn between frames', async () => {
    const camera = await twin(webcam, { frames: [new Uint8Array(320 * 240 * 2)] });
    const stream = camera.frames(SMALL);
    await next(stream);
    let hasTurned = false;
    setImmediate(() => (hasTurned = true));
    await next(stream, 3);
    assert.equal(hasTurned, true);
    await camera.close();
  });
});

describe('a twin of uvcvideo', () => {
  it('has an owner before it has buffers only up to Linux 6.12', async () => {
    for (const [version, code] of [
      ['6.12.1', 'EBUSY'],
      ['7.3.4', 'EINVAL'],
    ]) {
      await using camera = await twin(
        edited('uvcvideo-webcam', ({ capability }) => Object.assign(capability, { version })),
      );
      await assert.rejects(camera.ioctl(raw.VIDIOC_STREAMON, raw.V4L2_BUF_TYPE_VIDEO_CAPTURE), { code });
    }
  });
});
