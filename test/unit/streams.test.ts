import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '../../src/device/connect.js';
import { Device } from '../../src/device/device.js';
import { isCompleteJpeg, toJpeg } from '../../src/image/index.js';
import * as raw from '../../src/raw.js';
import { DONE, drain, next, take } from '../support/frames.js';
import { checkStreamModel } from '../support/stream-model.js';
import { edited, twin } from './support/devices.js';

const isIdle = ({ driver }) =>
  driver.observers.size === 0 && [...driver.streaming.queues.values()].every(({ owner }) => !owner);

describe('awkward cases of streaming', () => {
  it('blames USB bandwidth for ENOSPC, and leaves the device usable', async () => {
    const camera = await twin('c920');
    camera.simulate.fail('VIDIOC_STREAMON', 'ENOSPC');
    await assert.rejects(camera.snapshot(), { code: 'ENOSPC', message: /USB bandwidth; use a compressed format/ });
    assert.ok(isIdle(camera));
    assert.equal((await camera.snapshot({ pixelFormat: 'MJPG' })).pixelFormat, 'MJPG');
  });

  it('says EBUSY while another process streams, and still answers queries', async () => {
    const camera = await twin('c920');
    await new Device(...(await connect(await camera.handle.reopen()))).frames().start();
    await assert.rejects(camera.snapshot(), { code: 'EBUSY', message: /in use by another stream/ });
    assert.equal((await camera.describe()).formats.length, 3);
  });

  it('points to the media pipeline on an IO_MC node only', async () => {
    for (const [name, mentions] of [
      ['pi-csi', true],
      ['c920', false],
    ]) {
      const camera = await twin(name);
      camera.simulate.fail('VIDIOC_STREAMON', 'EPIPE');
      await assert.rejects(
        camera.snapshot(),
        ({ code, message }) => code === 'EPIPE' && /media pipeline/.test(message) === mentions,
      );
    }
  });

  it('gives one ENODEV to each waiter on an unplug', async () => {
    const camera = await twin('c920');
    camera.simulate.stall();
    const waiters = [camera.frames(), camera.events(), camera.controls.watch()];
    await Promise.all([waiters[0].start(), waiters[2].ready]);
    const failures = waiters.map((waiter) => assert.rejects(waiter.next(), { code: 'ENODEV' }));
    camera.simulate.unplug();
    await Promise.all(failures);
    assert.deepEqual(await Promise.all(waiters.map((waiter) => waiter.next())), [DONE, DONE, DONE]);
    assert.equal(camera.driver.observers.size, 0);
  });

  it('gives no frame from before a pause, even if the driver kept a buffer back', async () => {
    const camera = await twin('c920', { pace: 'realtime' });
    const stream = camera.frames({ latest: true, buffers: 8 });
    await next(stream);
    await sleep(100);
    camera.simulate.stall();
    await sleep(200);
    const resumed = process.hrtime.bigint();
    const waiting = next(stream);
    camera.simulate.resume();
    assert.ok((await waiting)[0].timestamp > resumed);
    await camera.close();
  });

  it('gives a slow consumer the newest frame that waits', async () => {
    const camera = await twin('c920');
    const stream = camera.frames({ latest: true });
    await next(stream);
    const queue = camera.driver.streaming.queues.get(raw.V4L2_BUF_TYPE_VIDEO_CAPTURE);
    // On demand there is no backlog, so the driver is made to finish a frame whenever it is asked for one, twice.
    let backlog = 2;
    camera.intercept(raw.VIDIOC_DQBUF, ({ pass }) => {
      if (backlog-- > 0) queue.poll();
      return pass();
    });
    assert.deepEqual([(await next(stream))[0].sequence, stream.stats.skipped], [2, 1]);
  });

  it('gives exactly the payload', async () => {
    const jpeg = Uint8Array.from({ length: 33_000 }, (_, at) => at);
    const frame = await (await twin('ms2109', { frames: [jpeg] })).snapshot();
    assert.deepEqual([frame.data, frame.data.buffer.byteLength], [jpeg, 33_000]);
    const padded = edited('rockchip-isp', (description) =>
      Object.assign(description.currentFormats[0].planes[0], { size: 614400 + 64 }),
    );
    const camera = await twin(padded, { frames: [new Uint8Array(614400 + 64).fill(7, 64)] });
    camera.tamper(raw.VIDIOC_DQBUF, ({ m }) => Object.assign(m.planes[0], { data_offset: 64 }));
    for (const zeroCopy of [false, true]) {
      await using stream = camera.frames({ zeroCopy });
      const [{ data }] = await next(stream);
      assert.deepEqual([data.length, data[0]], [614400, 7]);
    }
  });

  it('trusts neither the lengths nor the index that a driver gives', async () => {
    for (const lie of [{ bytesused: 2 ** 32 - 1 }, { data_offset: 2 ** 31 }]) {
      const camera = await twin('rockchip-isp');
      camera.tamper(raw.VIDIOC_DQBUF, ({ m }) => Object.assign(m.planes[0], lie));
      const { flags, data } = await camera.snapshot({ includeDamaged: true });
      assert.ok(flags.includes('ERROR') && data.length <= 614400);
      await assert.rejects(camera.snapshot({ timeout: 50 }), { code: 'ETIMEDOUT', message: /only damaged frames/ });
    }
    const camera = await twin('c920');
    camera.tamper(raw.VIDIOC_DQBUF, (buffer) => Object.assign(buffer, { index: 99 }));
    await assert.rejects(camera.snapshot(), { code: 'EPROTO', message: /buffer 99/ });
    assert.ok(isIdle(camera));
  });

  it('skips, counts and queues again a buffer that is flagged, empty or short', async () => {
    const camera = await twin('c920');
    const damage = () => ['flagged', 'empty', 'short'].map((how) => camera.simulate.damage(how));
    damage();
    const stream = camera.frames({ buffers: 2 });
    assert.equal((await next(stream))[0].sequence, 3);
    camera.simulate.drop(4);
    await take(stream);
    assert.deepEqual(stream.stats, { delivered: 2, dropped: 4, damaged: 3, skipped: 0 });
    damage();
    const frames = await take(camera.frames({ includeDamaged: true }), 4);
    assert.deepEqual(
      frames.map(({ data, flags }) => [data.length, flags.includes('ERROR')]),
      [
        [614400, true],
        [0, true],
        [307200, true],
        [614400, false],
      ],
    );
    const planar = await twin('rockchip-isp', { frames: [new Uint8Array(640 * 480 * 1.25)] });
    assert.ok((await planar.snapshot({ pixelFormat: 'NV12', includeDamaged: true })).flags.includes('ERROR'));
  });

  it('times out a wait, but not a pause or a blocked event loop', async () => {
    const camera = await twin('c920', { pace: 'realtime' });
    const stream = camera.frames({ timeout: 400 });
    await next(stream);
    await sleep(500);
    const waiting = next(stream);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500);
    await waiting;
    camera.simulate.stall();
    await assert.rejects(drain(stream), { code: 'ETIMEDOUT', message: /raise the timeout option/ });
    assert.ok(isIdle(camera));
  });

  it('makes a file of MJPEG without tables or with padding, and tells a cut frame', async () => {
    const camera = await twin('ms2109');
    const frame = await camera.snapshot();
    const padded = { ...frame, data: Buffer.concat([frame.data, Buffer.alloc(999)]) };
    const file = Buffer.from(await toJpeg(padded));
    const DHT = Buffer.of(0xff, 0xc4);
    assert.deepEqual(
      [Buffer.from(frame.data).includes(DHT), file.includes(DHT), isCompleteJpeg(padded)],
      [false, true, true],
    );
    const { default: sharp } = await import('sharp');
    const yellow = await sharp(file).extract({ left: 300, top: 100, width: 1, height: 1 }).raw().toBuffer();
    assert.ok([191, 191, 0].every((level, at) => Math.abs(yellow[at] - level) <= 2));
    camera.simulate.damage('short');
    assert.equal(isCompleteJpeg((await take(camera.frames({ includeDamaged: true })))[0]), false);
  });

  it('streams on and off around its writes, and gives exact sizes', async () => {
    const log = [];
    const device = await twin('v4l2loopback', { onOutput: (data) => log.push(data.length) });
    for (const name of ['VIDIOC_STREAMON', 'VIDIOC_STREAMOFF'])
      device.intercept(raw[name], ({ pass }) => log.push(name) && pass());
    const rawWriter = device.output();
    await assert.rejects(rawWriter.write(new Uint8Array(100)), /1280x720 NV12 frame has 1382400 bytes, not 100/);
    await assert.rejects(rawWriter.write('text'), TypeError);
    await rawWriter.write(new Uint8Array(1382400));
    await rawWriter.close();
    const writer = device.output({ pixelFormat: 'MJPG', buffers: 2 });
    await Promise.all([
      ...[10, 20, 30].map((length) => writer.write({ data: new Uint8Array(length) })),
      writer.close(),
    ]);
    assert.deepEqual(log, [
      'VIDIOC_STREAMON',
      1382400,
      'VIDIOC_STREAMOFF',
      'VIDIOC_STREAMON',
      10,
      20,
      30,
      'VIDIOC_STREAMOFF',
    ]);
  });
});

