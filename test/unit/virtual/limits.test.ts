import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { openVirtual } from 'v4l2-ffi/virtual';
import { edited, fixture } from '../support/devices.js';

const withControls = (count, details) => ({
  ...fixture('c920'),
  controls: Array.from({ length: count }, (_, at) => ({ id: 0x981900 + at, name: `c${at}`, ...details })),
});

describe('a small description of a huge device', () => {
  const tooMany = /controls hold more than 1100000 numbers/;
  const circular = fixture('c920');
  circular.inputs = [circular];
  const repeated = edited('c920', ({ formats }) => {
    const { sizes } = formats[0].frameSizes;
    sizes.push(...Array(300).fill({ width: sizes[0].width, height: sizes[0].height }));
    formats.push(...Array(300).fill({ type: 'VIDEO_CAPTURE', pixelFormat: formats[0].pixelFormat }));
  });
  const menu = Array(4096).fill({ index: 0, name: '' });

  for (const [name, description, message] of [
    ['rows', withControls(16, { type: 'U8', dimensions: [1048576, 1, 1, 1] }), tooMany],
    ['rows in one control', withControls(1, { type: 'U8', dimensions: [1024, 1024, 1] }), tooMany],
    ['numbers', withControls(16, { type: 'U8', dimensions: [1048576] }), tooMany],
    ['strings', withControls(2, { type: 'STRING', maximum: 0, dimensions: [1048576] }), tooMany],
    ['sizes', withControls(16, { type: 'AREA', dimensions: [131072] }), tooMany],
    ['bytes', withControls(17, { type: '0x200', elementSize: 1048576 }), /more than 16777216 bytes/],
    ['repeated formats and sizes', repeated, /more than 65536 sizes and intervals/],
    ['one menu used many times', withControls(4096, { type: 'MENU', menu }), /limit of 8 MiB/],
    ['brackets', `{"note":${'['.repeat(2 ** 19)}`, /more than 524288 objects and arrays/],
    ['itself', circular, /limit of 8 MiB/],
  ]) {
    it(`is refused for its ${name}`, () => assert.rejects(openVirtual(description), { name: 'RangeError', message }));
  }

  it("opens with vivid's largest array, a value for each block of a 4096x2160 picture", async () => {
    const { controls } = await openVirtual(withControls(1, { type: 'U8', dimensions: [256, 135] }));
    assert.equal((await controls.get('c0')).flat().length, 256 * 135);
  });
});
