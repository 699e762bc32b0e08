// What holds for vivid's webcam input and for a twin made from its description alike.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import * as raw from 'v4l2-ffi/raw';
import { DONE, next, take, until } from './frames.js';

const SMALL = { width: 320, height: 180, fps: 60 };

/** `open` gives the device in its first state, and sees to closing it. */
export function cameraContract(open) {
  it('adjusts a format to the nearest, and a try changes nothing', async () => {
    const camera = await open();
    const before = await camera.getFormat();
    const tried = await camera.tryFormat({ width: 1300, height: 700, pixelFormat: 'NV12' });
    assert.deepEqual([tried.width, tried.height, tried.planes], [1280, 720, [{ stride: 1280, size: 1382400 }]]);
    assert.deepEqual(await camera.getFormat(), before);
    assert.deepEqual(await camera.setFormat({ width: 1300, height: 700, pixelFormat: 'NV12' }), tried);
    assert.deepEqual(await camera.getFormat(), tried);
    assert.equal((await camera.setFormat({ pixelFormat: 'ABCD' })).pixelFormat, 'YUYV');
    await assert.rejects(camera.getFormat('SDR_OUTPUT'), { code: 'EINVAL' });
  });

  it('keeps the rate within what the size allows, and selects inputs', async () => {
    const camera = await open();
    assert.deepEqual((await camera.setFrameRate(12.5)).timePerFrame, { numerator: 2, denominator: 25 });
    await camera.setFormat({ width: 1920, height: 1080 });
    const { intervals } = await camera.frameIntervals('YUYV', 1920, 1080);
    assert.deepEqual((await camera.setFrameRate(1000)).timePerFrame, intervals.at(-1));
    assert.equal(await camera.setInput(2), 2);
    assert.equal(await camera.getInput(), 2);
    await assert.rejects(camera.setInput(4), { code: 'EINVAL' });
  });

  it('holds a value of every type, and resets it', async () => {
    const { controls } = await open();
    const values = {
      brightness: 140,
      boolean: false,
      integer_64_bits: -(2n ** 63n),
      menu: 4,
      integer_menu: 8,
      bitmask: 0x80000010,
      string: 'é!',
      area: { width: 3, height: 4 },
      u32_dynamic_array: [10, 20, 30],
      u16_8x16_matrix: Array.from({ length: 8 }, (_, row) => Array.from({ length: 16 }, (_, at) => 16 + row * 16 + at)),
    };
    const keys = Object.keys(values);
    const before = await Promise.all(keys.map((key) => controls.get(key)));
    assert.deepEqual(await controls.set(values), values);
    assert.deepEqual(await Promise.all(keys.map((key) => controls.get(key))), Object.values(values));
    assert.deepEqual(Object.values(await controls.reset(keys)), before);
  });

  it('refuses what a driver refuses, and names the control', async () => {
    const camera = await open();
    const { controls } = camera;
    await assert.rejects(controls.get('button'), { code: 'EACCES', control: 'button' });
    const refusal = { code: 'EACCES', control: 'read_only_integer_32_bits', message: /read-only/ };
    await assert.rejects(controls.set({ brightness: 1, read_only_integer_32_bits: 1 }), refusal);
    assert.equal(await controls.get('brightness'), 128);
    const write = (id, value) => camera.ioctl(raw.VIDIOC_S_EXT_CTRLS, { controls: [{ id, value }] });
    assert.equal((await write(raw.V4L2_CID_BRIGHTNESS, 999)).controls[0].value, 255);
    const { id } = await controls.query('menu');
    await assert.rejects(write(id, 2), { code: 'EINVAL' });
    await assert.rejects(write(id, 99), { code: 'ERANGE' });
  });

  it('reports changes of value and of flags', async () => {
    const { controls } = await open();
    const changes = controls.watch({ keys: ['contrast', 'gain'] });
    await controls.set({ brightness: 3, contrast: 7 });
    const [change] = await next(changes);
    assert.deepEqual([change.key, change.value, change.changes], ['contrast', 7, ['VALUE']]);
    await controls.set({ gain_automatic: false });
    const { flags } = await until(changes, (event) => event.changes.includes('FLAGS'));
    assert.equal(flags.includes('INACTIVE'), false);
  });

  for (const memory of ['mmap', 'userptr', 'read']) {
    it(`streams whole frames in order through ${memory}`, async () => {
      const camera = await open();
      await camera.controls.set({ osd_text_mode: 'None' });
      const frames = await take(camera.frames({ ...SMALL, pixelFormat: 'RGB3', memory }), 3);
      for (const { data, planes, width } of frames) {
        assert.deepEqual([data.length, planes.length, planes[0].stride, width], [320 * 180 * 3, 1, 960, 320]);
      }
      assert.ok(frames[0].sequence < frames[1].sequence && frames[1].timestamp < frames[2].timestamp);
      // Both draw 75% bars, of which the second is yellow.
      const yellow = (100 * 320 + 60) * 3;
      assert.deepEqual([...frames[2].data.subarray(yellow, yellow + 3)], [191, 191, 0]);
    });
  }

  it('is busy while it streams, and free after', async () => {
    const camera = await open();
    const stream = camera.frames({ ...SMALL, buffers: 1 });
    assert.ok((await stream.start()).buffers >= 2);
    await assert.rejects(camera.setFormat({ width: 640, height: 360 }), { code: 'EBUSY' });
    await assert.rejects(camera.setInput(1), { code: 'EBUSY' });
    await assert.rejects(camera.snapshot(), { code: 'EBUSY', message: /already streaming/ });
    await next(stream);
    await stream.close();
    assert.deepEqual(await stream.next(), DONE);
    assert.equal((await camera.snapshot({ width: 640, height: 360 })).width, 640);
  });

  it('drops frames while the consumer pauses, and `latest` gives none from before', async () => {
    const stream = (await open()).frames({ ...SMALL, latest: true });
    await next(stream);
    await sleep(500);
    const resumed = process.hrtime.bigint();
    const [frame] = await next(stream);
    assert.ok(frame.timestamp > resumed - 150_000_000n);
    assert.ok(stream.stats.skipped > 0 && stream.stats.dropped > 0, JSON.stringify(stream.stats));
  });

  it('enforces the states of a buffer', async () => {
    const camera = await open();
    const type = raw[`V4L2_BUF_TYPE_${(await camera.getFormat()).type}`];
    const memory = raw.V4L2_MEMORY_MMAP;
    const buffer = (index) => ({ index, type, memory, m: raw.V4L2_TYPE_IS_MULTIPLANAR(type) ? { planes: [{}] } : {} });
    const refuses = (request, fields, code) => assert.rejects(camera.ioctl(request, fields), { code });
    await refuses(raw.VIDIOC_STREAMON, type, 'EINVAL');
    assert.equal((await camera.ioctl(raw.VIDIOC_REQBUFS, { count: 3, type, memory })).count, 3);
    await refuses(raw.VIDIOC_QBUF, buffer(3), 'EINVAL');
    await refuses(raw.VIDIOC_DQBUF, buffer(0), 'EINVAL');
    await camera.ioctl(raw.VIDIOC_QBUF, buffer(0));
    await refuses(raw.VIDIOC_QBUF, buffer(0), 'EINVAL');
    const isQueued = async () =>
      Boolean((await camera.ioctl(raw.VIDIOC_QUERYBUF, buffer(0))).flags & raw.V4L2_BUF_FLAG_QUEUED);
    assert.equal(await isQueued(), true);
    await camera.ioctl(raw.VIDIOC_STREAMOFF, type);
    assert.equal(await isQueued(), false);
    await camera.ioctl(raw.VIDIOC_STREAMON, type);
    await refuses(raw.VIDIOC_DQBUF, buffer(0), 'EAGAIN');
    await refuses(raw.VIDIOC_REQBUFS, { count: 0, type, memory }, 'EBUSY');
  });
}
