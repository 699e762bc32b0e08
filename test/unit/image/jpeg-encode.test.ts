import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import sharp from 'sharp';
import { fromRgba, toGrey, toJpeg, toRgb, toRgba } from '../../../src/image/index.js';
import { encodeDrawing } from '../../../src/image/jpeg/encode.js';
import { MODELS } from '../../../src/model/pixel-formats.js';
import { assertClose, byReference, ENCODINGS, FORMATS, noise, noisyFrame, RANGES, SEED } from '../../support/images.js';

/** Colours that change over some 20 pixels, under grain. */
function scene(width, height, grain = 24) {
  const coarse = noisyFrame('RGB3', Math.ceil(width / 20) + 1, Math.ceil(height / 20) + 1);
  const image = toRgba(coarse, { width, height, fit: 'fill' });
  const specks = noise(width * height);
  const data = image.data.map((level, at) => (at % 4 === 3 ? 255 : 30 + level * 0.7 + (specks[at >> 2] / 256) * grain));
  return { width, height, data };
}

function frameOf(image, format) {
  const header = { width: image.width, height: image.height, ...format };
  return { ...header, data: fromRgba(image, header) };
}

const isGrey = ({ pixelFormat }) => MODELS.get(pixelFormat).kind === 'grey';

/** libjpeg's decoder, which here refuses whatever it would warn of. */
const decoded = (file, channels) =>
  sharp(file, { failOn: 'warning' })
    .toColourspace(channels === 1 ? 'b-w' : 'srgb')
    .raw()
    .toBuffer();

function decibels(actual, expected) {
  assert.equal(actual.length, expected.length);
  const error = actual.reduce((sum, level, at) => sum + (level - expected[at]) ** 2, 0);
  return 10 * Math.log10((255 ** 2 * actual.length) / Math.max(error, 1));
}

/** Holds a file against what libjpeg makes of the same pixels with the standard tables. */
async function assertLikeLibjpeg(file, { width, height, data }, quality, label) {
  const channels = data.length / width / height;
  const theirs = await sharp(data, { raw: { width, height, channels } })
    .toColourspace(channels === 1 ? 'b-w' : 'srgb')
    .jpeg({ quality, optimiseCoding: false })
    .toBuffer();
  const [ours, wanted] = [
    decibels(await decoded(file, channels), data),
    decibels(await decoded(theirs, channels), data),
  ];
  assert.ok(ours > wanted - 0.5, `${label}: ${ours} dB against ${wanted}`);
  assert.ok(Math.abs(file.length / theirs.length - 1) < 0.2, `${label}: ${file.length} bytes against ${theirs.length}`);
}

async function assertEncodes(frame, options) {
  const { quality = 90, ...picture } = options;
  const pixels = (isGrey(frame) ? toGrey : toRgb)(frame, picture);
  const label = JSON.stringify({ ...frame, data: undefined, ...options });
  await assertLikeLibjpeg(await toJpeg(frame, options), pixels, quality, label);
}

test('every format is encoded as well as libjpeg encodes its pixels, at an odd size', async () => {
  const image = scene(99, 67);
  for (const pixelFormat of FORMATS) await assertEncodes(frameOf(image, { pixelFormat }), { quality: 80 });
});

test('so is every matrix and range, at any quality', async () => {
  const image = scene(128, 96);
  for (const pixelFormat of ['YUYV', 'NV21', 'GREY', 'BGR3']) {
    for (const [index, ycbcrEncoding] of ENCODINGS.entries()) {
      for (const quantization of RANGES) {
        const frame = frameOf(image, { pixelFormat, ycbcrEncoding, quantization });
        for (const quality of [[30, 50, 75, 95][index], 100]) await assertEncodes(frame, { quality });
      }
    }
  }
});

