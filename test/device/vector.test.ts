// V8 turns the same kernels into different instructions on each processor, so each guest checks them for itself.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, it } from 'node:test';
import { fromRgba, toGrey, toJpeg, toRgb, toRgba, toTensor } from '../../src/image/index.js';
import { encodeDrawing } from '../../src/image/jpeg/encode.js';
import { loadKernels } from '../../src/image/vector/kernels.js';
import { assertClose, byReference, noisyFrame, paddedFrame } from '../support/images.js';
import { assertWithinOneLevel, assertWritesWithinOneLevel, CONVERSIONS } from '../support/vector.js';

/** Between them, these reach every branch of every kernel. */
const FORMATS = ['YUYV', 'VYUY', 'NV21', 'YU12', 'NV24', 'YUV3', 'Y10 ', 'BGR3', 'GRBG', 'BG12', 'pRAA'];

describe('the vector kernels', () => {
  it(`run on ${process.arch}`, () => {
    assert.ok(loadKernels(), 'they did not compile, so the reference would serve');
  });

  it('decode within one level of the reference', () => {
    for (const [index, pixelFormat] of FORMATS.entries()) {
      for (const convert of CONVERSIONS)
        assertWithinOneLevel(convert, paddedFrame(pixelFormat, 37, 5, index, 1), {}, index);
    }
  });

  it('shrink and enlarge within one level of the reference', () => {
    const frame = paddedFrame('YUYV', 38, 11, 2);
    for (const convert of CONVERSIONS) {
      assertWithinOneLevel(convert, frame, { width: 7, height: 17, fit: 'fill' });
      assertWithinOneLevel(convert, frame, { width: 3, height: 45, fit: 'fill', rotate: 90 });
    }
  });

  it('turn and mirror as the reference does', () => {
    for (const convert of CONVERSIONS) {
      for (const rotate of [90, 180, 270]) assertWithinOneLevel(convert, paddedFrame('BGR3', 37, 7, 1), { rotate });
    }
  });

  it('write frames within one level of the reference', async () => {
    for (const [from, pixelFormat] of [
      ['AB24', 'UYVY'],
      ['AB24', 'YV12'],
      ['AB24', 'XR24'],
      ['YUYV', 'NV21'],
    ]) {
      await assertWritesWithinOneLevel(noisyFrame(from, 22, 5), { width: 22, height: 5, pixelFormat });
    }
  });

  it('make the floats of a tensor', async () => {
    const frame = noisyFrame('RGB3', 7, 3);
    const values = Array.from(frame.data, (level) => (level / 255 - 0.5) / 0.25);
    const planes = [0, 1, 2].flatMap((channel) => values.filter((_, at) => at % 3 === channel));
    assertClose((await toTensor(frame, { mean: 0.5, std: 0.25, layout: 'NHWC' })).data, values, 1e-6);
    assertClose((await toTensor(frame, { mean: 0.5, std: 0.25 })).data, planes, 1e-6);
  });

  it('decode JPEG as libjpeg does, whole and shrunk', () => {
    const file = readFileSync('fixtures/images/restarts.jpg');
    const frame = { width: 72, height: 40, pixelFormat: 'MJPG', data: file };
    const pixels = { ...frame, pixelFormat: 'RGB3', data: readFileSync('fixtures/images/restarts.rgb') };
    for (const convert of [toRgb, toRgba]) assertClose(convert(frame).data, convert(pixels).data, 4, convert.name);
    for (const [width, height] of [
      [36, 40],
      [36, 20],
      [18, 10],
      [9, 5],
    ]) {
      const size = { width, height, fit: 'fill' };
      assertClose(toGrey(frame, size).data, toGrey(toGrey(frame), size).data, 3, `${width}x${height}`);
    }
    assert.throws(() => toRgb({ ...frame, data: file.subarray(0, -30) }), /cut short/);
  });

  it('encode the JPEG that the reference encodes', async () => {
    const image = toRgba(noisyFrame('RGB3', 3, 2), { width: 22, height: 18, fit: 'fill' });
    const decoded = (data) => toRgb({ ...image, pixelFormat: 'MJPG', data }).data;
    for (const [pixelFormat, colorspace] of [['YUYV'], ['NV12', 'REC709'], ['BGR3'], ['GREY']]) {
      const format = { width: 22, height: 18, pixelFormat, colorspace };
      const frame = { ...format, data: fromRgba(image, format) };
      const expected = byReference(() => encodeDrawing({ ...toRgb(frame), pixelSize: 3 }, { quality: 100 }));
      assertClose(decoded(await toJpeg(frame, { quality: 100 })), decoded(expected), 5, pixelFormat);
    }
  });
});
