import assert from 'node:assert/strict';
import { test } from 'node:test';
import { canConvert, fromRgba, type ImageFrame, toGrey, toRgb, toRgba } from '../../../src/image/index.js';
import { planeLayout } from '../../../src/image/layout.js';
import { assertClose, byReference, everyWay, FORMATS, noise, noisyFrame, withoutLibyuv } from '../../support/images.js';

// Four by two pixels: the left half red and the right half blue, in limited-range BT.601.
const [Yr, Ur, Vr, Yb, Ub, Vb] = [81, 90, 240, 41, 240, 110];
const twice = (row: number[]): number[] => [...row, ...row];
const halves = (left: number[], right: number[]): number[] => twice([...twice(left), ...twice(right)]);
const LUMA = halves([Yr], [Yb]);
const RED_AND_BLUE = halves([255, 0, 0, 255], [0, 0, 255, 255]);

const SAMPLES: Record<string, number[]> = {
  YUYV: twice([Yr, Ur, Yr, Vr, Yb, Ub, Yb, Vb]),
  YVYU: twice([Yr, Vr, Yr, Ur, Yb, Vb, Yb, Ub]),
  UYVY: twice([Ur, Yr, Vr, Yr, Ub, Yb, Vb, Yb]),
  VYUY: twice([Vr, Yr, Ur, Yr, Vb, Yb, Ub, Yb]),
  'NV12,NM12': [...LUMA, Ur, Vr, Ub, Vb],
  'NV21,NM21': [...LUMA, Vr, Ur, Vb, Ub],
  'NV16,NM16': [...LUMA, ...twice([Ur, Vr, Ub, Vb])],
  'NV61,NM61': [...LUMA, ...twice([Vr, Ur, Vb, Ub])],
  'YU12,YM12': [...LUMA, Ur, Ub, Vr, Vb],
  'YV12,YM21': [...LUMA, Vr, Vb, Ur, Ub],
  '422P,YM16': [...LUMA, ...twice([Ur, Ub]), ...twice([Vr, Vb])],
  YM61: [...LUMA, ...twice([Vr, Vb]), ...twice([Ur, Ub])],
  NV24: [...LUMA, ...halves([Ur, Vr], [Ub, Vb])],
  NV42: [...LUMA, ...halves([Vr, Ur], [Vb, Ub])],
  YM24: [...LUMA, ...halves([Ur], [Ub]), ...halves([Vr], [Vb])],
  YM42: [...LUMA, ...halves([Vr], [Vb]), ...halves([Ur], [Ub])],
  YUV3: halves([Yr, Ur, Vr], [Yb, Ub, Vb]),
  'YUV4,AYUV,XYUV': halves([255, Yr, Ur, Vr], [255, Yb, Ub, Vb]),
  'VUYA,VUYX': halves([Vr, Ur, Yr, 255], [Vb, Ub, Yb, 255]),
  'YUVA,YUVX': halves([Yr, Ur, Vr, 255], [Yb, Ub, Vb, 255]),
  RGBP: halves([0, 0xf8], [0x1f, 0]),
  RGBR: halves([0xf8, 0], [0, 0x1f]),
  RGB3: halves([255, 0, 0], [0, 0, 255]),
  BGR3: halves([0, 0, 255], [255, 0, 0]),
  'AB24,XB24': RED_AND_BLUE,
  'AR24,XR24,BGR4': halves([0, 0, 255, 255], [255, 0, 0, 255]),
  'BA24,BX24,RGB4': halves([255, 255, 0, 0], [255, 0, 0, 255]),
  'RA24,RX24': halves([255, 0, 0, 255], [255, 255, 0, 0]),
};

