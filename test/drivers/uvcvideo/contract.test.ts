import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { afterEach, before, describe, it } from 'node:test';
import { open } from 'v4l2-ffi';
import { openVirtual } from 'v4l2-ffi/virtual';
import { askFormat, askPeriod, uvcContract } from '../../support/uvc-contract.js';
import { useWebcam } from '../support/webcam.js';

/** The same numbers below `limit` on every run. */
function numbers(seed) {
  return (limit) => {
    seed = (seed * 48271) % 0x7fffffff;
    return seed % limit;
  };
}

describe('the contract', () => {
  const webcam = useWebcam();
  let description;
  let camera;
  before(async () => {
    await using original = await open(webcam.path);
    description = await original.describe();
  });

  describe('on uvcvideo', () => {
    afterEach(async () => {
      await camera.close();
      await using fresh = await open(webcam.path);
      await fresh.controls.reset(['brightness', 'contrast', 'zoom_absolute', 'auto_exposure', 'focus_auto']);
      await askFormat(fresh, 'YUYV', 640, 480);
    });
    uvcContract(async () => {
      camera = await open(webcam.path);
      return camera;
    });
  });

  // The unit tier holds a twin of the fixture to the contract.
  describe('between uvcvideo and its twin', () => {
    it('has them describe themselves alike, and as the fixture does', async () => {
      await using twin = await openVirtual(description);
      assert.deepEqual(await twin.describe(), { ...description, path: 'virtual', virtual: true });
      const { formats, controls } = JSON.parse(readFileSync('fixtures/devices/uvcvideo-webcam.json', 'utf8'));
      assert.deepEqual(
        [formats, controls.map(({ id }) => id)],
        [description.formats, description.controls.map(({ id }) => id)],
      );
    });

    it('has them give the same answers to 60 sizes and 180 periods', async () => {
      await using original = await open(webcam.path);
      await using twin = await openVirtual(description);
      const below = numbers(1);
      const anySize = () => below([400, 1500, 1500, 2 ** 16, 2 ** 31 - 1][below(5)]);
      // Halfway between two periods, the edges of 32 bits, and the rates that people ask for.
      const edges = [
        [1, 20],
        [2, 15],
        [3, 20],
        [0, 0],
        [1, 0],
        [0, 7],
        [429, 1],
        [1001, 30000],
        [2 ** 32 - 1, 2 ** 32 - 1],
      ];
      for (let round = 0; round < 60; round++) {
        const format = [['YUYV', 'MJPG', 'NV12'][below(3)], anySize(), anySize()];
        assert.deepEqual(await askFormat(twin, ...format), await askFormat(original, ...format), format.join(' '));
        for (const period of [edges[round % edges.length], [1, 1 + below(40)], [below(5000), below(60000)]])
          assert.equal(await askPeriod(twin, ...period), await askPeriod(original, ...period), `${format} ${period}`);
      }
    });
  });
});
