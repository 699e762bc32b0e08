import assert from 'node:assert/strict';
import { test } from 'node:test';
import { toGrey, toRgb } from 'v4l2-ffi/image';
import { openVirtual } from 'v4l2-ffi/virtual';
import { assertClose, FORMATS } from '../support/images.js';
import { script } from '../support/process.js';

/** The middle of each of the test pattern's eight bars. */
const barsOf = (frame, convert, options = {}) => {
  const { width, height, data } = convert(frame, options);
  const size = data.length / width / height;
  const middles = Array.from({ length: 8 }, (_, bar) => (4 * width + Math.floor(((bar + 0.5) * width) / 8)) * size);
  return middles.flatMap((at) => [...data.subarray(at, at + size)]);
};
const COLOURS = [7, 6, 3, 2, 5, 4, 1, 0].flatMap((rgb) => [4, 2, 1].map((channel) => (rgb & channel ? 191 : 0)));
const LUMAS = [191, 169, 134, 112, 79, 57, 22, 0];

test('a virtual camera draws its bars in every format', async () => {
  const frameSizes = { type: 'DISCRETE', sizes: [{ width: 66, height: 16 }] };
  const camera = await openVirtual(
    {
      formatVersion: 1,
      capability: { driver: 'test', card: 'Every format', deviceCaps: ['VIDEO_CAPTURE_MPLANE', 'STREAMING'] },
      formats: FORMATS.map((pixelFormat) => ({ type: 'VIDEO_CAPTURE_MPLANE', pixelFormat, frameSizes })),
    },
    { pace: 'on-demand' },
  );
  for (const pixelFormat of FORMATS) {
    const frame = await camera.snapshot({ pixelFormat });
    if (/^(GREY|[YZ]1)/.test(pixelFormat)) assertClose(barsOf(frame, toGrey), LUMAS, 1, pixelFormat);
    else assertClose(barsOf(frame, toRgb), COLOURS, 3, pixelFormat);
  }
  await camera.close();
});

test('the Bayer and the thermal camera take a picture', async () => {
  const bayer = await openVirtual('fixtures/devices/bayer-camera.json', { pace: 'on-demand' });
  for (const width of [162, 324])
    assert.deepEqual(barsOf(await bayer.snapshot({ width, height: Math.round(width / 1.35) }), toRgb), COLOURS);
  await bayer.close();
  const thermal = await openVirtual('fixtures/devices/thermal-camera.json', { pace: 'on-demand' });
  assertClose(barsOf(await thermal.snapshot(), toGrey, { stretch: true }), LUMAS, 1);
  await thermal.close();
});

test('without a compiler, the virtual camera still sends MJPEG and a frame still becomes a file', async () => {
  const source = `
    import { toJpeg } from 'v4l2-ffi/image';
    import { openVirtual } from 'v4l2-ffi/virtual';
    const camera = await openVirtual({ pace: 'on-demand' });
    const files = [];
    for (const pixelFormat of ['MJPG', 'YUYV']) {
      files.push(await toJpeg(await camera.snapshot({ pixelFormat, width: 320, height: 240 })));
    }
    await camera.close();
    console.log(JSON.stringify([typeof WebAssembly, ...files.map((file) => file.toString('base64'))]));`;
  const { status, stdout, stderr } = await script(source, { env: { NODE_OPTIONS: '--jitless' } });
  assert.equal(status, 0, stderr);
  const [webAssembly, ...files] = JSON.parse(stdout);
  assert.deepEqual([webAssembly, files.length], ['undefined', 2]);
  for (const file of files)
    assertClose(barsOf({ pixelFormat: 'MJPG', data: Buffer.from(file, 'base64') }, toRgb), COLOURS, 4);
});
