import assert from 'node:assert/strict';
import { after, before, describe, it } from 'node:test';
import { open } from 'v4l2-ffi';
import { toPixels, toRgb } from 'v4l2-ffi/image';
import { assertClose } from '../../support/images.js';
import { LOOPBACK_VERSIONS, loadDriver } from '../support/drivers.js';

const SLOPE = { pixelFormat: 'RGB3', width: 2, height: 1, data: Uint8Array.of(200, 90, 40, 120, 130, 110) };

describe('writing pixels to v4l2loopback', () => {
  let driver;
  before(async () => {
    driver = await loadDriver(`v4l2loopback-${LOOPBACK_VERSIONS.at(-1)}`, 'exclusive_caps=1');
  });
  after(() => driver.unload());

  for (const mode of [
    { width: 64, height: 36, pixelFormat: 'YUYV' },
    { width: 64, height: 36, pixelFormat: 'MJPG' },
    { width: 65, height: 37, pixelFormat: 'YU12' },
  ]) {
    it(`gives a reader the same picture as ${mode.pixelFormat}, and refuses it turned`, async () => {
      const pixels = toRgb(SLOPE, { width: mode.width, height: mode.height, fit: 'fill' });
      await using device = await open(driver.nodes[0]);
      await using writer = device.output(mode);
      await writer.write(pixels);
      await assert.rejects(writer.write(toRgb(pixels, { rotate: 90 })), /give output\(\) that size/);
      await using reader = await open(driver.nodes[0]);
      const frame = await reader.snapshot();
      assert.equal(frame.pixelFormat, mode.pixelFormat);
      assertClose((await toPixels(frame, { channels: 3 })).data, pixels.data, 6);
    });
  }
});
