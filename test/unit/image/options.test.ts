import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import sharp from 'sharp';
import { toGrey, toJpeg, toPixels, toPng, toRgb, toRgba } from '../../../src/image/index.js';
import { assertClose, everyWay, FORMATS, noisyFrame, paddedFrame, SEED } from '../../support/images.js';

const grey = (...rows) => ({
  pixelFormat: 'GREY',
  width: rows[0].length,
  height: rows.length,
  data: Uint8Array.from(rows.flat()),
});
const rowsOf = ({ width, height, data }) =>
  Array.from({ length: height }, (_, row) => [...data.subarray(row * width, (row + 1) * width)]);
const assertGives = (frame, options, ...rows) =>
  everyWay(() => assert.deepEqual(rowsOf(toGrey(frame, options)), rows, JSON.stringify(options)));

const SIX = grey([1, 2, 3], [4, 5, 6]);

test('a picture is cropped, then rotated clockwise, then flipped', () => {
  assertGives(SIX, { rotate: 90 }, [4, 1], [5, 2], [6, 3]);
  assertGives(SIX, { rotate: 180 }, [6, 5, 4], [3, 2, 1]);
  assertGives(SIX, { rotate: 270 }, [3, 6], [2, 5], [1, 4]);
  assertGives(SIX, { flip: 'horizontal' }, [3, 2, 1], [6, 5, 4]);
  assertGives(SIX, { flip: 'vertical' }, [4, 5, 6], [1, 2, 3]);
  assertGives(SIX, { crop: { left: 1, top: 0, width: 2, height: 2 }, rotate: 90, flip: 'vertical' }, [6, 3], [5, 2]);
});

test('crop, rotate and flip move the very pixels of the whole picture, in any format and across bands', () => {
  const span = (length) => fc.tuple(fc.nat(length - 1), fc.nat(length - 1)).map((ends) => ends.sort((a, b) => a - b));
  const cases = fc.record({
    pixelFormat: fc.constantFrom(...FORMATS),
    field: fc.constantFrom('NONE', 'NONE', 'SEQ_TB', 'SEQ_BT'),
    convert: fc.constantFrom(toRgba, toRgb, toGrey),
    columns: span(14),
    rows: span(601),
    rotate: fc.constantFrom(0, 90, 180, 270),
    flip: fc.constantFrom(undefined, 'horizontal', 'vertical'),
  });
  const property = fc.property(cases, ({ pixelFormat, field, convert, columns, rows, rotate, flip }) => {
    const frame = { ...paddedFrame(pixelFormat, 14, 601, 3), field };
    const crop = { left: columns[0], top: rows[0], width: columns[1] - columns[0] + 1, height: rows[1] - rows[0] + 1 };
    const whole = convert(frame).data;
    const size = whole.length / 14 / 601;
    let places = Array.from({ length: crop.height }, (_, y) =>
      Array.from({ length: crop.width }, (_, x) => (crop.top + y) * 14 + crop.left + x),
    );
    for (let turn = 0; turn < rotate; turn += 90)
      places = places[0].map((_, x) => places.map((row) => row[x]).reverse());
    if (flip === 'vertical') places.reverse();
    if (flip === 'horizontal') for (const row of places) row.reverse();
    const { width, height, data } = convert(frame, { crop, rotate, flip });
    assert.deepEqual([width, height], [places[0].length, places.length]);
    const order = places.flat();
    assertClose(
      data,
      data.map((_, at) => whole[order[Math.floor(at / size)] * size + (at % size)]),
      0,
    );
  });
  fc.assert(property, { seed: SEED, numRuns: 150 });
});

test('a mosaic has no seam between its bands', () => {
  const frame = noisyFrame('GRBG', 6, 600);
  const lower = { ...frame, height: 500, data: frame.data.subarray(600) };
  everyWay(() => assertClose(toRgb(frame).data.subarray(101 * 18), toRgb(lower).data.subarray(18), 0));
});

test('one side alone keeps the shape, after the rotation', () => {
  const frame = noisyFrame('YUYV', 64, 36);
  const sizeOf = (options) => Object.values(toRgb(frame, options)).slice(0, 2).join('x');
  const asked = [
    { width: 32 },
    { height: 10 },
    { width: 18, rotate: 90 },
    { width: 100, fit: 'contain' },
    { width: 1 },
  ];
  assert.deepEqual(asked.map(sizeOf), ['32x18', '18x10', '18x32', '100x56', '1x1']);
});