test('crops, turns, sizes and fields come out as they do in pixels', async () => {
  const frame = frameOf(scene(160, 120), { pixelFormat: 'NV12' });
  const crops = [0, 1, 2, 3].map((at) => ({
    crop: { left: 10 + (at & 1), top: 6 + (at >> 1), width: 101, height: 77 },
  }));
  for (const options of [...crops, { rotate: 90 }, { flip: 'vertical' }, { width: 90, height: 90, fit: 'contain' }]) {
    await assertEncodes(frame, options);
  }
  await assertEncodes({ ...frame, field: 'SEQ_TB' }, {});
});

test('at any size the edges are right, and owe nothing to an earlier picture', async () => {
  const side = fc.integer({ min: 1, max: 40 });
  const formats = fc.constantFrom('YUYV', 'VYUY', 'YU12', 'NV16', 'RGB3', 'XR24', 'GREY');
  const property = fc.asyncProperty(formats, side, side, async (pixelFormat, width, height) => {
    const frame = frameOf(scene(width, height), { pixelFormat });
    const file = await toJpeg(frame, { quality: 100 });
    await toJpeg(noisyFrame(pixelFormat, 64, 48));
    assert.deepEqual(await toJpeg(frame, { quality: 100 }), file);
    const channels = isGrey(frame) ? 1 : 3;
    const drawing = { ...(channels === 1 ? toGrey : toRgb)(frame), pixelSize: channels };
    const expected = byReference(() => encodeDrawing(drawing, { quality: 100 }));
    assertClose(
      await decoded(file, channels),
      await decoded(expected, channels),
      5,
      `${width}x${height} ${pixelFormat}`,
    );
  });
  await fc.assert(property, { seed: SEED, numRuns: 150 });
});

test('the largest coefficients do not overflow', async () => {
  // Each block is black and white by the sign of one of the 64 patterns, or of its negative.
  const wave = (at) => Math.cos(((2 * (at % 8) + 1) * ((at >> 3) % 8) * Math.PI) / 16);
  const isWhite = (at) => wave(at % 128) * wave(at >> 7) > 0 === at % 128 < 64;
  const data = Uint8Array.from({ length: 128 * 64 }, (_, at) => (isWhite(at) ? 255 : 0));
  for (const quantization of RANGES) {
    const file = await toJpeg({ pixelFormat: 'GREY', width: 128, height: 64, data, quantization }, { quality: 100 });
    assertClose(await decoded(file, 1), data, 1);
  }
});

test('a picture wider than a tile, whose file outgrows the memory of the kernels, is whole', async () => {
  const frame = noisyFrame('GREY', 8203, 260);
  const file = await toJpeg(frame, { quality: 100 });
  assert.ok(file.length > 2.5 * 2 ** 20);
  assertClose(await decoded(file, 1), frame.data, 2);
  await assertEncodes(frameOf(scene(4130, 20), { pixelFormat: 'NV12' }), {});
});

test('the TypeScript encoder is as good', async () => {
  for (const convert of [toGrey, toRgb]) {
    const pixels = convert(frameOf(scene(99, 67), { pixelFormat: 'RGB3' }));
    for (const quality of [25, 80, 100]) {
      const file = byReference(() => encodeDrawing({ ...pixels, pixelSize: convert === toGrey ? 1 : 3 }, { quality }));
      await assertLikeLibjpeg(file, pixels, quality, `${convert.name} at ${quality}`);
    }
  }
});

test("a camera's JPEG takes a quality only with reencode", async () => {
  const data = await toJpeg(frameOf(scene(128, 96), { pixelFormat: 'YUYV' }), { quality: 98 });
  const frame = { pixelFormat: 'MJPG', width: 128, height: 96, data };
  assert.deepEqual(await toJpeg(frame, { quality: 40 }), data);
  const pixels = { width: 128, height: 96, data: await decoded(data, 3) };
  await assertLikeLibjpeg(await toJpeg(frame, { quality: 40, reencode: true }), pixels, 40, 'again');
  await assert.rejects(toJpeg(frame, { reencode: 1 }), /reencode must be/);
});
