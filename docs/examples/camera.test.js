// Tests camera code with no camera: node --test camera.test.js
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { V4L2Error } from 'v4l2-ffi';
import { openVirtual } from 'v4l2-ffi/virtual';

/**
 * The code under test. It falls back to MJPG when the USB bus has no room for raw video.
 * @param {import('v4l2-ffi').Device} camera
 */
async function takePicture(camera) {
  try {
    return await camera.snapshot({ pixelFormat: 'YUYV' });
  } catch (error) {
    if (error instanceof V4L2Error && error.code === 'ENOSPC') return camera.snapshot({ pixelFormat: 'MJPG' });
    throw error;
  }
}

test('falls back to MJPG on a full bus', async () => {
  const camera = await openVirtual(undefined, { pace: 'on-demand' });
  camera.simulate.fail('VIDIOC_STREAMON', 'ENOSPC');
  assert.equal((await takePicture(camera)).pixelFormat, 'MJPG');
});

test('passes an unplug on', async () => {
  const camera = await openVirtual();
  camera.simulate.unplug();
  await assert.rejects(takePicture(camera), { code: 'ENODEV' });
});