test('cover cuts the middle out, contain adds opaque black bars, and fill distorts', () => {
  const frame = grey([10, 20, 30, 40], [50, 60, 70, 80]);
  assertGives(frame, { width: 2, height: 2 }, [20, 30], [60, 70]);
  assertGives(frame, { width: 2, height: 2, fit: 'fill' }, [15, 35], [55, 75]);
  assertGives(frame, { width: 2, height: 3, fit: 'contain' }, [0, 0], [35, 55], [0, 0]);
  assertGives(frame, { width: 3, height: 2, fit: 'contain', rotate: 270 }, [0, 55, 0], [0, 35, 0]);
  assertGives(SIX, { width: 2, height: 2, flip: 'horizontal' }, [3, 2], [6, 5]);
  assertGives(SIX, { width: 2, height: 2, rotate: 270 }, [3, 6], [2, 5]);
  const { data } = toRgba(grey([9]), { width: 3, height: 1, fit: 'contain', into: new Uint8Array(12).fill(7) });
  assert.deepEqual([...data], [0, 0, 0, 255, 9, 9, 9, 255, 0, 0, 0, 255]);
});

test('shrinking gives the mean of the area that each pixel covers', () => {
  assertGives(grey([0, 30, 90]), { width: 2, height: 1, fit: 'fill' }, [10, 70]);
  const frame = noisyFrame('NV12', 12, 900);
  everyWay(() => {
    const whole = toRgb(frame).data;
    const { data } = toRgb(frame, { width: 4, height: 3, fit: 'fill' });
    const sums = new Float64Array(data.length);
    for (const [at, level] of whole.entries()) {
      sums[Math.floor(at / 36 / 300) * 12 + Math.floor((at % 36) / 9) * 3 + (at % 3)] += level / 900;
    }
    assertClose(data, sums, 0.51);
  });
});

test('fine stripes turn grey in both directions, at any ratio', () => {
  const stripes = Array.from({ length: 1000 }, (_, at) => (at % 2) * 255);
  everyWay(() => {
    for (const length of [500, 125, 37, 1]) {
      const across = toGrey(grey(stripes), { width: length, height: 1, fit: 'fill' }).data;
      const down = toGrey(grey(...stripes.map((level) => [level])), { width: 1, height: length, fit: 'fill' }).data;
      for (const data of [across, down]) assertClose(data, Array(length).fill(127.5), length === 37 ? 5 : 0.5);
    }
  });
});

test('enlarging interpolates, across bands too', () => {
  assertGives(grey([0, 100]), { width: 4, height: 1, fit: 'fill' }, [0, 25, 75, 100]);
  const levels = [...noisyFrame('GREY', 1, 600).data];
  const doubled = levels.flatMap((level, at) =>
    [-1, 1].map((step) => [Math.round(0.75 * level + 0.25 * (levels[at + step] ?? level))]),
  );
  assertGives(grey(...levels.map((level) => [level])), { width: 1, height: 1200, fit: 'fill' }, ...doubled);
});

test('files and toPixels hold the same picture as toRgb', async () => {
  const frame = noisyFrame('UYVY', 40, 30);
  const options = { crop: { left: 1, top: 2, width: 30, height: 20 }, rotate: 90, flip: 'vertical', width: 10 };
  assertClose(
    await sharp(await toPng(frame, options))
      .raw()
      .toBuffer(),
    toRgb(frame, options).data,
    0,
  );
  const jpeg = await toJpeg(toRgb(frame, options), { quality: 70 });
  assert.deepEqual(await toJpeg(frame, { ...options, quality: 70 }), jpeg);
  assert.deepEqual(await toPixels(frame, options), toRgba(frame, options));
  assert.deepEqual(await toPixels(frame, { ...options, channels: 3 }), toRgb(frame, options));
  assert.deepEqual(await toPixels(frame, { ...options, channels: 1 }), toGrey(frame, options));
});

