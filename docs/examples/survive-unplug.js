// Streams from a camera whenever one is plugged in: node survive-unplug.js
import { open, V4L2Error, watchDevices } from 'v4l2-ffi';

/** @param {string} path */
async function stream(path) {
  const camera = await open(path);
  try {
    const frames = camera.frames();
    for await (const frame of frames) {
      if (frames.stats.delivered === 1) console.log(`${path} streams ${frame.width}x${frame.height}`);
    }
  } finally {
    await camera.close();
  }
}

// Changes that happen while it streams wait their turn, so a quick replug is not missed.
for await (const { type, device } of watchDevices({ initial: true })) {
  if (type === 'remove' || device.kind !== 'camera') continue;
  try {
    await stream(device.path);
  } catch (error) {
    if (!(error instanceof V4L2Error)) throw error;
    console.log(`${device.path} is lost: ${error.code}`);
  }
}
