import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { PassThrough } from '../../src/http/pass-through.js';
import { toJpeg } from '../../src/image/index.js';
import { walkJpeg } from '../../src/model/jpeg.js';
import { assertSameBytes } from '../support/frames.js';

const jpegOf = (level, quality) =>
  toJpeg({ pixelFormat: 'GREY', width: 16, height: 16, data: new Uint8Array(256).fill(level) }, { quality });

/** As many webcams send it. */
function withoutTables(jpeg) {
  const kept = walkJpeg(jpeg).segments.filter(({ marker }) => marker !== 0xc4);
  return Buffer.concat([
    ...kept.flatMap(({ bytes, scan }) => (scan ? [bytes, scan.data] : [bytes])),
    jpeg.subarray(-2),
  ]);
}

describe("a camera's JPEG on its way to viewers", () => {
  it('becomes the file that toJpeg gives, whatever came before it', async () => {
    const whole = [await jpegOf(10, 80), await jpegOf(200, 80), await jpegOf(200, 30)];
    const bare = whole.map(withoutTables);
    const all = [...whole, ...bare, bare[0].subarray(0, -2), Buffer.concat([bare[1], Buffer.alloc(9)])];
    const passThrough = new PassThrough();
    for (const data of all.flatMap((first) => all.flatMap((second) => [first, second]))) {
      const frame = { data, pixelFormat: 'MJPG' };
      assertSameBytes(Buffer.concat(passThrough.piecesOf(frame)), await toJpeg(frame));
    }
  });

  it('is not copied', async () => {
    const frame = { data: await jpegOf(10, 80), pixelFormat: 'MJPG' };
    const passThrough = new PassThrough();
    passThrough.piecesOf(frame);
    assert.equal(passThrough.piecesOf(frame)[0], frame.data);
  });
});
