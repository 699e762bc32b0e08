import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, it } from 'node:test';
import { isCompleteJpeg, toJpeg, toPixels, toRgb } from '../../src/image/index.js';
import { holdsCutJpeg } from '../../src/stream/cut-jpeg.js';
import { take } from '../support/frames.js';
import { twin } from './support/devices.js';

const WHOLE = readFileSync('fixtures/images/restarts.jpg');
const UNENDED = WHOLE.subarray(0, -2);
const CUT = WHOLE.subarray(0, -40);
const JUNK = Buffer.from('not a JPEG');
const padded = (data, zeros) => Buffer.concat([data, Buffer.alloc(zeros)]);
const mjpeg = (data) => ({ data, pixelFormat: 'MJPG', width: 72, height: 40 });

describe('a JPEG without its end marker', () => {
  it('is whole if it has all of its blocks, and gains the marker', async () => {
    for (const data of [UNENDED, WHOLE.subarray(0, -1), padded(UNENDED, 500), Buffer.concat([UNENDED, WHOLE])]) {
      assert.equal(isCompleteJpeg({ data }), true);
      assert.deepEqual(await toJpeg(mjpeg(data)), WHOLE);
      assert.deepEqual(toRgb(mjpeg(data)), toRgb(mjpeg(WHOLE)));
    }
  });

  it('is whole though its last blocks are zeros, as those of a grey picture are', async () => {
    let endInZero = 0;
    for (let width = 16; width < 400; width += 16) {
      const data = new Uint8Array(width * 48).fill(width % 255);
      const file = await toJpeg({ data, width, height: 16, pixelFormat: 'RGB3' });
      if (file.at(-3) === 0) endInZero++;
      for (const zeros of [0, 9]) assert.deepEqual(await toJpeg(mjpeg(padded(file.subarray(0, -2), zeros))), file);
    }
    assert.ok(endInZero > 0);
  });

  it('is cut, for the check and the decoder alike, wherever it lacks a block', () => {
    for (let length = 2; length < UNENDED.length; length += length < UNENDED.length - 60 ? 7 : 1) {
      for (const data of [WHOLE.subarray(0, length), padded(WHOLE.subarray(0, length), 3000)]) {
        assert.equal(isCompleteJpeg({ data }), false, `at ${length}`);
        assert.throws(() => toRgb(mjpeg(data), { crop: { left: 0, top: 0, width: 8, height: 8 } }), /is cut short/);
      }
    }
  });
});

describe('a stream of JPEG', () => {
  const frames = [CUT, WHOLE, padded(CUT, 2000), UNENDED, WHOLE.subarray(0, 100), padded(WHOLE, 2000)];

  for (const [device, options] of [
    ['ms2109', {}],
    ['ms2109', { zeroCopy: true }],
    ['pi-camera-legacy', { memory: 'read' }],
  ]) {
    it(`counts cut frames as damaged, so a plain loop goes on, with ${JSON.stringify(options)}`, async () => {
      const stream = (await twin(device, { frames })).frames({ ...options, pixelFormat: 'MJPG' });
      const lengths = [];
      for await (const frame of stream) {
        assert.equal((await toPixels(frame)).width, 72);
        if (lengths.push(frame.data.length) === 3) break;
      }
      assert.deepEqual(lengths, [WHOLE.length, UNENDED.length, WHOLE.length + 2000]);
      assert.equal(stream.stats.damaged, 3);
    });
  }

  it('flags them for those who ask, and does not judge what is no JPEG', async () => {
    const camera = await twin('ms2109', { frames: [CUT, JUNK, WHOLE] });
    const taken = await take(camera.frames({ includeDamaged: true }), 3);
    assert.deepEqual(
      taken.map(({ flags }) => flags.includes('ERROR')),
      [true, false, false],
    );
  });

  it('reads only the tail of an ordinary frame', () => {
    const data = Buffer.concat([UNENDED, Buffer.alloc(100_000, 1), WHOLE.subarray(-2), Buffer.alloc(7)]);
    let read = 0;
    const copyTo = (target, start) => {
      read += data.copy(target, 0, start);
    };
    assert.equal(holdsCutJpeg({ copyTo }, 0, data.length), false);
    assert.ok(read <= 1024);
  });
});
