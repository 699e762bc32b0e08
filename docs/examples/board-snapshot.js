// Takes a picture from a board's sensor: node board-snapshot.js /dev/video0 photo.png [sensor]
import { writeFile } from 'node:fs/promises';
import { open } from 'v4l2-ffi';
import { canConvert, toPng } from 'v4l2-ffi/image';
import { openMedia } from 'v4l2-ffi/media';

const [node = '/dev/video0', file = 'photo.png', from] = process.argv.slice(2);
const camera = await open(node);
const media = await openMedia(camera);

const pixelFormats = (await camera.formats()).map((format) => format.pixelFormat).filter(canConvert);
const route = await media.route({ from, to: node, width: 640, height: 480, pixelFormats });

// Nothing adjusts a raw sensor by itself: its exposure and gain are controls of its subdevice.
const sensor = await media.subdevice(route.from);
for (const { key, maximum } of await sensor.controls.list()) {
  if (key === 'exposure') await sensor.controls.set({ exposure: Math.round(Number(maximum) / 2) });
}

const frame = await camera.snapshot();
await Promise.all([sensor.close(), media.close(), camera.close()]);
await writeFile(file, await toPng(frame));
console.log(`Saved ${frame.width}x${frame.height} ${frame.pixelFormat} from ${route.from}`);
