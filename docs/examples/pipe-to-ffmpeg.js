// Records two seconds into a new file: node pipe-to-ffmpeg.js clip.mp4 [/dev/video0 | virtual]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { pipeline } from 'node:stream/promises';
import { open } from 'v4l2-ffi';
import { openVirtual } from 'v4l2-ffi/virtual';

const [file = 'clip.mp4', path] = process.argv.slice(2);
const camera = await (path === 'virtual' ? openVirtual() : open(path));
const frames = camera.frames({ width: 640, height: 360, pixelFormat: 'YUYV', fps: 30 });
const { format, fps } = await frames.start();
const rate = fps ?? 30;
// Raw video has no stride, so any padding goes in as picture and is cropped off.
const paddedWidth = (format.planes[0]?.stride ?? 0) / 2;

const input = [
  '-f',
  'rawvideo',
  '-pix_fmt',
  'yuyv422',
  '-s',
  `${paddedWidth}x${format.height}`,
  '-r',
  `${rate}`,
  '-i',
  '-',
];
const output = ['-vf', `crop=${format.width}:${format.height}:0:0,format=yuv420p`, `file:${file}`];
const ffmpeg = spawn('ffmpeg', ['-n', '-loglevel', 'error', ...input, ...output], {
  stdio: ['pipe', 'inherit', 'inherit'],
});

async function* twoSeconds() {
  for await (const frame of frames) {
    yield frame.data;
    if (frames.stats.delivered >= 2 * rate) return;
  }
}

const [[status]] = await Promise.all([once(ffmpeg, 'close'), pipeline(twoSeconds, ffmpeg.stdin)]);
await camera.close();
process.exitCode = status;
