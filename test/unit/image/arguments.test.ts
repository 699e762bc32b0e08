import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { fromRgba, type ImageFrame, toGrey, toRgb, toRgba } from '../../../src/image/index.js';
import { assertClose, everyWay, FORMATS, noise, noisyFrame, SEED, squares } from '../../support/images.js';

const FRAME = noisyFrame('YUYV', 16, 4);
const IMAGE = squares(16, 4);

function detach(bytes: Uint8Array): Uint8Array {
  const buffer = bytes.buffer as ArrayBuffer;
  structuredClone(buffer, { transfer: [buffer] });
  return bytes;
}

test('a bad frame is refused by the name of what is wrong', () => {
  const { data } = FRAME;
  const cases: [change: object, name: string, message: RegExp][] = [
    [{ pixelFormat: 'H264' }, 'RangeError', /Cannot convert pixel format 'H264'.*YUYV/],
    [{ pixelFormat: 'MJPG' }, 'RangeError', /does not start with a JPEG marker/],
    [{ pixelFormat: 0x56595559 }, 'TypeError', /pixelFormat/],
    [{ width: '16' }, 'TypeError', /width must be a number/],
    [{ width: 15.5 }, 'RangeError', /width must be an integer/],
    [{ width: 2 ** 32 + 16 }, 'RangeError', /width/],
    [{ height: -4 }, 'RangeError', /height/],
    [{ height: Number.NaN }, 'RangeError', /height/],
    [{ width: 60000, height: 60000 }, 'RangeError', /60000x60000 is more than/],
    [{ data: [...data] }, 'TypeError', /data must be a Uint8Array/],
    [{ data: data.subarray(1) }, 'RangeError', /too short: data has 127 bytes.*16x4 YUYV.*needs 128/],
    [{ data: detach(noise(128)) }, 'RangeError', /transferred/],
    [{ planes: {} }, 'TypeError', /planes must be an array/],
    [{ planes: [null] }, 'TypeError', /planes\[0\] must be an object/],
    [{ planes: [{ data, stride: 31 }] }, 'RangeError', /stride is 31.*takes 32 bytes/],
    [{ planes: [{ data, stride: -32 }] }, 'RangeError', /stride/],
    [{ planes: [{ data, stride: 33 }] }, 'RangeError', /too short/],
    [{ planes: [{ data, stride: 2 ** 30 }] }, 'RangeError', /2 GiB/],
    [{ pixelFormat: 'NM12', planes: [{ data, stride: 16 }] }, 'RangeError', /planes.length must be 2 for NM12/],
    [{ quantization: 'full' }, 'RangeError', /quantization/],
    [{ ycbcrEncoding: 'BT2020_CONST_LUM' }, 'RangeError', /ycbcrEncoding 'BT2020_CONST_LUM'/],
  ];
  for (const convert of [toRgba, toRgb, toGrey]) {
    for (const [change, name, message] of cases)
      assert.throws(() => convert({ ...FRAME, ...change }), { name, message });
    assert.throws(() => convert(undefined as never), { name: 'TypeError', message: /frame must be an object/ });
  }
});

test('every format needs its last byte', () => {
  for (const pixelFormat of FORMATS) {
    const frame = noisyFrame(pixelFormat, 7, 5);
    assert.equal(toRgba(frame).data.length, 140);
    assert.throws(() => toRgba({ ...frame, data: frame.data.subarray(1) }), /too short/, pixelFormat);
  }
});

test('fromRgba refuses an image or a plane of the wrong size', () => {
  const format = { pixelFormat: 'NV12', width: 16, height: 4 };
  assert.throws(() => fromRgba(squares(8, 8), format), /The image is 8x8, but the format is 16x4 NV12/);
  assert.throws(() => fromRgba({ ...IMAGE, data: noise(192) }, format), /image.data has 192 bytes.*256/);
  assert.throws(() => fromRgba(IMAGE, { ...format, planes: [{ stride: 16, size: 95 }] }), /size is 95.*needs 96/);
  assert.throws(() => fromRgba(IMAGE, format, { into: IMAGE.data }), /overlaps/);
});

test('into receives the result at any alignment, and nothing beyond it', () => {
  everyWay(() => {
    for (const convert of [toRgba, toRgb, toGrey]) {
      const expected = convert(FRAME).data;
      const memory = new Uint8Array(new SharedArrayBuffer(300));
      const { data } = convert(FRAME, { into: memory.subarray(1) });
      assert.equal(data.buffer, memory.buffer);
      assertClose(data, expected, 0);
      assertClose(memory, [0, ...expected, ...new Uint8Array(299 - expected.length)], 0);
    }
    const into = new Uint8Array(200);
    const bytes = fromRgba(IMAGE, { pixelFormat: 'YUYV', width: 16, height: 4 }, { into });
    assert.deepEqual([bytes.buffer === into.buffer, bytes.length], [true, 128]);
  });
});

test('into is refused when it is short, detached, misplaced or over the source', () => {
  assert.throws(() => toRgba(FRAME, { into: new Uint8Array(255) }), /into has 255 bytes, but the result needs 256/);
  assert.throws(() => toRgba(FRAME, { into: detach(new Uint8Array(256)) }), /transferred/);
  assert.throws(() => toRgba(FRAME, { into: new Float32Array(256) as never }), TypeError);
  assert.throws(() => toRgba(FRAME, new Uint8Array(256) as never), /as \{ into \}/);
  const memory = new Uint8Array(400);
  assert.throws(() => toRgba({ ...FRAME, data: memory }, { into: memory.subarray(127) }), /overlaps/);
  assert.equal(toRgba({ ...FRAME, data: memory }, { into: memory.subarray(128) }).data.byteOffset, 128);
});

test('memory that misstates its length, or goes away during the call, is an error', () => {
  everyWay(() => {
    const frame = noisyFrame('YUYV', 640, 360);
    const boastful = Object.defineProperty(new Uint8Array(16), 'length', { value: 2 ** 24 });
    assert.throws(() => toRgba({ ...frame, data: boastful }), RangeError);
    assert.throws(() => toRgba(frame, { into: boastful }), RangeError);
    const options = {
      get into(): undefined {
        detach(frame.data as Uint8Array);
        return undefined;
      },
    };
    assert.throws(() => toRgba(frame, options), /transferred|detached/);
  });
});

test('any sizes, strides and lengths give a whole picture or a RangeError', () => {
  const side = fc.oneof(
    { weight: 9, arbitrary: fc.integer({ min: -1, max: 24 }) },
    { weight: 1, arbitrary: fc.double() },
  );
  const plane = fc.record({
    stride: fc.integer({ min: -1, max: 100 }),
    data: fc.nat(2000).map((length) => noise(length)),
  });
  const frames = fc.record({
    pixelFormat: fc.constantFrom(...FORMATS),
    width: side,
    height: side,
    data: fc.nat(2000).map((length) => noise(length)),
    planes: fc.option(fc.array(plane, { minLength: 1, maxLength: 3 }), { nil: undefined, freq: 3 }),
  });
  let converted = 0;
  const property = fc.property(frames, (frame: ImageFrame) => {
    let data: Uint8ClampedArray;
    try {
      ({ data } = toRgba(frame));
    } catch (error) {
      assert.match(String(error), /^RangeError: (width|height|planes|data|The frame)/);
      return;
    }
    converted++;
    assert.equal(data.filter((level, index) => index % 4 === 3 && level === 255).length, frame.width * frame.height);
  });
  everyWay(() => fc.assert(property, { seed: SEED, numRuns: 1500 }));
  assert.ok(converted > 500, `only ${converted} frames were valid`);
});
