// V8 turns the same kernels into different instructions on each processor, so each guest checks them for itself.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { loadKernels } from '../../src/image/vector/kernels.js';
import { paddedFrame } from '../support/images.js';
import { assertWithinOneLevel, CONVERSIONS } from '../support/vector.js';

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
});
