import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { assertSameBytes, missingFrom, next, take } from '../support/frames.js';
import { leavingNothing } from './support/resources.js';
import { INPUTS, SMALL, useVivid, witness } from './support/vivid.js';

/** One frame as v4l2-ctl captures it. */
function witnessFrame(node) {
  const file = `${tmpdir()}/v4l2-ffi-witness.raw`;
  witness(node, '--stream-mmap', '--stream-count=1', `--stream-to=${file}`);
  return readFileSync(file);
}

describe('capture', () => {
  const vivid = useVivid();

  for (const [node, pixelFormat, planeCount] of [
    ['capture', 'YUYV', 1],
    ['capture-mplane', 'YUYV', 1],
    ['capture-mplane', 'NM12', 2],
    ['capture-mplane', 'YM12', 3],
  ]) {
    it(`gives the bytes that v4l2-ctl gets, for ${pixelFormat} on ${node}, through every kind of memory`, async () => {
      const camera = await vivid.open(node);
      await camera.controls.set({ osd_text_mode: 'None' });
      await camera.setFormat({ width: 320, height: 180, pixelFormat });
      const expected = witnessFrame(node);
      const ways = [{}, { zeroCopy: true }, { memory: 'userptr' }, { memory: 'userptr', zeroCopy: true }];
      for (const way of planeCount === 1 ? [...ways, { memory: 'read' }] : ways) {
        await leavingNothing(async () => {
          await using stream = camera.frames({ fps: 60, ...way });
          const frame = (await next(stream, 2))[1];
          assertSameBytes(frame.data, expected);
          assertSameBytes(Buffer.concat(frame.planes.map(({ data }) => data)), expected);
          assert.equal(frame.planes.length, planeCount);
        });
      }
    });
  }

  it('reports what was chosen, and stamps frames on the clock of hrtime', async () => {
    const before = process.hrtime.bigint();
    const stream = (await vivid.open()).frames({ width: 333, height: 170, pixelFormat: 'UYVY', fps: 49, buffers: 3 });
    const { format, ...rest } = await stream.start();
    assert.deepEqual([format.width, format.height, format.pixelFormat], [320, 180, 'UYVY']);
    assert.deepEqual(rest, { timePerFrame: { numerator: 1, denominator: 50 }, fps: 50, memory: 'mmap', buffers: 3 });
    const frames = await take(stream, 5);
    const { data: _, planes, sequence: __, timestamp, flags, ...picture } = frames[4];
    assert.ok(frames[0].timestamp > before && timestamp < process.hrtime.bigint() + 20_000_000n);
    assert.ok(flags.includes('TIMESTAMP_MONOTONIC'));
    assert.equal(planes[0].stride, 640);
    assert.deepEqual(picture, {
      clock: 'monotonic',
      width: 320,
      height: 180,
      pixelFormat: 'UYVY',
      field: 'NONE',
      colorspace: 'SRGB',
      ycbcrEncoding: 'DEFAULT',
      quantization: 'DEFAULT',
      transferFunction: 'DEFAULT',
    });
    assert.deepEqual(stream.stats, {
      delivered: 5,
      dropped: missingFrom(frames),
      damaged: 0,
      skipped: 0,
    });
  });

  it('leaves a frame to its user by default', async () => {
    const camera = await vivid.open();
    const stream = camera.frames({ ...SMALL, buffers: 2 });
    const [first] = await next(stream);
    const kept = first.data.slice();
    const later = await next(stream, 4);
    await camera.close();
    assertSameBytes(first.data, kept);
    assert.notEqual(Buffer.compare(later[3].data, kept), 0);
  });

  it('works with Readable.from and pipeline', async () => {
    const camera = await vivid.open();
    await leavingNothing(async () => {
      assert.equal((await Readable.from(camera.frames(SMALL)).take(3).toArray()).length, 3);
      const failing = async (frames) => {
        for await (const frame of frames) throw new Error(`full at ${frame.width}`);
      };
      await assert.rejects(pipeline(camera.frames(SMALL), failing), /full at 320/);
    });
  });

  it('takes snapshots one after another, each exposed after its call', async () => {
    const camera = await vivid.open();
    await camera.snapshot(SMALL);
    await sleep(100);
    const asked = process.hrtime.bigint();
    const [grey, settled] = await Promise.all([
      camera.snapshot({ pixelFormat: 'GREY', zeroCopy: true }),
      camera.snapshot({ pixelFormat: 'RGB3', settle: 200 }),
    ]);
    assert.deepEqual([grey.data.length, settled.data.length], [320 * 180, 320 * 180 * 3]);
    assert.ok(grey.timestamp > asked && grey.data.some((level) => level > 100));
    assert.ok(settled.sequence > 0);
  });

  it('fails for a pixel format that it did not get, and with `exact` for a size or rate', async () => {
    const camera = await vivid.open();
    await camera.setFormat({ pixelFormat: 'GREY' });
    const state = () => Promise.all([camera.getFormat(), camera.getStreamParams()]);
    const before = await state();
    await assert.rejects(camera.snapshot({ pixelFormat: 'MJPG' }), {
      message: /asked for MJPG but the driver chose YUYV; it offers YUYV, UYVY/,
    });
    await assert.rejects(camera.snapshot({ width: 333, height: 180, exact: true }), {
      message: /asked for 333x180 .* it offers 320x180, .*640x360/,
    });
    await assert.rejects(camera.snapshot({ ...SMALL, fps: 29.97, exact: true }), {
      message: /asked for 29.97 fps but the driver chose 30/,
    });
    assert.deepEqual(await state(), before);
    assert.equal((await camera.snapshot({ ...SMALL, fps: 12.5, exact: true })).width, 320);
    await assert.rejects((await vivid.open('output')).snapshot(), {
      message: /cannot capture frames, as it carries VIDEO_OUTPUT/,
    });
  });

  it('streams from metadata, SDR, touch and VBI nodes', async () => {
    const camera = await vivid.open();
    await camera.setFrameRate(60);
    const check = async (node, options) => {
      const stream = (await vivid.open(node)).frames(options);
      const { format } = await stream.start();
      const frames = await take(stream, 2);
      assert.equal(frames[1].data.length, format.planes[0].size, node);
      return frames[1];
    };
    assert.equal((await check('meta-capture')).pixelFormat, 'UVCH');
    assert.ok((await check('sdr')).data.some((sample) => sample !== 0));
    assert.equal((await check('touch')).pixelFormat, 'TD16');
    await camera.setInput(INPUTS.svideo);
    assert.equal((await check('vbi-capture')).pixelFormat, 'GREY');
    await check('vbi-capture', { type: 'SLICED_VBI_CAPTURE', slicedVbi: { services: 0x4000, lines: [] } });
  });

  it('gives alternating fields without counting them as drops', async () => {
    const camera = await vivid.open();
    await camera.setInput(INPUTS.svideo);
    const stream = camera.frames({ field: 'ALTERNATE', pixelFormat: 'GREY', buffers: 8 });
    const frames = await take(stream, 6);
    assert.ok(frames.every(({ field }) => field === 'TOP' || field === 'BOTTOM'));
    assert.ok(stream.stats.dropped <= frames[5].sequence - frames[0].sequence);
    assert.equal(stream.stats.damaged, 0);
  });
});
