import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import sharp from 'sharp';
import { encoderOf } from '../../../src/http/encoder.js';
import { decodeJpeg, type ImageFrame, isCompleteJpeg, toJpeg, toPng } from '../../../src/image/index.js';
import { toFormat } from '../../../src/image/reformat.js';
import type { Feed, Frame } from '../../../src/index.js';
import { assertClose, noise, SEED } from '../../support/images.js';

const [width, height] = [48, 32];
const source = sharp(noise(width * height * 3), { raw: { width, height, channels: 3 } });
const STANDARD = await source.clone().jpeg({ optimiseCoding: false }).toBuffer();
const OPTIMISED = await source.clone().jpeg().toBuffer();
const PROGRESSIVE = await source.clone().jpeg({ progressive: true }).toBuffer();

const mjpeg = (...parts: Uint8Array[]): ImageFrame => ({
  pixelFormat: 'MJPG',
  width,
  height,
  data: Buffer.concat(parts),
});
const isTable = (segment: Buffer): boolean => segment[1] === 0xc4;

/** The start marker, each segment of the header, and then all from the first scan on. */
function split(file: Uint8Array): Buffer[] {
  const bytes = Buffer.from(file);
  const parts = [bytes.subarray(0, 2)];
  let at = 2;
  for (; bytes[at + 1] !== 0xda; at += 2 + bytes.readUInt16BE(at + 2)) {
    parts.push(bytes.subarray(at, at + 2 + bytes.readUInt16BE(at + 2)));
  }
  return [...parts, bytes.subarray(at)];
}

const BARE = Buffer.concat(split(STANDARD).filter((segment) => !isTable(segment)));

test('a frame without Huffman tables becomes the very file that libjpeg writes with the standard ones', async () => {
  assert.equal(STANDARD.length - BARE.length, 432);
  assert.deepEqual(await toJpeg(mjpeg(BARE)), STANDARD);
});

test('only the missing tables are added', async () => {
  const lumaOnly = split(STANDARD).filter((segment) => !isTable(segment) || (segment[4] as number) % 2 === 0);
  assert.deepEqual(await toJpeg(mjpeg(...lumaOnly)), STANDARD);
});

test('a whole file passes through unchanged, without its padding', async () => {
  for (const file of [STANDARD, OPTIMISED, PROGRESSIVE]) {
    for (const padding of [new Uint8Array(0), new Uint8Array(5000), Uint8Array.of(1, 0xff, 0xd9), BARE]) {
      assert.deepEqual(await toJpeg(mjpeg(file, padding)), file);
    }
  }
});

test('a frame in limited range is saved with the levels that it decodes to, and served as it is', async () => {
  const ends = sharp(Buffer.alloc(width * height * 3, 16).fill(235, width * 16 * 3), {
    raw: { width, height, channels: 3 },
  });
  const frame = { ...mjpeg(await ends.jpeg({ quality: 100 }).toBuffer()), quantization: 'LIM_RANGE' };
  for (const options of [{}, { width }]) {
    const levels = await sharp(await toJpeg(frame, options))
      .raw()
      .toBuffer();
    assertClose([levels[0], levels.at(-1)], [0, 255], 1);
    assert.deepEqual(await encoderOf({} as Feed, options)({ ...frame, timestamp: 0n } as Frame), frame.data);
  }
  assert.deepEqual(await toJpeg({ ...frame, quantization: 'FULL_RANGE' }), frame.data);
  assert.deepEqual(await toFormat(frame, frame), frame.data);
});

test('fill and stray bytes between segments are left out', async () => {
  const [start, ...rest] = split(STANDARD) as [Buffer, ...Buffer[]];
  const frame = mjpeg(start, ...rest.flatMap((segment) => [Uint8Array.of(0, 0, 0xff, 0xff), segment]));
  assert.deepEqual(await toJpeg(frame), STANDARD);
});

test('restart markers do not end a scan', async () => {
  const file = Buffer.concat([STANDARD.subarray(0, -2), Uint8Array.of(0xff, 0xd3, 1, 2, 0xff, 0xd9)]);
  assert.deepEqual(await toJpeg(mjpeg(file)), file);
});

test("a thumbnail's tables and end marker are not taken for the picture's", async () => {
  const app1 = Buffer.concat([Buffer.of(0xff, 0xe1, 0, 0), OPTIMISED]);
  app1.writeUInt16BE(app1.length - 2, 2);
  const withThumbnail = (file: Buffer): Buffer => Buffer.concat([file.subarray(0, 2), app1, file.subarray(2)]);
  assert.deepEqual(await toJpeg(mjpeg(withThumbnail(BARE))), withThumbnail(STANDARD));
  assert.equal(isCompleteJpeg(mjpeg(withThumbnail(BARE).subarray(0, -10))), false);
});

test('a frame cut at any byte of its blocks is incomplete, with or without zeros after it', () => {
  for (const file of [BARE, PROGRESSIVE]) {
    assert.equal(isCompleteJpeg({ data: file }), true);
    const lacksBlocks = file === BARE ? file.length - 2 : file.length;
    for (let length = 0; length < lacksBlocks; length++) {
      assert.equal(isCompleteJpeg({ data: file.subarray(0, length) }), false, `cut at ${length}`);
      assert.equal(isCompleteJpeg(mjpeg(file.subarray(0, length), new Uint8Array(99))), false, `padded at ${length}`);
    }
  }
});

