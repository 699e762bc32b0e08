// Records two seconds through a hardware encoder: node record-encoded.js clip.mp4 [H264] [/dev/video0]
import { open } from 'v4l2-ffi';
import { record } from 'v4l2-ffi/record';

const [file = 'clip.mp4', codec = 'H264', path] = process.argv.slice(2);
const camera = await open(path);
const mode = await camera.chooseMode({ width: 640, height: 360, fps: 30 });
const { frames } = await record(camera.frames(mode), file, { duration: 2000, encode: { codec } });
await camera.close();
console.log(`Saved ${frames} frames`);
