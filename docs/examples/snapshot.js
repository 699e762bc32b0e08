// Saves a picture: node snapshot.js photo.png [/dev/video0 | virtual]
import { writeFile } from 'node:fs/promises';
import { open } from 'v4l2-ffi';
import { toPng } from 'v4l2-ffi/image';
import { openVirtual } from 'v4l2-ffi/virtual';

const [file = 'photo.png', path] = process.argv.slice(2);
const camera = await (path === 'virtual' ? openVirtual() : open(path));
const mode = await camera.chooseMode({ width: 640, height: 480 });
const frame = await camera.snapshot({ ...mode, settle: 500 });
await camera.close();
await writeFile(file, await toPng(frame));
console.log(`Saved ${frame.width}x${frame.height}`);
