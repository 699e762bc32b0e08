// Feeds an ffmpeg command of your own for two seconds: node pipe-to-ffmpeg.js clip.mp4 [/dev/video0 | virtual]
// For an ordinary clip, record() of v4l2-ffi/record is all that you need.
import { spawn } from 'node:child_process';
import { open } from 'v4l2-ffi';
import { toPixels } from 'v4l2-ffi/image';
import { openVirtual } from 'v4l2-ffi/virtual';

const [file = 'clip.mp4', path] = process.argv.slice(2);
const camera = await (path === 'virtual' ? openVirtual() : open(path));
const mode = await camera.chooseMode({ width: 640, height: 360, fps: 30 });

// Bare pixels carry no time, so ffmpeg is told to time each frame as it arrives.
const input = `-f rawvideo -pix_fmt rgb24 -s ${mode.width}x${mode.height} -use_wallclock_as_timestamps 1 -i -`;
const args = [...`-n -v error ${input} -r 30 -frames 60 -pix_fmt yuv420p`.split(' '), `file:${file}`];
const ffmpeg = spawn('ffmpeg', args, { stdio: ['pipe', 'inherit', 'inherit'] });
ffmpeg.on('close', (status) => process.exit(status));
ffmpeg.stdin.on('error', () => {}); // it stops reading once it has enough

for await (const frame of camera.frames(mode)) {
  const { data } = await toPixels(frame, { channels: 3 });
  await new Promise((resolve) => ffmpeg.stdin.write(new Uint8Array(data.buffer), resolve));
}
