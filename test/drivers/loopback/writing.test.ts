import assert from 'node:assert/strict';
import { it } from 'node:test';
import { next } from '../../support/frames.js';
import { filled, levelOf, MODE, onEveryLoopback, sizeOf } from './support.js';

const LARGER = { ...MODE, width: 96, height: 64 };

onEveryLoopback('writing', (loopback) => {
  it(`gives ${loopback.meetsFfmpeg ? 'ffmpeg and ' : ''}v4l2-ctl frames of the exact size, at the rate asked for`, async () => {
    const mode = { ...MODE, width: 160, height: 90 };
    const writer = await loopback.writer({ ...mode, fps: 12, exact: true });
    const { format, fps } = await writer.start();
    assert.deepEqual([format.planes[0].size, fps], [sizeOf(mode), 12]);
    loopback.feed(writer, mode);
    assert.match((await loopback.ctl('--get-parm').done).stdout, /Frames per second: 12\.000/);
    const ffmpeg = [
      '-v',
      'warning',
      '-f',
      'v4l2',
      '-i',
      loopback.path,
      '-frames:v',
      '3',
      '-c',
      'copy',
      '-f',
      'rawvideo',
    ];
    for (const read of [
      ...(loopback.meetsFfmpeg ? [() => loopback.run('ffmpeg', ...ffmpeg, '-')] : []),
      () => loopback.ctl('--stream-mmap', '--stream-count=3', '--stream-to=-'),
    ]) {
      const { status, bytes, stderr } = await read().done;
      assert.deepEqual([status, bytes.length], [0, 3 * sizeOf(mode)], stderr);
      levelOf({ data: bytes.subarray(-sizeOf(mode)) }, mode);
    }
  });

  it('takes a format from setFormat, which leaves the device to other writers, and none from tryFormat', async () => {
    const device = await loopback.open();
    const format = await device.setFormat(MODE);
    assert.deepEqual([format.type, format.planes[0].size], ['VIDEO_OUTPUT', sizeOf(MODE)]);
    assert.equal((await device.tryFormat(LARGER)).width, LARGER.width);
    assert.deepEqual(await device.getFormat(), format);
    await (await loopback.writer()).close();
    await device.output().write(filled(7));
    assert.equal(levelOf(await (await loopback.open()).snapshot()), 7);
  });

  it('takes a planar frame of an odd size, with its chroma rounded up', async () => {
    const writer = await loopback.writer({ width: 65, height: 37, pixelFormat: 'YU12', exact: true });
    const size = 65 * 37 + 2 * 33 * 19;
    await assert.rejects(writer.write(new Uint8Array(size + 1)), RangeError);
    await writer.write(new Uint8Array(size));
    assert.equal((await (await loopback.open()).snapshot()).data.length, size);
  });

  it('sets and resets the rate', async () => {
    const device = await loopback.open();
    assert.deepEqual((await device.setFrameRate(5)).timePerFrame, { numerator: 1, denominator: 5 });
    const { timePerFrame } = await device.setStreamParams({ timePerFrame: null });
    assert.deepEqual(timePerFrame, { numerator: 1, denominator: 30 });
  });

  it('writes again on one device, at a new size, and keeps its descriptor and subscriptions', async () => {
    const device = await loopback.open();
    const { fd } = device;
    const changes = device.controls.watch();
    await changes.ready;
    const change = next(changes);
    for (const [level, mode] of [MODE, LARGER, MODE].entries()) {
      await using writer = device.output({ ...mode, exact: true });
      await writer.write(filled(level, mode));
      await using reader = await loopback.open();
      assert.equal(levelOf(await reader.snapshot(), mode), level);
    }
    await loopback.ctl('--set-ctrl', 'timeout=500').done;
    const [{ key, value }] = await change;
    assert.deepEqual([key, value, device.fd], ['timeout', 500, fd]);
  });

  it('leaves a frame that is being read alone until every other buffer has been written', async () => {
    const writer = await loopback.writer();
    const frames = (await loopback.open()).frames({ zeroCopy: true, latest: true });
    for (let level = 0; level < 16; level += 4) {
      await writer.write(filled(level));
      const [frame] = await next(frames);
      for (const later of [1, 2, 3]) await writer.write(filled(level + later));
      assert.equal(levelOf(frame), level);
    }
  });

  it('follows a reader that asks for fewer buffers', async () => {
    const writer = await loopback.writer();
    await writer.write(filled(0));
    await loopback.ctl('--stream-mmap=2', '--stream-count=1').done;
    const frames = (await loopback.open()).frames({ latest: true });
    for (let level = 1; level < 8; level++) {
      await writer.write(filled(level));
      assert.equal(levelOf((await next(frames))[0]), level);
    }
  });

  it('reads what it writes on the same device', async () => {
    const device = await loopback.open();
    const writer = device.output(MODE);
    await writer.write(filled(3));
    assert.equal(levelOf(await device.snapshot()), 3);
    await writer.write(filled(4));
    assert.equal(levelOf(await device.snapshot()), 4);
  });

  it('refuses a second writer, where the driver can tell', async () => {
    const first = await loopback.writer({ fps: 20 });
    const second = loopback.writer({ fps: 20 });
    if (loopback.version.startsWith('0.12.') && !loopback.isExclusive) await (await second).close();
    else await assert.rejects(second, { code: 'EBUSY' });
    await first.write(filled(9));
    assert.equal(levelOf(await (await loopback.open()).snapshot()), 9);
  });
});
