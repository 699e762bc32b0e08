import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { toGrey, toRgba } from '../../src/image/index.js';
import { planeLayout } from '../../src/image/layout.js';
import { openFrame } from '../../src/image/picture.js';
import { vectorEngine } from '../../src/image/vector/engine.js';
import { loadKernels } from '../../src/image/vector/kernels.js';
import {
  byReference,
  ENCODINGS,
  FORMATS,
  noisyFrame,
  paddedFrame,
  RANGES,
  SEED,
  YUV_FORMATS,
} from '../support/images.js';
import { assertWithinOneLevel, assertWritesWithinOneLevel, CONVERSIONS } from '../support/vector.js';

const side = (max) => fc.integer({ min: 1, max });
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const colours = fc.record({
  ycbcrEncoding: fc.constantFrom(...ENCODINGS),
  quantization: fc.constantFrom('DEFAULT', ...RANGES),
});
const layouts = (height) => fc.tuple(side(70), side(height), fc.nat(19), fc.nat(15), fc.integer());

test('the kernels take every format but RGB565, to every number of channels', () => {
  for (const channels of [1, 3, 4]) {
    const declined = FORMATS.filter((code) => !vectorEngine.decoder(openFrame(noisyFrame(code, 4, 2)), channels));
    assert.deepEqual(declined, ['RGBP', 'RGBR']);
  }
  assert.equal(byReference(loadKernels), undefined);
});

test('each format is within one level of the reference at any size, stride and alignment', () => {
  for (const pixelFormat of FORMATS) {
    const property = fc.property(layouts(7), colours, fc.nat(15), (layout, colour, offset) => {
      const frame = { ...paddedFrame(pixelFormat, ...layout), ...colour };
      for (const convert of CONVERSIONS) assertWithinOneLevel(convert, frame, {}, offset);
    });
    fc.assert(property, { seed: SEED, numRuns: 30 });
  }
});

test('so is any picture that is made from it', () => {
  const options = fc.record({
    rotate: fc.constantFrom(0, 90, 180, 270),
    flip: maybe(fc.constantFrom('horizontal', 'vertical')),
    width: side(50),
    height: side(50),
    fit: fc.constantFrom('cover', 'contain', 'fill'),
  });
  const fields = fc.constantFrom('NONE', 'NONE', 'SEQ_TB', 'SEQ_BT');
  const cases = fc.tuple(fc.constantFrom(...FORMATS), fc.constantFrom(...CONVERSIONS), layouts(40), fields, options);
  const property = fc.property(cases, ([pixelFormat, convert, layout, field, wanted]) => {
    assertWithinOneLevel(convert, { ...paddedFrame(pixelFormat, ...layout), field }, wanted);
  });
  fc.assert(property, { seed: SEED, numRuns: 1500 });
});

test('grey levels are exactly those of the reference', () => {
  const data = Uint8Array.from({ length: 256 }, (_, level) => level);
  for (const quantization of RANGES) {
    const frame = { pixelFormat: 'GREY', width: 256, height: 1, data, quantization };
    assert.deepEqual(
      toGrey(frame),
      byReference(() => toGrey(frame)),
    );
  }
});

test("the widest and the highest pictures fit in the kernels' memory", () => {
  const crop = { left: 0, top: 3, width: 65535, height: 9 };
  for (const pixelFormat of ['YUYV', 'YM12', 'YM24', 'AYUV', 'Y16 -BE', 'RG16', 'pBCC', 'RGBP']) {
    const wide = paddedFrame(pixelFormat, 65535, 14, 0);
    assertWithinOneLevel(toRgba, wide, { crop, width: 65534, height: 2, fit: 'fill' });
  }
  assertWithinOneLevel(toRgba, paddedFrame('NV12', 65535, 2, 0), { width: 1, height: 1, fit: 'fill' });
  for (const height of [1, 65534]) {
    assertWithinOneLevel(toRgba, paddedFrame('NV12', 2, 65535, 0), { width: 2, height, fit: 'fill' });
  }
  assertWithinOneLevel(toRgba, paddedFrame('GRBG', 3, 3, 0), { width: 65535, height: 2, fit: 'fill' });
});

test('turning is exact where it takes several passes, and where another engine decodes', () => {
  const frames = [noisyFrame('XR24', 1100, 701), noisyFrame('GREY', 5, 4200), noisyFrame('RGBP', 65535, 13)];
  for (const frame of frames) {
    for (const options of [{ rotate: 90 }, { rotate: 270 }, { rotate: 180 }, { flip: 'horizontal' }]) {
      const convert = frame.pixelFormat === 'GREY' ? toGrey : toRgba;
      const expected = byReference(() => convert(frame, options));
      assert.equal(Buffer.from(convert(frame, options).data.buffer).equals(Buffer.from(expected.data.buffer)), true);
    }
  }
});

test("every format is written within one level of the reference, from RGBA and from any Y'CbCr", async () => {
  const sources = fc.oneof(fc.constant('AB24'), fc.constantFrom(...YUV_FORMATS));
  const cases = fc.tuple(sources, fc.constantFrom(...FORMATS), side(70), side(9), fc.constantFrom(0, 4, 18), colours);
  const check = async ([from, pixelFormat, width, height, padding, colour]) => {
    const planes = planeLayout(pixelFormat, width, height).map(({ stride }) => ({ stride: stride + padding, size: 0 }));
    const frame = { ...noisyFrame(from, width, height), ...(from !== 'AB24' && colour) };
    await assertWritesWithinOneLevel(frame, { width, height, pixelFormat, planes, ...colour });
  };
  await fc.assert(
    fc.asyncProperty(
      cases.filter(([from, to]) => from === 'AB24' || YUV_FORMATS.includes(to)),
      check,
    ),
    { seed: SEED, numRuns: 1500 },
  );
  for (const from of ['AB24', 'YV12', 'UYVY']) {
    for (const to of ['YUYV', 'NV12']) {
      await check([from, to, 65534, 7, 0, {}]);
      await check([from, to, 6, 601, 0, {}]);
    }
  }
});
