import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { fromRgba, toGrey, toJpeg, toPixels, toPng, toRgb, toRgba, toTensor } from '../../src/image/index.js';
import { openVirtual } from '../../src/virtual/index.js';
import { assertClose, noisyFrame, paddedFrame } from '../support/images.js';
import { twin } from './support/devices.js';

const SIZE = { width: 48, height: 32 };
const RELEASED = { name: 'TypeError', message: /zero-copy frame has been released/ };

/** A writer to a virtual output, and the frames that have come out of it. */
async function writerOf(context, options) {
  const written = [];
  const onOutput = (data, format) => {
    const [{ stride }] = format.planes;
    written.push({ ...format, data: data.slice(), planes: [{ data: data.slice(), stride }] });
  };
  const device = await openVirtual({ pace: 'on-demand', onOutput });
  context.after(() => device.close());
  return { device, writer: device.output({ ...SIZE, ...options }), written };
}

/** A slope of colour, which subsampling and JPEG change little. */
const scene = toRgba(
  { pixelFormat: 'RGB3', width: 2, height: 1, data: Uint8Array.of(200, 90, 40, 120, 130, 110) },
  { ...SIZE, fit: 'fill' },
);
const sceneAs = (pixelFormat, colour = {}) => {
  const format = { ...SIZE, pixelFormat, ...colour };
  return { ...format, data: fromRgba(scene, format) };
};

describe('a writer', () => {
  it('converts pixels and frames of any other format, and keeps them in order', async (context) => {
    const mjpeg = { ...SIZE, pixelFormat: 'MJPG', data: await toJpeg(scene, { quality: 98 }) };
    const imageData = { ...SIZE, data: scene.data };
    const raw = ['YU12', 'NV12', 'NV21', 'UYVY', 'BGR3', 'AR24', 'AYUV'].map((code) => sceneAs(code));
    const sources = [scene, toRgb(scene), imageData, mjpeg, sceneAs('YUYV', { colorspace: 'JPEG' }), ...raw];
    for (const pixelFormat of ['YU12', 'RGB3', 'MJPG']) {
      const { writer, written } = await writerOf(context, { pixelFormat });
      const black = { ...SIZE, pixelFormat: 'GREY', data: new Uint8Array(48 * 32) };
      const bare = pixelFormat === 'MJPG' ? await toJpeg(black) : fromRgba(black, { ...SIZE, pixelFormat });
      await Promise.all([...sources.flatMap((frame) => [writer.write(frame), writer.write(bare)]), writer.close()]);
      assert.equal(written.length, sources.length * 2);
      for (const [at, frame] of written.entries()) {
        const { data } = await toPixels(frame, { channels: 3 });
        assertClose(data, toRgb(at % 2 ? black : scene).data, 8, `frame ${at} as ${pixelFormat}`);
      }
    }
  });

  it("moves Y'CbCr samples exactly, between layouts and between strides", async (context) => {
    const { writer, written } = await writerOf(context, { pixelFormat: 'YU12' });
    const frames = [noisyFrame('NV12', 48, 32), paddedFrame('YU12', 48, 32, 16), paddedFrame('YM12', 48, 32, 0)];
    for (const frame of frames) await writer.write(frame);
    await writer.close();
    for (const [at, frame] of frames.entries()) assert.deepEqual(toRgb(written[at]), toRgb(frame));
  });

  it('refuses another shape or a format that it cannot convert, says what to do, and goes on', async (context) => {
    const { writer, written } = await writerOf(context, { pixelFormat: 'YUYV' });
    const { data } = sceneAs('YUYV');
    for (const [frame, message] of [
      [{ data, width: 32, height: 48, pixelFormat: 'YUYV' }, /takes 48x32 YUYV frames, not 32x48 YUYV.*toPixels/],
      [{ data, width: 32, height: 48 }, /not 32x48 YUYV/],
      [toGrey(scene, { width: 24 }), /not 24x16 GREY.*\{ width: 48, height: 32 \}/],
      [{ data, ...SIZE, pixelFormat: 'H264' }, /not 48x32 H264.*v4l2-ffi\/codec/],
      [{ data, ...SIZE, pixelFormat: 'RGB3' }, /too short/],
      [{ data, ...SIZE, pixelFormat: 'MJPG' }, /JPEG/],
    ]) {
      await assert.rejects(writer.write(frame), { name: 'RangeError', message });
    }
    await writer.write({ data, ...SIZE });
    await writer.close();
    assert.deepEqual(
      written.map((frame) => frame.data),
      [data],
    );
  });
});

describe('a released zero-copy frame', () => {
  const takers = [
    toRgb,
    toPixels,
    toPng,
    toJpeg,
    toTensor,
    (frame) => fromRgba(frame, { ...frame, planes: undefined }),
  ];

  it('is refused by every taker, as a copy too, even when its buffer has come round again', async (context) => {
    for (const pixelFormat of ['YUYV', 'MJPG']) {
      await using camera = await openVirtual({ pace: 'on-demand' });
      const frames = camera.frames({ width: 320, height: 240, pixelFormat, zeroCopy: true, buffers: 2 });
      const { value: frame } = await frames.next();
      const { width, height, data } = frame;
      const { writer, written } = await writerOf(context, { width, height, pixelFormat });
      const copies = [frame, { ...frame }, { data, width, height, pixelFormat }];
      const kept = { data: data.slice(), width, height, pixelFormat };
      for (const copy of copies) await writer.write(copy);
      for (let later = 0; later < 3; later++) {
        await frames.next();
        for (const copy of copies) {
          for (const take of [...takers, (each) => writer.write(each)])
            await assert.rejects(async () => take(copy), RELEASED);
        }
        await assert.rejects(writer.write(data), RELEASED);
      }
      await writer.write(kept);
      await writer.close();
      assert.deepEqual(
        written.map((each) => each.data),
        Array(4).fill(kept.data),
      );
    }
  });

  it('fails a write that was still waiting for its turn', async (context) => {
    await using camera = await openVirtual({ pace: 'on-demand' });
    const frames = camera.frames({ width: 320, height: 240, pixelFormat: 'YUYV', zeroCopy: true });
    for (const pixelFormat of ['YUYV', 'RGB3']) {
      const { writer, written } = await writerOf(context, { width: 320, height: 240, pixelFormat });
      const { value: frame } = await frames.next();
      const writes = [frame.data, frame, { ...frame }].map((each) => assert.rejects(writer.write(each), RELEASED));
      frame.release();
      await Promise.all([...writes, writer.close()]);
      assert.deepEqual(written, []);
    }
  });

  it('is refused when its planes are joined only afterwards', async (context) => {
    await using camera = await twin('vivid-hdmi-mplane');
    const { value: frame } = await camera.frames({ pixelFormat: 'NM12', zeroCopy: true }).next();
    frame.release();
    await assert.rejects((await writerOf(context, {})).writer.write(frame.data), RELEASED);
  });
});
