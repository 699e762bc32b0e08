// A JPEG frame takes each option as the raw frame of its own pixels does.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import { decodeJpeg, fromRgba, toGrey, toJpeg, toPixels, toPng, toRgb, toRgba } from '../../../src/image/index.js';
import { byReference, SEED } from '../../support/images.js';
import { assertSamePicture, cjpeg, djpeg, mjpeg, scene } from '../../support/jpeg.js';

const [WIDTH, HEIGHT] = [331, 203];
const PICTURE = scene(WIDTH, HEIGHT);
const FRAMES = [
  ['-sample', '2x1'],
  ['-sample', '2x2', '-restart', '5B'],
  ['-sample', '1x2'],
  ['-sample', '3x1'],
  ['-rgb'],
  ['-grayscale'],
].map((args) => mjpeg(cjpeg(PICTURE, ...args)));

const span = (length) =>
  fc.nat(length - 1).chain((start) => fc.tuple(fc.constant(start), fc.integer({ min: 1, max: length - start })));
const crops = fc
  .tuple(span(WIDTH), span(HEIGHT))
  .map(([[left, width], [top, height]]) => ({ left, top, width, height }));
const turns = { rotate: fc.constantFrom(0, 90, 180, 270), flip: fc.constantFrom(undefined, 'horizontal', 'vertical') };
const anyCall = [fc.constantFrom(...FRAMES), fc.constantFrom(toRgb, toRgba, toGrey)] as const;

describe('a JPEG frame', () => {
  it('gives the very pixels of the whole picture, however it is cropped, turned or enlarged', () => {
    const options = fc.record({ crop: crops, ...turns, width: fc.constantFrom(undefined, undefined, 400) });
    const property = fc.property(...anyCall, options, (frame, convert, { width, ...rest }) => {
      const wanted = { ...rest, width, height: width, fit: 'fill' };
      assertSamePicture(convert(frame, wanted), convert(convert(frame), wanted), { most: 0, mean: 0 });
    });
    fc.assert(property, { seed: SEED, numRuns: 150 });
  });

  it('shrinks to nearly the mean of the area that each pixel covers', () => {
    const side = fc.integer({ min: 4, max: 90 });
    const crop = fc.option(
      crops.filter(({ width, height }) => width > 60 && height > 60),
      { nil: undefined },
    );
    const options = fc.record({
      crop,
      ...turns,
      width: side,
      height: side,
      fit: fc.constantFrom('fill', 'cover', 'contain'),
    });
    const property = fc.property(...anyCall, options, (frame, convert, wanted) => {
      // Where three pixels share their chroma, its samples cannot line up with those of luma.
      const limits = frame === FRAMES[3] ? { most: 16, mean: 3 } : { most: 12, mean: 1.5 };
      assertSamePicture(convert(frame, wanted), convert(convert(frame), wanted), limits);
    });
    fc.assert(property, { seed: SEED, numRuns: 300 });
  });

  it('shrinks by 2, 4 or 8 in each direction to exactly that mean', () => {
    const frame = mjpeg(cjpeg(scene(128, 64, 60), '-grayscale', '-quality', '95'));
    for (const width of [16, 32, 64, 128]) {
      for (const height of [8, 16, 32, 64]) {
        const wanted = { width, height, fit: 'fill' } as const;
        assertSamePicture(
          toGrey(frame, wanted),
          toGrey(toGrey(frame), wanted),
          { most: 3, mean: 0.3 },
          `${width}x${height}`,
        );
      }
    }
  });

  it('is expanded if it says that its range is limited, as a raw frame is', () => {
    const data = FRAMES[0].data;
    const raw = { ...toRgba(mjpeg(data)), pixelFormat: 'YUV3', quantization: 'FULL_RANGE' };
    const samples = { ...raw, data: fromRgba(toRgba(mjpeg(data)), raw) };
    for (const convert of [toRgb, toGrey]) {
      for (const quantization of ['LIM_RANGE', 'FULL_RANGE']) {
        const expected = convert({ ...samples, quantization });
        assertSamePicture(convert(mjpeg(data, { quantization })), expected, { most: 16, mean: 0.8 }, quantization);
      }
      // A webcam names the colours of its raw formats, which are limited by default.
      const named = mjpeg(data, { colorspace: 'SRGB', ycbcrEncoding: '709', quantization: 'DEFAULT' });
      assert.deepEqual(convert(named), convert(mjpeg(data)));
    }
    const ends = cjpeg({ width: 16, height: 1, data: Buffer.alloc(48, 16).fill(235, 24) }, '-quality', '100');
    assert.deepEqual([...toRgb(mjpeg(ends, { quantization: 'LIM_RANGE' })).data], [...Buffer.alloc(48).fill(255, 24)]);
    assert.throws(() => toRgb(mjpeg(ends, { quantization: 'limited' })), /quantization must be/);
  });

  it('can be stretched and saved in 16 bits only if it is grey', async () => {
    const grey = mjpeg(cjpeg({ ...PICTURE, data: PICTURE.data.map((level) => 100 + level / 8) }, '-grayscale'));
    assert.deepEqual(toRgb(grey, { stretch: true, width: 50 }), toRgb(toGrey(grey), { stretch: true, width: 50 }));
    for (const depth of [8, 16]) assert.deepEqual(await toPng(grey, { depth }), await toPng(toGrey(grey), { depth }));
    assert.throws(() => toRgb(FRAMES[0], { stretch: true }), /stretch needs a grey or depth format/);
  });

  it('fills into from its start, and refuses one that is short or holds the frame', () => {
    const memory = new Uint8Array(WIDTH * HEIGHT * 3 + 2).fill(7);
    assert.deepEqual(toRgb(FRAMES[0], { into: memory.subarray(1) }).data, toRgb(FRAMES[0]).data);
    assert.deepEqual([memory[0], memory.at(-1)], [7, 7]);
    assert.throws(() => toRgba(FRAMES[0], { into: memory }), /into has \d+ bytes/);
    memory.set(FRAMES[0].data);
    assert.throws(() => toRgb(mjpeg(memory.subarray(0, FRAMES[0].data.length)), { into: memory }), /overlaps/);
  });

  it('is what fromRgba writes for an MJPG format', () => {
    const format = { width: WIDTH, height: HEIGHT, pixelFormat: 'MJPG' };
    const file = fromRgba(toRgba(PICTURE), format);
    assertSamePicture(djpeg(file), PICTURE, { most: 40, mean: 7 });
    assert.deepEqual([...fromRgba(PICTURE, format, { into: new Uint8Array(10 ** 6) })], [...file]);
    assert.throws(() => fromRgba(PICTURE, { ...format, width: 8 }), /but the format is 8x203 MJPG/);
  });
});

