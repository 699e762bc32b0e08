// FUZZ_RUNS and FUZZ_SEED in the environment make the run of mutations longer, or another.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { describe, it } from 'node:test';
import { toGrey, toJpeg, toPixels, toRgb, toRgba } from '../../../src/image/index.js';
import { loadDecoder } from '../../../src/image/jpeg/decode/kernels.js';
import { jpegSize } from '../../../src/model/jpeg.js';
import { noise, SEED } from '../../support/images.js';
import { assertSamePicture, cjpeg, mjpeg, scene } from '../../support/jpeg.js';
import { temporaryFolder } from '../../support/process.js';

const PICTURE = scene(53, 37);
const PLAIN = cjpeg(PICTURE, '-sample', '2x1');
const RESTARTS = cjpeg(PICTURE, '-restart', '2B');
const PIXELS = toRgb(mjpeg(PLAIN));
const at = (file, marker) => file.indexOf(marker, 'hex');
const without = (file, start, end) => Buffer.concat([file.subarray(0, start), file.subarray(end)]);

function edited(file, start, hex) {
  const copy = Buffer.from(file);
  copy.write(hex, start, 'hex');
  return copy;
}

describe('a bad JPEG', () => {
  const [header, scan] = [at(PLAIN, 'ffc0'), at(PLAIN, 'ffda')];

  for (const [what, data, message] of [
    ['that is cut in its header', PLAIN.subarray(0, 300), /damaged: it is cut short$/],
    ['that is cut in its data', PLAIN.subarray(0, -50), /damaged: it is cut short$/],
    ['that lost a part and kept its end', without(PLAIN, scan + 100, -2), /ends before its last block/],
    ['that another frame follows too early', Buffer.concat([PLAIN.subarray(0, -50), PLAIN]), /cut short/],
    ['with a code that does not exist', edited(PLAIN, scan + 50, 'ff00ff00ff00ff00'), /data is corrupt$/],
    ['that lost an interval', without(RESTARTS, at(RESTARTS, 'ffd1'), at(RESTARTS, 'ffd2')), /marker is missing/],
    ['that lost part of an interval', without(RESTARTS, at(RESTARTS, 'ffd1') + 2, at(RESTARTS, 'ffd2') - 2), /corrupt/],
    ['with too many short codes', edited(PLAIN, at(PLAIN, 'ffc4') + 5, '030003'), /Huffman table is malformed/],
    ['without a table of quantisation', edited(PLAIN, header + 12, '03'), /table that it does not define/],
    ['with no samples', edited(PLAIN, header + 11, '01'), /impossible sampling/],
    ['with a scan of another picture', edited(PLAIN, scan + 5, '09'), /component that the picture lacks/],
    ['of no height', edited(PLAIN, header + 5, '0000'), /states no size/],
    ['that claims more than can be converted', edited(PLAIN, header + 5, 'ffffffff'), /65535x65535 is more than/],
    ['that claims more than it can hold', edited(PLAIN, header + 5, '40004000'), /cannot hold the 16384x16384 picture/],
  ]) {
    it(`${what} is refused with the reason, and the next call works`, async () => {
      const expected = { name: 'RangeError', message, ...(!what.endsWith('converted') && { code: 'EBADMSG' }) };
      const before = process.memoryUsage().arrayBuffers;
      assert.throws(() => toRgb(mjpeg(data)), expected);
      assert.ok(process.memoryUsage().arrayBuffers - before < 2 ** 20);
      assert.deepEqual(toRgb(mjpeg(PLAIN)), PIXELS);
      await assert.rejects(toPixels(mjpeg(data), { width: 200 }), expected);
    });
  }

  it('is refused or decoded after any mutation, whatever was decoded before it', async (t) => {
    const script = `${temporaryFolder(t)}/scans`;
    writeFileSync(script, '0; 1; 2;');
    const others = [
      ['-optimize', '-quality', '100'],
      ['-scans', script],
      ['-rgb'],
      ['-grayscale'],
      ['-quality', '2', '-sample', '4x2'],
    ];
    const files = [PLAIN, RESTARTS, ...others.map((args) => cjpeg(PICTURE, ...args))];
    const runs = Number(process.env.FUZZ_RUNS ?? 2500);
    let state = Number(process.env.FUZZ_SEED ?? SEED);
    const below = (limit) => {
      state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
      return Math.floor((state / 2 ** 32) * limit);
    };
    const pick = (items) => items[below(items.length)];
    const anyByte = () =>
      below(2) ? below(256) : pick([0, 1, 2, 3, 4, 0x11, 0x22, 0x44, 0xff, 0xff, 0xc0, 0xc4, 0xd0, 0xd9, 0xda]);
    const mutate = (file) => {
      const bytes = [...file];
      for (let edits = 1 + below(4); edits > 0; edits--) {
        const place = pick([
          below(bytes.length),
          below(bytes.length),
          at(file, 'ffc4') - below(16),
          at(file, 'ffda') + below(16),
        ]);
        if (below(4) > 0) bytes[Math.max(0, place) % bytes.length] = anyByte();
        else bytes.splice(Math.max(2, place), pick([0, 1, 9, 10 ** 4]), ...Array.from({ length: below(4) }, anyByte));
      }
      return Uint8Array.from(bytes);
    };
    const outcomeOf = (convert, data, options, leftOver) => {
      // What an earlier picture left in the decoder's memory must not show.
      toRgb(mjpeg(PLAIN), { width: 1 });
      const { memory, allocate } = loadDecoder();
      new Uint8Array(memory.buffer).fill(leftOver, allocate(0), 2 ** 19);
      toRgb(mjpeg(leftOver ? files[2] : files[4]));
      try {
        return Buffer.from(convert(mjpeg(data), options).data);
      } catch (error) {
        assert.ok(error instanceof RangeError && /JPEG|crop|can be converted/.test(error.message), error);
        return error.message;
      }
    };
    let decoded = 0;
    for (let run = 0; run < runs; run++) {
      const data = mutate(pick(files));
      const { width = 1, height = 1 } = jpegSize(data) ?? {};
      const crop = { left: below(width), top: below(height), width: 1, height: 1 };
      const options = pick([{}, {}, { crop }, { width: 1 + below(30), height: 1 + below(30), fit: 'fill' }]);
      const convert = pick([toRgb, toRgba, toGrey]);
      const outcome = outcomeOf(convert, data, options, 0);
      assert.deepEqual(outcomeOf(convert, data, options, 0xa5), outcome, `run ${run}`);
      if (typeof outcome !== 'string') decoded++;
    }
    assert.ok(decoded > runs / 20 && decoded < runs / 2, `${decoded} of ${runs} were decoded`);
    assert.deepEqual(toRgb(mjpeg(PLAIN)), PIXELS);
  });
});

it('a picture of any size comes back from its own JPEG', async () => {
  const sides = noise(80);
  for (let run = 0; run < 40; run++) {
    const picture = scene(1 + (sides[2 * run] >> 1), 1 + (sides[2 * run + 1] >> 1), 0, run);
    const grey = toGrey(picture);
    assertSamePicture(toGrey(mjpeg(await toJpeg(grey, { quality: 100 }))), grey, { most: 2, mean: 0.5 });
    assertSamePicture(toGrey(mjpeg(await toJpeg(picture, { quality: 100 }))), grey, { most: 3, mean: 0.6 });
  }
});
