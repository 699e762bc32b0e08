import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { decodeWithLibyuv, encodeWithLibyuv } from '../../../src/image/accelerated.js';
import { encodeRgba } from '../../../src/image/encode.js';
import { type ImageFrame, toRgba } from '../../../src/image/index.js';
import { planeLayout } from '../../../src/image/layout.js';
import { openFrame, prepareEncoding } from '../../../src/image/picture.js';
import { type Libyuv, loadLibyuv } from '../../../src/sys/libyuv.js';
import {
  assertClose,
  ENCODINGS,
  needsLibyuv,
  noise,
  noisyFrame,
  RANGES,
  SEED,
  withoutLibyuv,
  YUV_FORMATS,
} from './support.js';

const libyuv = loadLibyuv() as Libyuv;

const colours = fc.record({ ycbcrEncoding: fc.constantFrom(...ENCODINGS), quantization: fc.constantFrom(...RANGES) });
const evenWidths = fc.integer({ min: 1, max: 50 }).map((pairs) => pairs * 2);

function assertAgrees(library: Libyuv, frame: ImageFrame, levels: number): void {
  const size = frame.width * frame.height * 4;
  const guarded = new Uint8Array(size + 128).fill(7);
  assert.ok(decodeWithLibyuv(library, openFrame(frame), guarded.subarray(63, 63 + size)), 'libyuv declined');
  const expected = withoutLibyuv(() => toRgba(frame).data);
  assertClose(guarded.subarray(63, 63 + size), expected, levels, frame.pixelFormat);
  assert.deepEqual(new Set([...guarded.subarray(0, 63), ...guarded.subarray(63 + size)]), new Set([7]));
}

function paddedNoise(pixelFormat: string, width: number, height: number, padding: number, seed: number): ImageFrame {
  const planes = (planeLayout(pixelFormat, width, height) ?? []).map(({ stride }, index) => ({
    stride: stride + padding,
    data: noise((stride + padding + 2) * (height + 1) * 2, seed + index),
  }));
  return { pixelFormat, width, height, planes, data: new Uint8Array(0) };
}

test("libyuv and TypeScript decode every Y'CbCr format alike", needsLibyuv, () => {
  for (const pixelFormat of YUV_FORMATS) {
    const sizes = fc.tuple(evenWidths, fc.integer({ min: 1, max: 7 }), fc.nat(5), fc.integer());
    const property = fc.property(sizes, colours, (size, colour) => {
      assertAgrees(libyuv, { ...paddedNoise(pixelFormat, ...size), ...colour }, 2);
    });
    fc.assert(property, { seed: SEED, numRuns: 60 });
  }
});

test('interleaved 4:2:2 decodes alike in bands, as on a processor without AVX2', needsLibyuv, () => {
  const withoutRowKernels: Libyuv = { ...libyuv, packedToRgba: () => false };
  for (const pixelFormat of ['YUYV', 'YVYU', 'UYVY', 'VYUY', 'NV16', 'NM61']) {
    assertAgrees(withoutRowKernels, { ...paddedNoise(pixelFormat, 642, 215, 6, SEED), colorspace: 'JPEG' }, 2);
  }
});

test('libyuv and TypeScript decode grey and 24-bit RGB to the same bytes', needsLibyuv, () => {
  for (const pixelFormat of ['GREY', 'RGB3', 'BGR3']) assertAgrees(libyuv, paddedNoise(pixelFormat, 67, 5, 3, SEED), 0);
});

test('a libyuv whose matrix is inaccurate is not used', needsLibyuv, () => {
  const capped: Libyuv = {
    ...libyuv,
    run: (name, planes, size, matrix) =>
      libyuv.run(name, planes, size, matrix && { ...matrix, crToRed: 1.75, cbToBlue: 2 }),
  };
  const picture = openFrame({ ...noisyFrame('NV12', 16, 2), colorspace: 'REC709' });
  assert.equal(decodeWithLibyuv(capped, picture, new Uint8Array(128)), false);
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
      assert.ok(encodeWithLibyuv(libyuv, rgba, picture), 'libyuv declined');
      assertClose(bytes, encodeRgba(image, format), 2, pixelFormat);
    };
    fc.assert(fc.property(evenWidths, fc.integer({ min: 1, max: 7 }), fc.nat(5), check), { seed: SEED, numRuns: 30 });
    check(642, 215, 4);
  }
});

test('the binding refuses planes that do not hold the picture', needsLibyuv, () => {
  const plane = (length: number, stride: number) => ({ data: new Uint8Array(length), stride });
  const size = { width: 4, height: 2 };
  assert.ok(libyuv.run('J400ToARGB', [plane(8, 4), plane(32, 16)], size));
  const refused = [
    () => libyuv.run('J400ToARGB', [plane(7, 4), plane(32, 16)], size),
    () => libyuv.run('J400ToARGB', [plane(8, 4), plane(31, 16)], size),
    () => libyuv.run('J400ToARGB', [plane(8, -4), plane(32, 16)], size),
    () => libyuv.run('J400ToARGB', [plane(8, 4), plane(32, 16)], { width: 4, height: -2 }),
    () => libyuv.run('J400ToARGB', [plane(8, 4)], size),
    () => libyuv.run('ARGBToYUY2', [plane(32, 16), plane(15, 8)], size),
  ];
  for (const call of refused) assert.throws(call, RangeError);
});

test('V4L2_FFI_NO_LIBYUV turns libyuv off', needsLibyuv, () => {
  assert.equal(withoutLibyuv(loadLibyuv), undefined);
  assert.equal(loadLibyuv(), libyuv);
});
