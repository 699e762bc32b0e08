import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import sharp from 'sharp';
import { toGrey, toPng, toRgb } from '../../../src/image/index.js';
import { assertClose, noisyFrame, SEED } from '../../support/images.js';

test('libpng reads back exactly the pixels of a frame', async () => {
  const side = fc.integer({ min: 1, max: 40 });
  const formats = fc.constantFrom('YUYV', 'NM12', 'RGBP', 'AR24', 'GREY', 'Y16 ');
  const property = fc.asyncProperty(formats, side, side, async (pixelFormat, width, height) => {
    const frame = noisyFrame(pixelFormat, width, height);
    const isGrey = pixelFormat === 'GREY' || pixelFormat === 'Y16 ';
    const png = sharp(await toPng(frame));
    const file = await png.metadata();
    assert.deepEqual([file.format, file.width, file.height, file.channels], ['png', width, height, isGrey ? 1 : 3]);
    const pixels = await png
      .toColourspace(isGrey ? 'b-w' : 'srgb')
      .raw()
      .toBuffer();
    assertClose(pixels, (isGrey ? toGrey : toRgb)(frame).data, 0, pixelFormat);
  });
  await fc.assert(property, { seed: SEED, numRuns: 60 });
});

test('a PNG ends in the IEND chunk with its well-known checksum', async () => {
  const png = await toPng(noisyFrame('GREY', 1, 1));
  assert.equal(Buffer.from(png.subarray(-12)).toString('hex'), '0000000049454e44ae426082');
});

test('toPng rejects what toRgb refuses', async () => {
  await assert.rejects(toPng({ ...noisyFrame('YUYV', 4, 4), height: 5 }), /too short/);
  await assert.rejects(toPng(null as never), /frame must be an object/);
});

test('toPng can be given to map, though a number is no option', async () => {
  const frames = [noisyFrame('GREY', 2, 2), noisyFrame('YUYV', 2, 2)];
  assert.deepEqual(await Promise.all(frames.map(toPng)), [await toPng(frames[0]), await toPng(frames[1])]);
  await assert.rejects(toPng(frames[0], 1), TypeError);
});
