// Takes a picture from a board's sensor: node board-snapshot.js /dev/video0 photo.png [sensor]
import { writeFile } from 'node:fs/promises';
import { openFeed } from 'v4l2-ffi';
import { toPng } from 'v4l2-ffi/image';

const [node = '/dev/video0', file = 'photo.png', sensor] = process.argv.slice(2);
// Nothing adjusts a raw sensor by itself. If the picture is dark, add `settings: { exposure, analogue_gain }`.
const feed = await openFeed(node, { sensor, width: 640, height: 480 });
const frame = await feed.snapshot().finally(() => feed.close());
await writeFile(file, await toPng(frame));
console.log(`Saved ${frame.width}x${frame.height} ${frame.pixelFormat}`);
