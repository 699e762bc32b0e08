import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { type Colorimetry, fromRgba, toRgb, toRgba } from '../../../src/image/index.js';
import { encodeRgba } from '../../../src/image/reference/encode.js';
import { MODELS } from '../../../src/model/pixel-formats.js';
import {
  assertClose,
  byReference,
  ENCODINGS,
  everyWay,
  FORMATS,
  noisyFrame,
  RANGES,
  SEED,
  squares,
  withoutLibyuv,
} from '../../support/images.js';

/** Cr to red, Cb to green, Cr to green and Cb to blue, as the standards give them. */
const INVERSES = {
  '601': [1.402, 0.34414, 0.71414, 1.772],
  '709': [1.5748, 0.18732, 0.46812, 1.8556],
  BT2020: [1.4746, 0.16455, 0.57135, 1.8814],
  SMPTE240M: [1.5756, 0.22535, 0.47675, 1.827],
} as const;

const NOISE = noisyFrame('YUYV', 256, 128);

for (const ycbcrEncoding of ENCODINGS) {
  for (const quantization of RANGES) {
    test(`${ycbcrEncoding} in ${quantization} decodes as its formula does`, () => {
      const [crToRed, cbToGreen, crToGreen, cbToBlue] = INVERSES[ycbcrEncoding];
      const [black, lumaSpan, chromaSpan] = quantization === 'LIM_RANGE' ? [16, 219, 224] : [0, 255, 255];
      const expected: number[] = [];
      for (let at = 0; at < NOISE.data.length; at += 2) {
        const y = ((NOISE.data[at] as number) - black) / lumaSpan;
        const cb = ((NOISE.data[(at & ~3) + 1] as number) - 128) / chromaSpan;
        const cr = ((NOISE.data[(at & ~3) + 3] as number) - 128) / chromaSpan;
        const channels = [y + crToRed * cr, y - cbToGreen * cb - crToGreen * cr, y + cbToBlue * cb];
        expected.push(...channels.map((value) => Math.max(0, Math.min(255, value * 255))));
      }
      const frame = { ...NOISE, ycbcrEncoding, quantization };
      byReference(() => assertClose(toRgb(frame).data, expected, 0.52));
      assertClose(toRgb(frame).data, expected, 0.65);
    });
  }
}

test('red encodes to the values in the standards', () => {
  const red = { width: 2, height: 1, data: Uint8Array.of(255, 0, 0, 255, 255, 0, 0, 255) };
  const encode = (colour: Colorimetry): number[] => [...encodeRgba(red, { ...red, pixelFormat: 'YUYV', ...colour })];
  assert.deepEqual(encode({}), [81, 90, 81, 240]);
  assert.deepEqual(encode({ ycbcrEncoding: '709' }), [63, 102, 63, 240]);
  assert.deepEqual(encode({ ycbcrEncoding: 'BT2020' }), [74, 97, 74, 240]);
  assert.deepEqual(encode({ colorspace: 'JPEG' }), [76, 85, 76, 255]);
});

test('chroma is the mean of the pixels that share it', () => {
  const black = [0, 0, 0, 255];
  const image = { width: 2, height: 2, data: Uint8Array.of(...black, ...black, ...black, 0, 0, 255, 255) };
  assert.deepEqual([...encodeRgba(image, { ...image, pixelFormat: 'NV12' })], [16, 16, 16, 41, 156, 123]);
  assert.deepEqual([...encodeRgba(image, { ...image, pixelFormat: 'NV16' }).subarray(4)], [128, 128, 184, 119]);
});

test("defaults follow the kernel's rules", () => {
  const cases: [given: Colorimetry, ycbcrEncoding: string, quantization: string][] = [
    [{}, '601', 'LIM_RANGE'],
    [{ colorspace: 'SRGB', ycbcrEncoding: 'DEFAULT', quantization: 'DEFAULT' }, '601', 'LIM_RANGE'],
    [{ colorspace: 'JPEG' }, '601', 'FULL_RANGE'],
    [{ colorspace: 'JPEG', quantization: 'LIM_RANGE' }, '601', 'LIM_RANGE'],
    [{ colorspace: 'REC709' }, '709', 'LIM_RANGE'],
    [{ colorspace: 'REC709', ycbcrEncoding: '601' }, '601', 'LIM_RANGE'],
    [{ colorspace: 'DCI_P3' }, '709', 'LIM_RANGE'],
    [{ colorspace: 'BT2020' }, 'BT2020', 'LIM_RANGE'],
    [{ colorspace: 'SMPTE240M' }, 'SMPTE240M', 'LIM_RANGE'],
    [{ colorspace: '0x63' }, '601', 'LIM_RANGE'],
    [{ ycbcrEncoding: 'XV709', quantization: 'FULL_RANGE' }, '709', 'LIM_RANGE'],
  ];
  for (const [given, ycbcrEncoding, quantization] of cases) {
    const expected = toRgba({ ...NOISE, ycbcrEncoding, quantization }).data;
    assertClose(toRgba({ ...NOISE, ...given }).data, expected, 0, JSON.stringify(given));
  }
});

test('RGB and grey are full range unless they say otherwise', () => {
  for (const pixelFormat of ['RGB3', 'GREY']) {
    const frame = { pixelFormat, width: 1, height: 1, data: Uint8Array.of(235, 235, 235) };
    everyWay(() => {
      assert.deepEqual([...toRgb(frame).data], [235, 235, 235]);
      assert.deepEqual([...toRgb({ ...frame, quantization: 'LIM_RANGE' }).data], [255, 255, 255]);
    });
  }
});

test('a picture survives the round trip through every format, size, encoding and range', () => {
  const cases = fc.record({
    width: fc.integer({ min: 1, max: 70 }),
    height: fc.integer({ min: 1, max: 9 }),
    ycbcrEncoding: fc.constantFrom(...ENCODINGS),
    quantization: fc.constantFrom(...RANGES),
  });
  // A mosaic keeps a third of the colour, and has tests of its own.
  for (const pixelFormat of FORMATS.filter((code) => MODELS.get(code).kind !== 'bayer')) {
    const property = fc.property(cases, fc.integer(), (shape, seed) => {
      const format = { ...shape, pixelFormat };
      const image = squares(shape.width, shape.height, seed);
      if (MODELS.get(pixelFormat).kind === 'grey') {
        for (let at = 0; at < image.data.length; at += 4) image.data.fill(image.data[at] as number, at, at + 3);
      }
      const levels = /^RGB[PR]/.test(pixelFormat) ? 6 : 2;
      const roundTrip = (): Uint8ClampedArray => toRgba({ ...format, data: fromRgba(image, format) }).data;
      assertClose(withoutLibyuv(roundTrip), image.data, levels, pixelFormat);
      assertClose(roundTrip(), image.data, levels + 3, pixelFormat);
    });
    fc.assert(property, { seed: SEED, numRuns: 30 });
  }
});

test('junk in the colour fields is read as the defaults', () => {
  const junk = { colorspace: '0xdead', ycbcrEncoding: '0xff', quantization: '0xff' };
  for (const pixelFormat of ['YUYV', 'RGB3', 'GREY']) {
    const frame = noisyFrame(pixelFormat, 8, 2);
    assert.deepEqual(toRgb({ ...frame, ...junk }), toRgb(frame));
    assert.deepEqual(fromRgba(squares(8, 2), { ...frame, ...junk }), fromRgba(squares(8, 2), frame));
  }
  const hd = { ...NOISE, colorspace: 'REC709' };
  assert.deepEqual(toRgb({ ...hd, ycbcrEncoding: '0x80' }), toRgb(hd));
});
