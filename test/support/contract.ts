// What holds for vivid's webcam input, for uvcvideo, and for a twin made from the description of either.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import * as raw from 'v4l2-ffi/raw';
import { assertSameBytes, DONE, next, take, until } from './frames.js';
import { isLaterUvcvideo } from './kernel.js';

/** What each camera's answers must be. vivid also has every type of control, and draws a known picture. */
export const VIVID = {
  small: { width: 320, height: 180, fps: 60 },
  raw: { pixelFormat: 'RGB3', bytesPerPixel: 3 },
  near720p: { pixelFormat: 'NV12', planes: [{ stride: 1280, size: 1382400 }] },
  rates: { listed: 12.5, period: { numerator: 2, denominator: 25 } },
  inputs: 4,
  memories: ['mmap', 'userptr', 'read'],
  minBuffers: 2,
  menu: { key: 'menu', missing: 2 },
  automatic: { mode: 'gain_automatic', manual: 'gain' },
  isVivid: true,
};
export const WEBCAM = {
  small: { width: 160, height: 120, fps: 30 },
  raw: { pixelFormat: 'YUYV', bytesPerPixel: 2 },
  near720p: { pixelFormat: 'MJPG', planes: [{ stride: 0, size: 1843200 }] },
  rates: { listed: 15, period: { numerator: 1, denominator: 15 } },
  inputs: 1,
  memories: ['mmap', 'userptr'],
  minBuffers: 1,
  menu: { key: 'auto_exposure', missing: 0 },
  automatic: { mode: 'focus_automatic_continuous', manual: 'focus_absolute' },
};

/** `open` gives the device in its first state, and sees to closing it. */
export function cameraContract(open, facts = VIVID) {
  formatContract(open, facts);
  controlContract(open, facts);
  if (facts.isVivid) controlTypeContract(open);
  streamContract(open, facts);
}

function formatContract(open, { near720p, rates, inputs }) {
  it('adjusts a format to the nearest, and a try changes nothing', async () => {
    const camera = await open();
    const before = await camera.getFormat();
    const wanted = { width: 1300, height: 700, pixelFormat: near720p.pixelFormat };
    const tried = await camera.tryFormat(wanted);
    assert.deepEqual([tried.width, tried.height, tried.planes], [1280, 720, near720p.planes]);
    assert.deepEqual(await camera.getFormat(), before);
    assert.deepEqual(await camera.setFormat(wanted), tried);
    assert.deepEqual(await camera.getFormat(), tried);
    assert.equal((await camera.setFormat({ pixelFormat: 'ABCD' })).pixelFormat, 'YUYV');
    await assert.rejects(camera.getFormat('SDR_OUTPUT'), { code: 'EINVAL' });
  });

  it('keeps the rate within what the size allows, and selects inputs', async () => {
    const camera = await open();
    assert.deepEqual((await camera.setFrameRate(rates.listed)).timePerFrame, rates.period);
    await camera.setFormat({ width: 1280, height: 720 });
    // vivid's rates differ from kernel to kernel.
    const { intervals } = await camera.frameIntervals('YUYV', 1280, 720);
    const [fastest] = intervals.sort((a, b) => a.numerator * b.denominator - b.numerator * a.denominator);
    assert.deepEqual((await camera.setFrameRate(1000)).timePerFrame, fastest);
    assert.equal(await camera.setInput(inputs - 1), inputs - 1);
    assert.equal(await camera.getInput(), inputs - 1);
    await assert.rejects(camera.setInput(inputs), { code: 'EINVAL' });
  });
}

