import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { type ImageFrame, toRgba } from '../../../src/image/index.js';
import { planeLayout } from '../../../src/image/layout.js';
import { libyuvDecoder, libyuvEngine } from '../../../src/image/libyuv/engine.js';
import { openFrame, prepareEncoding } from '../../../src/image/picture.js';
import { encodeRgba } from '../../../src/image/reference/encode.js';
import { type Libyuv, loadLibyuv } from '../../../src/sys/libyuv.js';
import {
  assertClose,
  byReference,
  ENCODINGS,
  noise,
  noisyFrame,
  paddedFrame,
  RANGES,
  SEED,
  withoutLibyuv,
} from '../../support/images.js';

const libyuv = loadLibyuv() as Libyuv;
const needsLibyuv = { skip: !libyuv && 'needs libyuv' };
const hasAvx2 = libyuv && /\bavx2\b/.test(readFileSync('/proc/cpuinfo', 'latin1'));
const needsAvx2 = { skip: !hasAvx2 && 'needs libyuv and AVX2' };

const colours = fc.record({ ycbcrEncoding: fc.constantFrom(...ENCODINGS), quantization: fc.constantFrom(...RANGES) });
const evenWidths = fc.integer({ min: 1, max: 50 }).map((pairs) => pairs * 2);

function assertAgrees(frame: ImageFrame, options = {}): void {
  assert.ok(libyuvEngine.decoder(openFrame(frame), 4), 'libyuv declined');
  const expected = byReference(() => toRgba(frame, options).data);
  const guarded = new Uint8Array(expected.length + 128).fill(7);
  assertClose(toRgba(frame, { ...options, into: guarded.subarray(63) }).data, expected, 2, frame.pixelFormat);
  assert.deepEqual(new Set([...guarded.subarray(0, 63), ...guarded.subarray(63 + expected.length)]), new Set([7]));
}

test("libyuv and the reference decode Y'CbCr alike", needsAvx2, () => {
  for (const pixelFormat of 'YUYV YVYU UYVY VYUY NV12 NV21 NM12 YU12 YV12 YM21 422P YM61'.split(' ')) {
    const sizes = fc.tuple(evenWidths, fc.integer({ min: 1, max: 7 }), fc.nat(5), fc.nat(3), fc.integer());
    const property = fc.property(sizes, colours, (size, colour) => {
      assertAgrees({ ...paddedFrame(pixelFormat, ...size), ...colour });
    });
    fc.assert(property, { seed: SEED, numRuns: 40 });
    assertAgrees(paddedFrame(pixelFormat, 40, 600, 6), { crop: { left: 3, top: 1, width: 34, height: 590 } });
  }
});

test('libyuv is left out where the vector kernels are as fast', needsAvx2, () => {
  const takes = (pixelFormat, ...wanted) => !!libyuvEngine.decoder(openFrame(noisyFrame(pixelFormat, 8, 2)), ...wanted);
  assert.deepEqual([takes('YUYV', 4), takes('YUYV', 3), takes('YUYV', 4, true)], [true, false, false]);
  assert.deepEqual([takes('NV16', 4), takes('NV24', 4), takes('GREY', 4)], [false, false, false]);
});

test('a libyuv whose matrix is inaccurate is not used', needsAvx2, () => {
  const capped: Libyuv = {
    ...libyuv,
    run: (name, planes, size, matrix) =>
      libyuv.run(name, planes, size, matrix && { ...matrix, crToRed: 1.75, cbToBlue: 2 }),
  };
  assert.equal(libyuvDecoder(capped, openFrame({ ...noisyFrame('NV12', 16, 2), colorspace: 'REC709' })), undefined);
});

test('libyuv and TypeScript encode alike', needsLibyuv, () => {
  for (const pixelFormat of ['YUYV', 'UYVY', 'NV12', 'NV21', 'NM12', 'YU12', 'YV12', 'YM21']) {
    const check = (width: number, height: number, padding: number): void => {
      const planes = planeLayout(pixelFormat, width, height)?.map(({ stride }) => ({
        stride: stride + padding,
        size: 0,
      }));
      const image = { width, height, data: noise(width * height * 4) };
      const format = { pixelFormat, width, height, planes };
      const { rgba, picture, bytes } = prepareEncoding(image, format, {});
      assert.ok(libyuvEngine.encode(rgba, picture), 'libyuv declined');
      assertClose(bytes, encodeRgba(image, format), 2, pixelFormat);
    };
    fc.assert(fc.property(evenWidths, fc.integer({ min: 1, max: 7 }), fc.nat(5), check), { seed: SEED, numRuns: 30 });
    check(642, 215, 4);
  }
});

test('the binding refuses planes that do not hold the picture', needsLibyuv, () => {
  const plane = (length: number, stride: number) => ({ data: new Uint8Array(length), stride });
  const size = { width: 4, height: 2 };
  assert.ok(libyuv.run('ABGRToARGB', [plane(32, 16), plane(32, 16)], size));
  const refused = [
    () => libyuv.run('ABGRToARGB', [plane(31, 16), plane(32, 16)], size),
    () => libyuv.run('ABGRToARGB', [plane(32, 16), plane(31, 16)], size),
    () => libyuv.run('ABGRToARGB', [plane(32, -16), plane(32, 16)], size),
    () => libyuv.run('ABGRToARGB', [plane(32, 16), plane(32, 16)], { width: 4, height: -2 }),
    () => libyuv.run('ABGRToARGB', [plane(32, 16)], size),
    () => libyuv.run('ARGBToYUY2', [plane(32, 16), plane(15, 8)], size),
  ];
  for (const call of refused) assert.throws(call, RangeError);
});

test('V4L2_FFI_NO_LIBYUV turns libyuv off', needsLibyuv, () => {
  assert.equal(withoutLibyuv(loadLibyuv), undefined);
  assert.equal(loadLibyuv(), libyuv);
});