test('a damaged frame is refused with the reason', async () => {
  const cut = BARE.subarray(0, -100);
  const cases: [ImageFrame, RegExp][] = [
    [mjpeg(cut), /cut short/],
    [mjpeg(cut, BARE), /cut short/],
    [mjpeg(), /empty/],
    [mjpeg(BARE.subarray(2)), /does not start with a JPEG marker/],
    [mjpeg(Uint8Array.of(0xff, 0xd8, 0xff, 0xd9)), /no picture data/],
    [mjpeg(Uint8Array.of(0xff, 0xd8, 0xff, 0xe0, 0, 1), BARE.subarray(2)), /segment at byte 2 is malformed/],
  ];
  for (const [frame, message] of cases) {
    for (const convert of [toJpeg, toPng, decodeJpeg])
      await assert.rejects(convert(frame), { name: 'RangeError', message });
  }
  assert.throws(() => isCompleteJpeg({ data: BARE, pixelFormat: 'YUYV' }), /'YUYV', not MJPG or JPEG/);
  assert.throws(() => isCompleteJpeg({ data: 'JFIF' as never }), TypeError);
});

test('the walk ends on any bytes, agrees with isCompleteJpeg and leaves its own output as it is', async () => {
  const markerBytes = fc.constantFrom(0, 2, 0xff, 0xff, 0xc0, 0xc2, 0xc4, 0xd0, 0xd8, 0xd9, 0xda, 0xe0);
  const edit = fc.tuple(fc.nat(700), fc.nat(4), fc.array(fc.oneof(markerBytes, fc.nat(255)), { maxLength: 6 }));
  const outcomes = { complete: 0, refused: 0 };
  const files = fc.constantFrom(BARE, STANDARD, PROGRESSIVE);
  const property = fc.asyncProperty(files, fc.array(edit, { minLength: 1, maxLength: 5 }), async (file, edits) => {
    const bytes = [...file];
    for (const [at, removed, inserted] of edits) bytes.splice(at, removed, ...inserted);
    const frame = mjpeg(Uint8Array.from(bytes));
    if (!isCompleteJpeg(frame)) {
      outcomes.refused++;
      await assert.rejects(toJpeg(frame), /^RangeError: The JPEG frame is damaged/);
      return;
    }
    outcomes.complete++;
    const repaired = await toJpeg(frame);
    assert.deepEqual([...repaired.subarray(0, 2), ...repaired.subarray(-2)], [0xff, 0xd8, 0xff, 0xd9]);
    assert.ok(repaired.length <= bytes.length + 432);
    assert.deepEqual(await toJpeg(mjpeg(repaired)), repaired);
  });
  await fc.assert(property, { seed: SEED, numRuns: 1500 });
  assert.ok(outcomes.complete > 150 && outcomes.refused > 150, JSON.stringify(outcomes));
});

test('decodeJpeg and toPng give the pixels of the frame, whose memory may be reused at once', async () => {
  const expected = await sharp(STANDARD).ensureAlpha().raw().toBuffer();
  const frame = mjpeg(BARE, new Uint8Array(64));
  const pending = Promise.all([decodeJpeg(frame), toPng(frame), toJpeg(frame)]);
  frame.data.fill(0);
  const [image, png, jpeg] = await pending;
  assert.deepEqual([image.width, image.height], [width, height]);
  assertClose(image.data, expected, 4);
  assertClose(await sharp(png).ensureAlpha().raw().toBuffer(), image.data, 0);
  assert.deepEqual(jpeg, STANDARD);
});

test('decodeJpeg takes a grey frame, and one with spare bytes before its end marker', async () => {
  const grey = await source.clone().toColourspace('b-w').jpeg().toBuffer();
  assert.equal((await decodeJpeg({ data: grey })).data.length, width * height * 4);
  const spare = mjpeg(BARE.subarray(0, -2), new Uint8Array(40), BARE.subarray(-2));
  assertClose((await decodeJpeg(spare)).data, (await decodeJpeg({ data: BARE })).data, 0);
});

test('a raw frame is encoded, at the quality asked for', async () => {
  const orange = Uint8Array.from({ length: width * height * 3 }, (_, index) => [30, 120, 230][index % 3] as number);
  const file = await toJpeg({ pixelFormat: 'BGR3', width, height, data: orange });
  assertClose(await sharp(file).raw().toBuffer(), orange.toReversed(), 2);

  const grey = { pixelFormat: 'GREY', width, height, data: noise(width * height) };
  const [coarse, fine] = [await toJpeg(grey, { quality: 10 }), await toJpeg(grey, { quality: 100 })];
  assert.ok(coarse.length < fine.length / 2);
  assert.equal((await sharp(fine).metadata()).channels, 1);
  await assert.rejects(toJpeg(grey, { quality: 0.8 }), /quality must be an integer from 1 to 100/);
});
