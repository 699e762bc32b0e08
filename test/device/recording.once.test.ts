import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { INPUTS, printed, useVivid, witness } from './support/vivid.js';

describe("what a clip needs to know of vivid's signals", () => {
  const vivid = useVivid();
  const shapeOf = ({ width, height, pixelAspect }) =>
    (width * pixelAspect.numerator) / (height * pixelAspect.denominator);

  for (const [standard, lines, firstField] of [
    ['PAL', 576, 'TOP'],
    ['NTSC', 480, 'BOTTOM'],
  ]) {
    it(`is on each frame of ${standard}, whole, scaled or a field at a time`, async () => {
      const camera = await vivid.open();
      await camera.setInput(INPUTS.svideo);
      await camera.standards.set(standard);
      const [high, wide] = printed(witness('capture', '--get-cropcap'), 'Pixel Aspect')[0].split('/');
      for (const [field, width, height] of [
        ['INTERLACED', 720, lines],
        ['INTERLACED', 320, 240],
        ['ALTERNATE', 720, lines / 2],
      ]) {
        await camera.setFormat({ field, width, height, pixelFormat: 'GREY' });
        await camera.selection.set('COMPOSE', { left: 0, top: 0, width, height });
        const frame = await camera.snapshot();
        assert.deepEqual([frame.height, frame.firstField], [height, field === 'INTERLACED' ? firstField : undefined]);
        assert.equal(shapeOf(frame).toFixed(4), ((720 * wide) / (lines * high)).toFixed(4), `${field} ${width}`);
      }
    });
  }

  it('is square pixels on HDMI, and nothing on a webcam', async () => {
    const camera = await vivid.open();
    assert.equal((await camera.snapshot({ width: 320, height: 180 })).pixelAspect, undefined);
    await camera.setInput(INPUTS.hdmi);
    assert.deepEqual((await camera.snapshot({ pixelFormat: 'GREY' })).pixelAspect, { numerator: 1, denominator: 1 });
  });
});
