import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import sharp from 'sharp';
import {
  rectangleInFrame,
  toGrey,
  toJpeg,
  toPixels,
  toPng,
  toRgb,
  toRgba,
  toTensor,
} from '../../../src/image/index.js';
import { referenceNormalise } from '../../../src/image/reference/floats.js';
import { assertClose, noise, noisyFrame, SEED } from '../../support/images.js';

const IMAGENET = { mean: [0.485, 0.456, 0.406], std: [0.229, 0.224, 0.225] };
const frame = noisyFrame('YUYV', 128, 72);

function expectedFloats(levels, { channels = 3, layout = 'NCHW', mean = 0, std = 1 }) {
  const pixels = levels.length / channels;
  return Array.from(levels, (_, at) => {
    const [pixel, channel] =
      layout === 'NCHW' ? [at % pixels, Math.floor(at / pixels)] : [Math.floor(at / channels), at % channels];
    return (levels[pixel * channels + channel] / 255 - (mean[channel] ?? mean)) / (std[channel] ?? std);
  });
}

test('a tensor holds the normalised levels of the same picture, in either layout and at any size', async () => {
  const mjpeg = { ...frame, pixelFormat: 'MJPG', data: await toJpeg(frame) };
  const settings = [{}, IMAGENET, { ...IMAGENET, layout: 'NHWC' }, { channels: 1, mean: 0.5, std: [0.5] }];
  for (const source of [frame, mjpeg]) {
    for (const [width, height] of [
      [1, 1],
      [7, 3],
      [64, 32],
      [67, 93],
    ]) {
      for (const setting of settings) {
        const { channels = 3, layout } = setting;
        const picture = { width, height, fit: 'contain', background: [114, 0, 255], rotate: 90 };
        const { data, dims } = await toTensor(source, { ...picture, ...setting });
        assert.deepEqual(dims, layout ? [1, height, width, channels] : [1, channels, height, width]);
        assertClose(data, expectedFloats((await toPixels(source, { ...picture, channels })).data, setting), 1e-6);
      }
    }
  }
});

test('the reference makes the same floats, in place too', () => {
  for (const layout of ['NCHW', 'NHWC']) {
    const result = new Float32Array(21);
    const levels = new Uint8Array(result.buffer, 63);
    levels.set(noise(21));
    const how = { offsets: Float32Array.of(0, 51, 255), gains: new Float32Array(3).fill(2 / 255) };
    referenceNormalise(levels, { ...how, isPlanar: layout === 'NCHW' }, result);
    assertClose(result, expectedFloats(noise(21), { layout, mean: [0, 0.2, 1], std: 0.5 }), 1e-6);
  }
});

test('black and white are exactly 0 and 1', async () => {
  const grey = { pixelFormat: 'GREY', width: 2, height: 1, data: Uint8Array.of(0, 255) };
  assert.deepEqual((await toTensor(grey)).data, Float32Array.of(0, 1, 0, 1, 0, 1));
});

test('into is filled from its start, and nothing around the tensor is touched', async () => {
  const memory = new Float32Array(200).fill(-7);
  const { data } = await toTensor(frame, { width: 7, height: 5, into: memory.subarray(3) });
  assert.deepEqual([data.buffer, data.byteOffset], [memory.buffer, 12]);
  assert.deepEqual(data, (await toTensor(frame, { width: 7, height: 5 })).data);
  assert.ok([...memory.subarray(0, 3), ...memory.subarray(108)].every((value) => value === -7));
});

test('a large tensor is the same with into as without, whether or not it needs a worker', async () => {
  const large = noisyFrame('YUYV', 202, 151);
  for (const picture of [{}, { width: 202, height: 202, fit: 'contain' }, { rotate: 90 }]) {
    for (const setting of [IMAGENET, { ...IMAGENET, layout: 'NHWC' }, { channels: 1 }]) {
      const options = { ...picture, ...setting };
      const { data } = await toTensor(large, { ...options, into: new Float32Array(202 * 202 * 3) });
      const levels = (setting.channels ? toGrey : toRgb)(large, picture).data;
      assertClose(data, expectedFloats(levels, setting), 1e-6);
      assert.deepEqual((await toTensor(large, options)).data, data);
    }
  }
});

test('a wrong option of a tensor is refused by its name', async () => {
  for (const [options, message] of [
    [{ mean: [0, 0] }, /^RangeError: mean must be a number or have one for each of 3 channels, not 2/],
    [{ mean: '0' }, /^TypeError: mean must be a number/],
    [{ std: [1, Number.NaN, 1] }, /^RangeError: std\[1\] must be a finite number/],
    [{ std: 0 }, /^RangeError: std must not be 0/],
    [{ layout: 'CHW' }, /^RangeError: layout must be one of/],
    [{ channels: 4 }, /^RangeError: channels must be one of 1, 3/],
    [{ into: new Uint8Array(1e6) }, /^TypeError: into must be a Float32Array/],
    [{ into: new Float32Array(5) }, /^RangeError: into has 5 floats, but the tensor needs 27648/],
    [{ background: 'grey' }, /^TypeError: background must be \[red, green, blue\], not 'grey'/],
    [{ background: [0, 0, 256] }, /^RangeError: background\[2\] must be an integer from 0 to 255/],
  ]) {
    await assert.rejects(toTensor(frame, options), message);
  }
});