function controlContract(open, { menu, automatic }) {
  it('clamps a number, and refuses what is not on a menu', async () => {
    const camera = await open();
    const write = (id, value) => camera.ioctl(raw.VIDIOC_S_EXT_CTRLS, { controls: [{ id, value }] });
    const { maximum } = await camera.controls.query('brightness');
    assert.equal((await write(raw.V4L2_CID_BRIGHTNESS, 999)).controls[0].value, maximum);
    const { id } = await camera.controls.query(menu.key);
    await assert.rejects(write(id, menu.missing), { code: 'EINVAL' });
    await assert.rejects(write(id, 99), { code: 'ERANGE' });
  });

  it('reports changes of value and of flags', async () => {
    const { controls } = await open();
    const changes = controls.watch({ keys: ['contrast', automatic.manual] });
    await controls.set({ brightness: 3, contrast: 7 });
    const [change] = await next(changes);
    assert.deepEqual([change.key, change.value, change.changes], ['contrast', 7, ['VALUE']]);
    await controls.set({ [automatic.mode]: false });
    const { flags } = await until(changes, (event) => event.changes.includes('FLAGS'));
    assert.equal(flags.includes('INACTIVE'), false);
  });

  it('gets its settings back after a reset', async () => {
    const { controls } = await open();
    const chosen = { brightness: 3, [automatic.manual]: 35, [automatic.mode]: false };
    await controls.set(chosen);
    const saved = await controls.save();
    assert.deepEqual(saved.controls, { ...saved.controls, ...chosen });
    assert.equal((await controls.reset())[automatic.mode], true);
    assert.deepEqual((await controls.restore(JSON.stringify(saved))).skipped, []);
    assert.deepEqual(await controls.save(), saved);
  });
}

function controlTypeContract(open) {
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
    const { controls } = await open();
    await assert.rejects(controls.get('button'), { code: 'EACCES', control: 'button' });
    const refusal = { code: 'EACCES', control: 'read_only_integer_32_bits', message: /read-only/ };
    await assert.rejects(controls.set({ brightness: 1, read_only_integer_32_bits: 1 }), refusal);
    assert.equal(await controls.get('brightness'), 128);
  });
}

function streamContract(open, { small, raw: { pixelFormat, bytesPerPixel }, memories, minBuffers, inputs, isVivid }) {
  for (const memory of memories) {
    it(`streams whole frames in order through ${memory}`, async () => {
      const camera = await open();
      if (isVivid) await camera.controls.set({ osd_text_mode: 'None' });
      const frames = await take(camera.frames({ ...small, pixelFormat, memory }), 3);
      const stride = small.width * bytesPerPixel;
      for (const { data, planes, width } of frames) {
        assert.deepEqual(
          [data.length, planes.length, planes[0].stride, width],
          [stride * small.height, 1, stride, small.width],
        );
      }
      // When it is slow, vivid gives a sequence number twice.
      const leastStep = isVivid && !camera.virtual ? 0 : 1;
      for (const [at, { sequence, timestamp }] of frames.slice(1).entries()) {
        assert.ok(sequence - frames[at].sequence >= leastStep, `${sequence} follows ${frames[at].sequence}`);
        assert.ok(timestamp > frames[at].timestamp, `${timestamp} ns follows ${frames[at].timestamp}`);
      }
      // vivid and its twin draw 75% bars, of which the second is yellow.
      const yellow = 100 * stride + 60 * bytesPerPixel;
      if (isVivid) assert.deepEqual([...frames[2].data.subarray(yellow, yellow + 3)], [191, 191, 0]);
    });
  }

  it('lends a view that holds until the next frame, and is zeros once the stream has ended', async () => {
    const camera = await open();
    for (const memory of ['mmap', 'userptr']) {
      const stream = camera.frames({ ...small, memory, zeroCopy: true });
      const { data } = (await next(stream, 2))[1];
      const kept = data.slice();
      await sleep(100);
      assertSameBytes(data, kept);
      assert.ok(kept.some((byte) => byte > 0));
      await stream.close();
      assertSameBytes(data, new Uint8Array(kept.length));
    }
  });

  it('is busy while it streams, and free after', async () => {
    const camera = await open();
    const stream = camera.frames({ ...small, buffers: 1 });
    assert.ok((await stream.start()).buffers >= minBuffers);
    await assert.rejects(camera.setFormat({ width: 1280, height: 720 }), { code: 'EBUSY' });
    if (inputs > 1) await assert.rejects(camera.setInput(1), { code: 'EBUSY' });
    await assert.rejects(camera.snapshot(), { code: 'EBUSY', message: /already streaming/ });
    await next(stream);
    await stream.close();
    assert.deepEqual(await stream.next(), DONE);
    assert.equal((await camera.snapshot({ width: 640, height: 360 })).width, 640);
  });

  it('drops frames while the consumer pauses, and `latest` gives none from before', async () => {
    const stream = (await open()).frames({ ...small, latest: true });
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
    await refuses(raw.VIDIOC_STREAMON, type, isVivid || isLaterUvcvideo(camera) ? 'EINVAL' : 'EBUSY');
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