for (const [codes, bytes] of Object.entries(SAMPLES)) {
  test(`reads and writes the byte order of ${codes}`, () => {
    for (const pixelFormat of codes.split(',')) {
      const format = { pixelFormat, width: 4, height: 2 };
      everyWay(() => {
        assertClose(toRgba({ ...format, data: Uint8Array.from(bytes) }).data, RED_AND_BLUE, 2, pixelFormat);
        assertClose(fromRgba({ ...format, data: Uint8Array.from(RED_AND_BLUE) }, format), bytes, 1, pixelFormat);
      });
    }
  });
}

test('grey formats scale by their depth, with or without the trailing space', () => {
  const samples: Record<string, number[]> = {
    GREY: [0x40, 0xff],
    Y10: [0x01, 0x01, 0xff, 0x03],
    Y12: [0x04, 0x04, 0xff, 0x0f],
    'Y14 ': [0x10, 0x10, 0xff, 0x3f],
    Y16: [0x40, 0x40, 0xff, 0xff],
    Z16: [0x40, 0x40, 0xff, 0xff],
  };
  const rgba = [64, 64, 64, 255, 255, 255, 255, 255];
  for (const [pixelFormat, bytes] of Object.entries(samples)) {
    const format = { pixelFormat, width: 2, height: 1 };
    everyWay(() => assert.deepEqual([...toRgba({ ...format, data: Uint8Array.from(bytes) }).data], rgba));
    assert.deepEqual([...fromRgba({ ...format, data: Uint8Array.from(rgba) }, format)], bytes);
  }
});

test('16-bit grey follows its byte order, and a sample beyond its depth is white', () => {
  const level = (pixelFormat: string): number | undefined =>
    toGrey({ pixelFormat, width: 1, height: 1, data: Uint8Array.of(0x12, 0xab) }).data[0];
  assert.deepEqual(['Y16 ', 'Y16 -BE', 'Y16-BE', 'Y10 '].map(level), [0xab, 0x12, 0x12, 255]);
});

test('alpha is 255 when read, and written only where the format has it', () => {
  const pixel = { width: 1, height: 1, data: Uint8Array.of(1, 2, 3, 4) };
  assert.deepEqual([...toRgba({ ...pixel, pixelFormat: 'AB24' }).data], [1, 2, 3, 255]);
  assert.deepEqual([...fromRgba(pixel, { ...pixel, pixelFormat: 'AR24' })], [3, 2, 1, 4]);
  assert.deepEqual([...fromRgba(pixel, { ...pixel, pixelFormat: 'XR24' })], [3, 2, 1, 255]);
  const spareByte = (pixelFormat) => fromRgba(pixel, { ...pixel, pixelFormat })[3];
  assert.deepEqual(['VUYA', 'VUYX'].map(spareByte), [4, 255]);
});

test('chroma that follows luma is padded in proportion to it', () => {
  const _ = 0;
  const luma = twice([Yr, Yr, Yb, Yb, _, _]);
  const padded = { YU12: [...luma, Ur, Ub, _, Vr, Vb, _], NV12: [...luma, Ur, Vr, Ub, Vb, _, _] };
  for (const [pixelFormat, bytes] of Object.entries(padded)) {
    const data = Uint8Array.from(bytes);
    const format = { pixelFormat, width: 4, height: 2, planes: [{ data, stride: 6, size: 0 }] };
    everyWay(() => {
      assertClose(toRgba({ ...format, data }).data, RED_AND_BLUE, 2, pixelFormat);
      assertClose(fromRgba({ ...format, data: Uint8Array.from(RED_AND_BLUE) }, format), bytes, 1, pixelFormat);
    });
  }
});

test('separate planes each have their own stride and size', () => {
  const format = { pixelFormat: 'YM12', width: 4, height: 2 };
  const planes = [
    { stride: 5, size: 12 },
    { stride: 3, size: 3 },
    { stride: 2, size: 4 },
  ];
  const data = fromRgba({ ...format, data: Uint8Array.from(RED_AND_BLUE) }, { ...format, planes });
  assertClose(data, [...twice([Yr, Yr, Yb, Yb, 0]), 0, 0, Ur, Ub, 0, Vr, Vb, 0, 0], 1);
  const views = [0, 12, 15].map((start, index) => ({ data: data.slice(start), stride: planes[index]?.stride ?? 0 }));
  everyWay(() => assertClose(toRgba({ ...format, data, planes: views }).data, RED_AND_BLUE, 2));
});