test('the bars have the colour of background, in pixels and in files', async () => {
  const white = { pixelFormat: 'GREY', width: 1, height: 1, data: Uint8Array.of(255) };
  const bars = { fit: 'contain', background: [200, 100, 0] };
  for (const size of [
    { width: 3, height: 1 },
    { width: 1, height: 3 },
  ]) {
    const options = { ...size, ...bars };
    assert.deepEqual([...toRgba(white, options).data], [200, 100, 0, 255, 255, 255, 255, 255, 200, 100, 0, 255]);
    assert.deepEqual([...toGrey(white, options).data], [119, 255, 119]);
  }
  for (const save of [toPng, toJpeg]) {
    const pixels = await sharp(await save(white, { width: 96, height: 32, ...bars }))
      .raw()
      .toBuffer();
    assertClose(pixels.subarray(0, 3), bars.background, 2, save.name);
  }
});

test('a box that is found in any picture is traced back to where it was drawn', () => {
  const box = { left: 70, top: 40, width: 24, height: 16 };
  const marked = { pixelFormat: 'GREY', width: 160, height: 90, data: new Uint8Array(160 * 90) };
  for (let y = 0; y < box.height; y++) marked.data.fill(255, (40 + y) * 160 + 70, (40 + y) * 160 + 94);
  const side = fc.integer({ min: 160, max: 260 });
  const pictures = fc.record({
    crop: fc.constantFrom(undefined, { left: 21, top: 5, width: 110, height: 80 }),
    rotate: fc.constantFrom(0, 90, 180, 270),
    flip: fc.constantFrom(undefined, 'horizontal', 'vertical'),
    width: side,
    height: side,
    fit: fc.constantFrom('cover', 'contain', 'fill'),
  });
  const property = fc.property(pictures, (picture) => {
    const { width, data } = toGrey(marked, picture);
    const [first, last] = [data.findIndex((level) => level > 190), data.findLastIndex((level) => level > 190)];
    const [left, top] = [first % width, Math.floor(first / width)];
    const found = { left, top, width: (last % width) - left + 1, height: Math.floor(last / width) - top + 1 };
    assertClose(Object.values(rectangleInFrame(found, marked, picture)), Object.values(box), 2);
  });
  fc.assert(property, { seed: SEED, numRuns: 200 });
});

test('a box is cut to what the picture shows, and serves as a crop', () => {
  const [size, picture] = [
    { width: 1920, height: 1080 },
    { width: 640, height: 640, fit: 'contain', ...IMAGENET },
  ];
  const trace = (left, top, width, height) =>
    Object.values(rectangleInFrame({ left, top, width, height, score: 0.9 }, size, picture));
  assert.deepEqual(trace(100, 240, 50.5, 20), [300, 300, 152, 60]);
  assert.deepEqual(trace(-9, 0, 700, 640), [0, 0, 1920, 1080]);
  assert.deepEqual(trace(10, 10, 10, 10), [30, 0, 30, 0]);
  assert.deepEqual(trace(10, 150, 0.01, 0.01), [30, 30, 1, 1]);
  assert.throws(() => trace(0, 0, -1, 1), /cannot be -1 wide/);
  assert.throws(() => trace(undefined, 0, 1, 1), /rectangle.left must be a number/);
  assert.throws(() => rectangleInFrame({ left: 0, top: 0, ...size }, size, { widht: 3 }), /has no .widht./);
});

test('the pixels of one call are a frame for the next, also after a transfer', async () => {
  for (const convert of [toGrey, toRgb, toRgba]) {
    const pixels = convert(frame);
    const [expected, file] = [convert(pixels, { rotate: 90 }), await toPng(pixels)];
    assertClose(expected.data, convert(frame, { rotate: 90 }).data, 2);
    const moved = structuredClone(pixels, { transfer: [pixels.data.buffer] });
    assert.deepEqual(convert(moved, { rotate: 90 }), expected);
    assert.deepEqual(await toPng(moved), file);
    assert.throws(() => convert(pixels), /has been transferred/);
  }
  for (const bytes of [await toJpeg(frame, { width: 8 }), (await toTensor(frame, { width: 8 })).data]) {
    assert.equal(structuredClone(bytes.buffer, { transfer: [bytes.buffer] }).byteLength > 0, bytes.length === 0);
  }
});
