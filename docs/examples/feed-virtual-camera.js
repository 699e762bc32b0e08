// Feeds a fading colour to an output node, such as v4l2loopback's: node feed-virtual-camera.js /dev/video10 [frames]
import { setTimeout as sleep } from 'node:timers/promises';
import { open } from 'v4l2-ffi';

const [path = '/dev/video10', count = 'Infinity'] = process.argv.slice(2);
const device = await open(path);
const writer = device.output({ width: 640, height: 480, pixelFormat: 'YUYV', fps: 30 });
const { width, height } = (await writer.start()).format;

// The ImageData of a canvas would do as well.
const image = { width, height, data: new Uint8ClampedArray(width * height * 4) };
let written = 0;
for (; written < Number(count); written++) {
  new Uint32Array(image.data.buffer).fill(0xff804000 + ((written * 4) % 256));
  // v4l2loopback takes frames as fast as they come, so the pace is ours to keep.
  await Promise.all([writer.write(image), sleep(1000 / 30)]);
}

await writer.close();
await device.close();
console.log(`Wrote ${written} frames`);
