import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { fromRgba, toJpeg, toPixels } from 'v4l2-ffi/image';
import { openVirtual } from 'v4l2-ffi/virtual';
import { take } from '../../support/frames.js';

const pace = 'on-demand';
const filled = (width, height, colour) => ({
  width,
  height,
  data: Uint8ClampedArray.from({ length: width * height * colour.length }, (_, at) => colour[at % colour.length]),
});

async function assertColour(frame, expected, left = 0, top = 0) {
  const { data } = await toPixels(frame, { channels: 3, crop: { left, top, width: 2, height: 2 } });
  const isNear = expected.every((level, at) => Math.abs(level - data[at]) <= 4);
  assert.ok(isNear, `${frame.pixelFormat} frame ${frame.sequence} shows ${data.slice(0, 3)}, not ${expected}`);
}

describe('the pictures of a virtual camera', () => {
  for (const pixelFormat of ['YUYV', 'NV12', 'MJPG']) {
    it(`come in turn as ${pixelFormat}, whatever they were`, async () => {
      const format = { width: 16, height: 16, pixelFormat: 'UYVY' };
      const pictures = [
        filled(3, 5, [200, 30, 30, 255]),
        filled(700, 500, [30, 200, 30]),
        filled(1, 1, [90]),
        { ...format, data: fromRgba(filled(16, 16, [30, 30, 200, 255]), format) },
      ];
      await using camera = await openVirtual({ pictures, pace });
      for (const { data } of pictures) data.fill(0);
      const frames = await take(camera.frames({ pixelFormat, width: 320, height: 240 }), 5);
      const colours = [
        [200, 30, 30],
        [30, 200, 30],
        [90, 90, 90],
        [30, 30, 200],
        [200, 30, 30],
      ];
      for (const [at, colour] of colours.entries()) await assertColour(frames[at], colour, 318, 238);
    });
  }

  it('cover another shape without being squeezed', async () => {
    const wide = filled(800, 100, [0]);
    for (let row = 0; row < 100; row++) wide.data.fill(255, row * 800 + 350, row * 800 + 450);
    await using camera = await openVirtual({ pictures: [wide], pace });
    const frame = await camera.snapshot({ width: 320, height: 240 });
    await assertColour(frame, [0, 0, 0], 30, 0);
    await assertColour(frame, [255, 255, 255], 50, 0);
  });

  it('are sent byte for byte where a JPEG suits the mode', async () => {
    const jpeg = await toJpeg({ ...filled(320, 240, [10, 120, 200]), pixelFormat: 'RGB3' });
    await using camera = await openVirtual({ pictures: [jpeg], pace });
    const { data } = await camera.snapshot({ pixelFormat: 'MJPG', width: 320, height: 240 });
    assert.deepEqual(Buffer.from(data), Buffer.from(jpeg));
  });

  it('may be JPEG files or frames, in any mode', async () => {
    const data = await toJpeg({ ...filled(100, 50, [10, 120, 200]), pixelFormat: 'RGB3' });
    await using camera = await openVirtual({ pictures: [data, { data, pixelFormat: 'MJPG' }], pace });
    for (const pixelFormat of ['YUYV', 'MJPG']) {
      for (const frame of await take(camera.frames({ pixelFormat, width: 320, height: 240 }), 2)) {
        await assertColour(frame, [10, 120, 200], 318, 238);
      }
    }
  });

  it('are checked on opening', async () => {
    const good = filled(2, 2, [0]);
    for (const [options, message] of [
      [{ pictures: good }, /pictures must be an array/],
      [{ pictures: [] }, /at least one/],
      [{ pictures: [good, null] }, /pictures\[1\].*must be an object/],
      [{ pictures: [filled(2, 2, [0, 0])] }, /pictures\[0\].*8 bytes are not 2x2 grey, RGB or RGBA/],
      [{ pictures: [{ ...good, pixelFormat: 'YUYV' }] }, /pictures\[0\].*too short/],
      [{ pictures: [Buffer.from('PNG')] }, /pictures\[0\].*must be a JPEG file/],
      [{ pictures: ['photo.jpg'] }, /pictures\[0\].*readFile\('photo.jpg'\)/],
      [{ pictures: [good], frames: [good.data.buffer].map((bytes) => new Uint8Array(bytes)) }, /not both/],
      [{ picture: good }, /no .picture./],
    ]) {
      await assert.rejects(openVirtual(options), { message });
    }
  });
});

describe('the built-in output', () => {
  it('takes any size, and hands over what is written', async () => {
    const written = [];
    await using device = await openVirtual({ pace, onOutput: (data, { width }) => written.push([width, [...data]]) });
    const writer = await device.output({ pixelFormat: 'RGB3', width: 2, height: 1 });
    await writer.write(Uint8Array.of(1, 2, 3, 4, 5, 6));
    await writer.close();
    assert.deepEqual(written, [[2, [1, 2, 3, 4, 5, 6]]]);
  });
});
