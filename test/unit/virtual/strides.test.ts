import assert from 'node:assert/strict';
import { it } from 'node:test';
import { edited, twin } from '../support/devices.js';

it("gives a raw format that it cannot draw uvcvideo's stride and size", async () => {
  for (const [pixelFormat, stride, size] of [
    ['Y8I ', 1280, 614_400],
    ['Y12I', 1920, 921_600],
    ['Y16I', 2560, 1_228_800],
    ['P010', 1280, 921_600],
    ['M420', 640, 460_800],
    ['CNF4', 320, 153_600],
  ]) {
    await using camera = await twin(edited('c920', ({ formats }) => formats.push({ ...formats[0], pixelFormat })));
    const { planes } = await camera.setFormat({ pixelFormat, width: 640, height: 480 });
    assert.deepEqual(planes, [{ stride, size }], pixelFormat);
  }
});