describe('a JPEG that the decoder refuses', () => {
  const progressive = mjpeg(cjpeg(PICTURE, '-progressive'));

  it('says why in a synchronous call', () => {
    assert.throws(() => toRgb(progressive), /^RangeError: .*because it is progressive.*toPixels\(\).*sharp/);
    assert.throws(() => toRgb(mjpeg(cjpeg(PICTURE, '-arithmetic'))), {
      code: 'ENOTSUP',
      message: /arithmetically coded/,
    });
    assert.throws(() => byReference(() => toRgb(FRAMES[0])), /WebAssembly with SIMD cannot run here/);
  });

  it('goes to sharp in an asynchronous one, with every option', async () => {
    const pixels = { ...djpeg(progressive.data), pixelFormat: 'RGB3' };
    assertSamePicture(await decodeJpeg(progressive), toRgba(pixels), { most: 2, mean: 0.1 });
    const crop = { left: 30, top: 20, width: 100, height: 150 };
    for (const options of [
      { crop },
      { width: 40, height: 40 },
      { crop, width: 20, height: 90, fit: 'fill', rotate: 90 },
    ]) {
      const into = new Uint8Array(10 ** 5);
      assertSamePicture(await toPixels(progressive, { ...options, into }), toRgba(pixels, options), {
        most: 30,
        mean: 5,
      });
    }
    assert.deepEqual(await toJpeg(progressive), progressive.data);
    assert.equal(djpeg(await toJpeg(progressive, { width: 33 })).width, 33);
    const grey = mjpeg(cjpeg(PICTURE, '-progressive', '-grayscale'));
    assertSamePicture(await toPixels(grey, { channels: 1 }), djpeg(grey.data, '-grayscale'), { most: 1, mean: 0.1 });
  });
});
