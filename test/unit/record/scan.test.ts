import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { openVirtual } from '../../../src/virtual/index.js';
import { edited, twin } from '../support/devices.js';

const [PAL, NTSC, ANY] = ['255', '45056', '16777215'];

describe('the frames of an analog input', () => {
  for (const [standard, width, height, field, aspect, firstField] of [
    [PAL, 720, 576, 'INTERLACED', [59, 54], 'TOP'],
    [PAL, 640, 480, 'INTERLACED', [1, 1], 'TOP'],
    [PAL, 480, 576, 'INTERLACED', [8, 5], 'TOP'],
    [PAL, 352, 288, 'TOP', [59, 54]],
    [PAL, 720, 288, 'BOTTOM', [59, 108]],
    [NTSC, 720, 480, 'INTERLACED', [10, 11], 'BOTTOM'],
    [NTSC, 640, 480, 'INTERLACED_TB', [1, 1]],
    [ANY, 1280, 720, 'NONE'],
  ]) {
    it(`tell their shape and first field at ${width}x${height} ${field} in standard ${standard}`, async () => {
      const description = edited('em28xx', (grabber) => {
        const planes = [{ stride: width * 2, size: width * height * 2 }];
        Object.assign(grabber.currentFormats[0], { width, height, field, planes });
        grabber.standard = grabber.standards[0].id = standard;
      });
      await using grabber = await openVirtual(description);
      await using frames = grabber.frames();
      const wanted = [aspect && { numerator: aspect[0], denominator: aspect[1] }, firstField];
      for (const scan of [await frames.start(), { ...(await frames.next()).value }]) {
        assert.deepEqual([scan.pixelAspect, scan.firstField], wanted);
      }
    });
  }

  it("have properties that a webcam's lack", async () => {
    await using camera = await twin('c920');
    assert.equal('pixelAspect' in (await camera.snapshot()), false);
  });
});