test('an MJPG frame takes the same options as a raw one', async () => {
  const [width, height] = [192, 128];
  const data = new Uint8Array(width * height * 3).map((_, at) => [(at / 3) % width, at / 3 / width + 50, 99][at % 3]);
  const raw = { pixelFormat: 'RGB3', width, height, data };
  const frame = { ...raw, pixelFormat: 'MJPG', data: await toJpeg(raw, { quality: 100 }) };
  const crop = { left: 31, top: 17, width: 90, height: 60 };
  const cases = [
    {},
    { width: 24 },
    { width: 32, height: 32, rotate: 90 },
    { width: 32, height: 32, fit: 'contain', flip: 'horizontal' },
    { width: 20, height: 200, fit: 'fill' },
    { width: 150, height: 150 },
    { crop },
    { crop, rotate: 270, width: 20, height: 20 },
  ];
  for (const options of cases) {
    for (const channels of [1, 3, 4]) {
      const [actual, expected] = [
        await toPixels(frame, { ...options, channels }),
        await toPixels(raw, { ...options, channels }),
      ];
      assert.deepEqual([actual.width, actual.height], [expected.width, expected.height]);
      assertClose(actual.data, expected.data, 4, JSON.stringify(options));
    }
  }
  const into = new Uint8Array(width * height * 3);
  assert.equal((await toPixels(frame, { channels: 3, into })).data.buffer, into.buffer);
  assertClose(into, data, 4);
  for (const encode of [toJpeg, toPng]) {
    assertClose(
      await sharp(await encode(frame, { rotate: 90 }))
        .raw()
        .toBuffer(),
      toRgb(raw, { rotate: 90 }).data,
      6,
    );
  }
  assert.deepEqual(await toJpeg(frame, { rotate: 0, width, quality: 5 }), frame.data);
  await assert.rejects(toPixels(frame, { crop: { ...crop, left: 103 } }), /reaches outside the 192x128 picture/);
  await assert.rejects(toJpeg(frame, { stretch: true }), /stretch needs a grey or depth format/);
  await assert.rejects(toPng(frame, { depth: 16 }), /depth of 16 needs a grey or depth format/);
});

test('every function refuses bad options, a promise and a released frame', async () => {
  const crop = { left: 0, top: 0, width: 3, height: 2 };
  const cases = [
    [{ widht: 2 }, 'TypeError', /has no 'widht'/],
    [Promise.resolve({}), 'TypeError', /promise/],
    [null, 'TypeError', /options must be an object/],
    [{ crop: { ...crop, left: 1 } }, 'RangeError', /crop of 3x2 at left 1, top 0 reaches outside the 3x2 picture/],
    [{ crop: { ...crop, top: -1 } }, 'RangeError', /crop.top/],
    [{ crop: { ...crop, width: 0 } }, 'RangeError', /crop.width/],
    [{ crop: { width: 1, height: 1 } }, 'TypeError', /crop.left/],
    [{ crop: { ...crop, x: 1 } }, 'TypeError', /crop has no 'x'/],
    [{ rotate: 45 }, 'RangeError', /rotate must be one of 0, 90, 180, 270, not 45/],
    [{ rotate: '90' }, 'TypeError', /rotate/],
    [{ flip: 'both' }, 'RangeError', /flip/],
    [{ flip: true }, 'TypeError', /flip/],
    [{ fit: 'inside' }, 'RangeError', /fit/],
    [{ width: 0 }, 'RangeError', /width/],
    [{ width: 1.5 }, 'RangeError', /width/],
    [{ height: 65535 }, 'RangeError', /width must be an integer from 1 to 65535, not 98303/],
    [{ width: 60000, height: 60000 }, 'RangeError', /60000x60000 is more than/],
    [{ stretch: 'yes' }, 'TypeError', /stretch/],
  ];
  const jpeg = { ...SIX, pixelFormat: 'MJPG', data: await toJpeg(SIX) };
  const calls = [
    ...[toRgba, toRgb, toGrey, toPixels, toPng, toJpeg].map((convert) => [convert, SIX]),
    ...[toPixels, toPng, toJpeg].map((convert) => [convert, jpeg]),
  ];
  for (const [convert, frame] of calls) {
    const call = async (...args) => convert(...args);
    for (const [options, name, message] of cases) await assert.rejects(call(frame, options), { name, message });
    await assert.rejects(call(Promise.resolve(frame)), { name: 'TypeError', message: /frame is a promise/ });
    await assert.rejects(call({ ...frame, released: true }), { name: 'TypeError', message: /released/ });
  }
  await assert.rejects(toPixels(SIX, { channels: 2 }), /channels must be one of 1, 3, 4/);
  await assert.rejects(toPng(SIX, { depth: 12 }), /depth must be one of 8, 16/);
  await assert.rejects(toPng(SIX, { into: new Uint8Array(99) }), TypeError);
});
