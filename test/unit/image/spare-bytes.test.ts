import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import sharp from 'sharp';
import { toJpeg } from '../../../src/image/index.js';
import { SEED } from '../../support/images.js';

// Written by OpenCV's imwrite with IMWRITE_JPEG_RST_INTERVAL at 2: 72x40 in 4:2:0, with the standard Huffman tables.
const CLEAN = readFileSync('fixtures/images/restarts.jpg');
const RESTARTS = [...CLEAN.keys()].filter((at) => CLEAN[at] === 0xff && CLEAN[at + 1] >> 3 === 0xd0 >> 3);

const repair = (data) => toJpeg({ pixelFormat: 'MJPG', width: 72, height: 40, data });

/** Puts each list of bytes before the restart marker of its index. */
function padded(spares) {
  const bytes = [...CLEAN];
  for (const [index, spare] of [...spares.entries()].reverse()) bytes.splice(RESTARTS[index], 0, ...spare);
  return Buffer.from(bytes);
}

function withoutTables(file) {
  const [start, end] = [file.indexOf('ffc4', 'hex'), file.indexOf('ffdd', 'hex')];
  return Buffer.concat([file.subarray(0, start), file.subarray(end)]);
}

test('a frame that sharp refuses for its spare bytes opens once they are gone, with or without its tables', async () => {
  assert.equal(RESTARTS.length, 7);
  const frame = padded(RESTARTS.map(() => Array(12).fill(0)));
  await assert.rejects(sharp(frame).raw().toBuffer(), /extraneous bytes before marker/);
  const pixels = await sharp(CLEAN).raw().toBuffer();
  for (const data of [frame, withoutTables(frame)])
    assert.deepEqual(
      await sharp(await repair(data))
        .raw()
        .toBuffer(),
      pixels,
    );
});

test('exactly the spare bytes go, whatever they are', async () => {
  assert.deepEqual(await repair(CLEAN), CLEAN);
  const spare = fc.array(fc.oneof(fc.nat(254), fc.constant([0xff, 0])), { maxLength: 9 }).map((bytes) => bytes.flat());
  const property = fc.asyncProperty(fc.array(spare, { maxLength: RESTARTS.length }), async (spares) => {
    assert.deepEqual(await repair(padded(spares)), CLEAN);
  });
  await fc.assert(property, { seed: SEED, numRuns: 60 });
});

test('an interval that is cut short, and fill bytes before a marker, are left as they are', async () => {
  const cut = Buffer.concat([CLEAN.subarray(0, RESTARTS[2] - 20), CLEAN.subarray(RESTARTS[2])]);
  for (const file of [cut, padded([[0xff, 0xff]])]) assert.deepEqual(await repair(file), file);
});

test('damage to any byte of the header gives a file or a RangeError', async () => {
  const frame = padded([[1, 2, 3]]);
  const outcomes = new Set();
  for (let at = frame.indexOf('ffc0', 'hex'); at < frame.indexOf('ffda', 'hex') + 14; at++) {
    const outcome = await repair(Buffer.from(frame).fill(frame[at] ^ 0x73, at, at + 1)).catch((error) => error);
    outcomes.add(outcome.constructor);
  }
  assert.deepEqual(outcomes, new Set([Buffer, RangeError]));
});

test('zeros before the end marker go, also from a frame without restart markers', async () => {
  const plain = await sharp(CLEAN).jpeg({ optimiseCoding: false }).toBuffer();
  for (const file of [plain, CLEAN]) {
    const frame = Buffer.concat([file.subarray(0, -2), Buffer.alloc(40), file.subarray(-2)]);
    assert.deepEqual(await repair(frame), file);
  }
});

test("a scan's header that ends with zeros is put right", async () => {
  const end = CLEAN.indexOf('ffda', 'hex') + 14;
  const frame = Buffer.from(CLEAN).fill(0, end - 3, end);
  await assert.rejects(sharp(frame).raw().toBuffer(), /Invalid SOS parameters/);
  assert.deepEqual(await repair(frame), CLEAN);
});