test('the last row needs no padding, and a stride of 0 means none at all', () => {
  const grey = (stride: number, ...bytes: number[]): number[] => {
    const data = Uint8Array.from(bytes);
    return [...toGrey({ pixelFormat: 'GREY', width: 2, height: 2, data, planes: [{ data, stride }] }).data];
  };
  assert.deepEqual(grey(3, 1, 2, 99, 3, 4), [1, 2, 3, 4]);
  assert.deepEqual(grey(0, 1, 2, 3, 4), [1, 2, 3, 4]);
});

test('fields stored one after the other are woven', () => {
  const frame: ImageFrame = { pixelFormat: 'GREY', width: 2, height: 4, data: Uint8Array.of(1, 1, 2, 2, 3, 3, 4, 4) };
  assert.deepEqual([...toGrey({ ...frame, field: 'SEQ_TB' }).data], [1, 1, 3, 3, 2, 2, 4, 4]);
  assert.deepEqual([...toGrey({ ...frame, field: 'SEQ_BT' }).data], [3, 3, 1, 1, 4, 4, 2, 2]);
  assert.deepEqual([...toGrey({ ...frame, field: 'INTERLACED' }).data], [...frame.data]);
});

test('toRgb is toRgba without alpha, in pictures of several bands', () => {
  for (const pixelFormat of FORMATS) {
    const frame = noisyFrame(pixelFormat, 18, 300);
    const check = () => {
      const expected = toRgba(frame).data.filter((_, index) => index % 4 !== 3);
      assertClose(toRgb(frame).data, expected, 0, pixelFormat);
    };
    withoutLibyuv(check);
    byReference(check);
  }
});

test('toGrey weighs RGB by the encoding, and takes luma as it is stored', () => {
  const primaries = { pixelFormat: 'RGB3', width: 3, height: 1, data: Uint8Array.of(255, 0, 0, 0, 255, 0, 0, 0, 255) };
  assert.deepEqual([...toGrey(primaries).data], [76, 150, 29]);
  assert.deepEqual([...toGrey({ ...primaries, colorspace: 'REC709' }).data], [54, 182, 18]);
  const uyvy = { pixelFormat: 'UYVY', width: 2, height: 1, data: Uint8Array.of(7, 16, 250, 235) };
  assert.deepEqual([...toGrey(uyvy).data], [0, 255]);

  const levels = noise(400 * 300);
  const data = Uint8Array.from({ length: levels.length * 3 }, (_, index) => levels[Math.floor(index / 3)] as number);
  everyWay(() => assertClose(toGrey({ pixelFormat: 'BGR3', width: 400, height: 300, data }).data, levels, 0));
});

test('planeLayout gives each plane in memory, rounding odd sizes up', () => {
  assert.deepEqual(planeLayout('YUYV', 5, 3), [{ stride: 12, size: 36 }]);
  assert.deepEqual(planeLayout('NV12', 640, 360), [{ stride: 640, size: 345600 }]);
  assert.deepEqual(planeLayout('NM12', 5, 3), [
    { stride: 5, size: 15 },
    { stride: 6, size: 12 },
  ]);
  assert.equal(planeLayout('MJPG', 640, 360), undefined);
});

test('canConvert knows the raw formats and JPEG', () => {
  assert.deepEqual(['YUYV', 'Y16', 'Y16 ', 'Y16 -BE', 'MJPG', 'JPEG'].map(canConvert), Array(6).fill(true));
  assert.deepEqual(['H264', 'YUYV-BE', 'yuyv', '', 'constructor'].filter(canConvert), []);
});
