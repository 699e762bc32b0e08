import assert from 'node:assert/strict';
import { test } from 'node:test';
import sharp from 'sharp';
import { fromRgba, toGrey, toJpeg, toPng, toRgb, toRgba } from '../../../src/image/index.js';
import { assertClose, everyWay, noise } from '../../support/images.js';

const BAYER = {
  BGGR: ['BA81', 'BG10', 'BG12', 'BYR2', 'pBAA', 'pBCC'],
  GBRG: ['GBRG', 'GB10', 'GB12', 'GB16', 'pGAA', 'pGCC'],
  GRBG: ['GRBG', 'BA10', 'BA12', 'GR16', 'pgAA', 'pgCC'],
  RGGB: ['RGGB', 'RG10', 'RG12', 'RG16', 'pRAA', 'pRCC'],
};

const words = (samples) => new Uint8Array(Uint16Array.from(samples).buffer);
const deep = (pixelFormat, samples, width = samples.length) => ({
  pixelFormat,
  width,
  height: samples.length / width,
  data: words(samples),
});
const stretched = (frame, options = {}) => [...toGrey(frame, { ...options, stretch: true }).data];

async function samplesIn(png) {
  assert.equal(png[24], 16, 'the depth in the header');
  const bytes = await sharp(png).toColourspace('grey16').raw({ depth: 'ushort' }).toBuffer();
  return [...new Uint16Array(Uint8Array.from(bytes).buffer)];
}

test('each pixel of a mosaic takes a missing colour from its nearest neighbours that have it', () => {
  const [width, height] = [20, 5];
  const levels = [...noise(width * height)];
  const packed = (across) => levels.flatMap((level, at) => (at % across === across - 1 ? [level, 0xa5] : [level]));
  const stored = [
    levels,
    ...[2, 4, 8].map((shift) => words(levels.map((level) => level << shift))),
    packed(4),
    packed(2),
  ];
  const inside = (index, length) => (index < 0 ? 1 : index === length ? length - 2 : index);
  for (const [order, codes] of Object.entries(BAYER)) {
    const expected = levels.flatMap((level, at) => {
      const around = [4, 0, 1, 2, 3, 5, 6, 7, 8].map((step) => {
        const x = inside((at % width) + (step % 3) - 1, width);
        const y = inside(Math.floor(at / width) + Math.floor(step / 3) - 1, height);
        return { colour: order[(y % 2) * 2 + (x % 2)], level: levels[y * width + x] };
      });
      return [...'RGB'].map((colour) => {
        const same = around.filter((pixel) => pixel.colour === colour);
        return around[0].colour === colour
          ? level
          : Math.round(same.reduce((sum, { level }) => sum + level, 0) / same.length);
      });
    });
    for (const [index, pixelFormat] of codes.entries()) {
      const frame = { pixelFormat, width, height, data: Uint8Array.from(stored[index]) };
      everyWay(() => assertClose(toRgb(frame).data, expected, 0, pixelFormat));
    }
  }
});

test("a mosaic is written with its low bits where MIPI's packing puts them", () => {
  const image = {
    width: 4,
    height: 1,
    data: Uint8Array.of(0x40, 0, 0, 0, 0, 0x80, 0, 0, 0xc0, 0, 0, 0, 0, 0x10, 0, 0),
  };
  const bytes = (pixelFormat) => [...fromRgba(image, { ...image, pixelFormat }, { into: new Uint8Array(8).fill(255) })];
  assert.deepEqual(bytes('pRAA'), [0x40, 0x80, 0xc0, 0x10, 0b00_11_10_01]);
  assert.deepEqual(bytes('pRCC'), [0x40, 0x80, 0x84, 0xc0, 0x10, 0x1c]);
  assert.deepEqual(bytes('RG10'), [...words([0x101, 0x202, 0x303, 0x040])]);
});

test('stretch maps the band in use to black and white', () => {
  assert.deepEqual(stretched(deep('Y16', [29000, 29500, 30000, 31000])), [0, 64, 128, 255]);
  assert.deepEqual(stretched(deep('Y10', [0, 50, 100])), [0, 128, 255]);
  assert.deepEqual(stretched(deep('Y16-BE', [0x0171, 0x0271, 0x0371])), [0, 128, 255]);
  assert.deepEqual(
    stretched({ pixelFormat: 'GREY', width: 3, height: 1, data: Uint8Array.of(7, 8, 9) }),
    [0, 128, 255],
  );
  assert.deepEqual([...toRgba(deep('Y12', [9, 8]), { stretch: true }).data], [255, 255, 255, 255, 0, 0, 0, 255]);
});

test('the band is that of the part that is shown, before it is scaled', () => {
  const frame = deep('Y16', [9000, 100, 200, 300, 500]);
  const crop = { left: 1, top: 0, width: 4, height: 1 };
  assert.deepEqual(stretched(frame, { crop }), [0, 64, 128, 255]);
  assert.deepEqual(stretched(frame, { crop, width: 2 }), [32, 192]);
  const fields = { ...deep('Y16', [10, 900, 20, 999], 1), field: 'SEQ_TB' };
  assert.deepEqual(stretched(fields, { crop: { left: 0, top: 0, width: 1, height: 2 } }), [0, 255]);
});

test('stuck pixels and missing distances do not widen the band, and a flat picture stays as it is', () => {
  const room = Array.from({ length: 4000 }, (_, at) => 29000 + (at % 3) * 1000);
  assert.deepEqual(stretched(deep('Y16', [0, 65535, ...room])).slice(0, 5), [0, 255, 0, 128, 255]);
  assert.deepEqual(stretched(deep('Z16', [0, 0, 2000, 2500, 3000])), [0, 0, 0, 128, 255]);
  assert.deepEqual(stretched(deep('Z16', [0, 2000, 2000])), [0, 255, 255]);
  assert.deepEqual(stretched(deep('Y16', [30000, 30000])), [117, 117]);
});

test('a 16-bit PNG keeps every value, through any option', async () => {
  const all = Array.from({ length: 65536 }, (_, value) => value);
  assert.deepEqual(await samplesIn(await toPng(deep('Y16', all, 128), { depth: 16 })), all);
  const frame = deep('Y12', [1000, 1002, 3001, 4095], 2);
  const png = (options) => toPng(frame, { ...options, depth: 16 }).then(samplesIn);
  assert.deepEqual(await png({ rotate: 90 }), [3001, 1000, 4095, 1002]);
  assert.deepEqual(await png({ width: 1, height: 2, fit: 'fill' }), [1001, 3548]);
  assert.deepEqual(await png({ width: 3, height: 1, fit: 'contain' }), [0, 2275, 0]);
  assert.deepEqual(await png({ stretch: true }), [0, 42, 42370, 65535]);
  assert.deepEqual(await samplesIn(await toPng(deep('Y16-BE', [0x1234]), { depth: 16 })), [0x3412]);
});

test('stretch and a depth of 16 are refused for colour', async () => {
  const frame = deep('YUYV', [1, 2]);
  await assert.rejects(toJpeg(frame, { stretch: true }), /^RangeError: stretch needs a grey or depth format.*not YUYV/);
  await assert.rejects(toPng(frame, { depth: 16 }), /^RangeError: A depth of 16 needs/);
});