describe('a stream', () => {
  it('reads from a device that cannot stream', async () => {
    const camera = await twin(
      edited('em28xx', ({ capability }) => Object.assign(capability, { deviceCaps: ['VIDEO_CAPTURE', 'READWRITE'] })),
    );
    const stream = camera.frames();
    assert.equal((await stream.start()).memory, 'read');
    assert.equal((await take(stream, 2))[1].data.length, 829440);
    await assert.rejects((await twin('c920')).snapshot({ memory: 'read' }), /does not support read/);
  });

  it('shares its descriptor with a queue in the other direction', async () => {
    const codec = await twin('pi-codec');
    const [writer, stream] = [codec.output(), codec.frames()];
    await Promise.all([writer.write(new Uint8Array(9)), next(stream)]);
    await writer.close();
    await next(stream);
    codec.simulate.fail('VIDIOC_DQBUF', 'EPIPE');
    assert.deepEqual(await stream.next(), DONE);
  });

  it('does not spin on a driver that is always ready and never has a frame', async () => {
    const camera = await twin('c920');
    let attempts = 0;
    camera.intercept(raw.VIDIOC_DQBUF, () => ++attempts && 'EAGAIN');
    await assert.rejects(camera.snapshot({ timeout: 200 }), { code: 'ETIMEDOUT' });
    assert.ok(attempts < 100, `${attempts} attempts`);
  });

  it('does nothing until it is read, and lets go of its signal', async () => {
    const camera = await twin('c920');
    const { signal } = new AbortController();
    const unused = camera.frames({ signal });
    await take(camera.frames({ signal }));
    assert.equal(getEventListeners(signal, 'abort').length, 0);
    await assert.rejects(camera.frames({ signal: AbortSignal.abort('no') }).next(), (reason) => reason === 'no');
    camera.simulate.stall();
    const snapshot = assert.rejects(camera.snapshot({ timeout: Infinity }), { code: 'EBADF' });
    await sleep(20);
    await Promise.all([camera.close(), snapshot]);
    await assert.rejects(unused.next(), { code: 'EBADF' });
  });

  it('follows its model through random sequences of calls', () => {
    const opened = [];
    const description = edited('pi-camera-legacy', ({ formats }) => Object.assign(formats[0], { pixelFormat: 'NV12' }));
    const rig = {
      mode: { width: 32, height: 32 },
      open: async () => opened[opened.push(await twin(description)) - 1],
      failNextStart: (camera) => camera.simulate.fail('VIDIOC_STREAMON', 'EINVAL'),
      assertNothingHeld: () => assert.ok(opened.splice(0).every(isIdle)),
    };
    return checkStreamModel(rig, 150);
  });
});
