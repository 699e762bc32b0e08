// Records two seconds into a new file: node pipe-to-ffmpeg.js clip.mp4 [/dev/video0 | virtual]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { pipeline } from 'node:stream/promises';
import { open } from 'v4l2-ffi';
import { openVirtual } from 'v4l2-ffi/virtual';

const SECONDS = 2;

const [file = 'clip.mp4', path] = process.argv.slice(2);
const camera = await (path === 'virtual' ? openVirtual() : open(path));
const frames = camera.frames(await camera.chooseMode({ width: 640, height: 360, fps: 30, pixelFormats: ['YUYV'] }));
const { format, fps } = await frames.start();
const rate = fps ?? 30;
// Raw video has no stride, so any padding goes in as picture and is cropped off.
const stride = format.planes[0]?.stride ?? 0;

const input = `-f rawvideo -pix_fmt yuyv422 -s ${stride / 2}x${format.height} -framerate ${rate} -i -`.split(' ');
const output = ['-vf', `crop=${format.width}:${format.height}:0:0,format=yuv420p`, `file:${file}`];
const ffmpeg = spawn('ffmpeg', ['-n', '-loglevel', 'error', ...input, ...output], {
  stdio: ['pipe', 'inherit', 'inherit'],
});

// Raw video has no times either: ffmpeg shows each frame for one period. A camera slows down in dim light and drops
// frames on a busy machine, so each frame is sent as often as the clock calls for, or the clip would play too fast.
async function* inRealTime() {
  const total = Math.round(SECONDS * rate);
  let sent = 0;
  let start;
  for await (const frame of frames) {
    start ??= performance.now();
    const due = Math.min(total, 1 + Math.round(((performance.now() - start) / 1000) * rate));
    for (; sent < due; sent++) yield frame.data.subarray(0, stride * format.height);
    if (sent === total) return;
  }
}

const [[status]] = await Promise.all([once(ffmpeg, 'close'), pipeline(inRealTime, ffmpeg.stdin)]);
await camera.close();
process.exitCode = status;
