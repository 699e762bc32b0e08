import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { fromRgba, toJpeg } from 'v4l2-ffi/image';
import { temporaryFolder } from '../../support/process.js';

// V4L2_TEST_FFMPEG names the folder of another ffmpeg to record with. The one on the PATH still judges the result.
const env = { ...process.env };
if (env.V4L2_TEST_FFMPEG) process.env.PATH = `${env.V4L2_TEST_FFMPEG}${delimiter}${env.PATH}`;

/** The second is said of H.264 that starts at an open key frame and then frees the pictures before it. */
const HARMLESS = /non monoton|mmco: unref short/;

export const SIZE = { width: 64, height: 48 };
export const COLOURS = [
  [200, 40, 40],
  [40, 200, 40],
  [40, 40, 200],
  [230, 230, 20],
];

export const fileIn = (t, name) => join(temporaryFolder(t), name);

export function ffmpeg(args, input = undefined) {
  const run = promisify(execFile)('ffmpeg', args, { env, encoding: 'buffer', maxBuffer: 2 ** 28 });
  run.child.stdin.end(input);
  return run;
}

/** RGBA whose pixels come from `colourAt(x, y)`. */
export function painted(colourAt, { width, height } = SIZE) {
  const data = new Uint8ClampedArray(width * height * 4).fill(255);
  for (let at = 0; at < width * height; at++) data.set(colourAt(at % width, Math.floor(at / width)), at * 4);
  return { width, height, data };
}

/** The picture of frame `index`, whose colour tells it from its neighbours. */
export const pictureAt = (index, size = SIZE) => painted(() => COLOURS[index % COLOURS.length], size);

export async function frameOf(image, pixelFormat, format = {}) {
  const frame = { width: image.width, height: image.height, pixelFormat, ...format };
  if (pixelFormat === 'MJPG') return { ...frame, data: await toJpeg({ ...image, pixelFormat: 'XB24' }) };
  const data = fromRgba(image, frame);
  return { ...frame, data, planes: format.planes?.map(({ stride }) => ({ data, stride })) };
}

export const framesOf = (count, pixelFormat, format = {}, size = SIZE) =>
  Promise.all(Array.from({ length: count }, (_, at) => frameOf(pictureAt(at, size), pixelFormat, format)));

/** Gives frames their timestamps: in seconds from a list, or at 10 fps. */
export const timed = (frames, seconds = []) =>
  frames.map((frame, at) => ({ ...frame, timestamp: BigInt(Math.round((seconds[at] ?? at / 10) * 1e9)) }));

/** The packets of `count` such pictures in H.264 or HEVC, with no flags, as a camera gives them. */
export async function packetsOf(pixelFormat, count, settings = 'bframes=0', options = '') {
  const [name, muxer, delimiter] = pixelFormat === 'H264' ? ['x264', 'h264', '\x09'] : ['x265', 'hevc', '\x46\x01'];
  const pictures = Buffer.concat(Array.from({ length: count }, (_, at) => Buffer.from(pictureAt(at).data)));
  const encode = `-c:v lib${name} -${name}-params aud=1:scenecut=0:qp=10:${settings} -pix_fmt yuv420p ${options}`;
  const args = `-f rawvideo -pix_fmt rgba -s 64x48 -r 10 -i - ${encode} -f ${muxer} -`;
  const { stdout } = await ffmpeg(args.split(/ +/), pictures);
  const packets = stdout.toString('latin1').split(new RegExp(`(?=\0\0\0\x01${delimiter})`));
  assert.equal(packets.length, count);
  return packets.map((packet) => ({ ...SIZE, pixelFormat, data: Buffer.from(packet, 'latin1') }));
}

/** For frames that are stamped as they arrive, with the sequence numbers of a driver that lost those at `lost`. */
export const losing = (frames, ...lost) =>
  timed(frames)
    .map((frame, sequence) => ({ ...frame, sequence }))
    .filter(({ sequence }) => !lost.includes(sequence));

/** Decodes a file, and tells what a player would show. */
export async function played(path) {
  const args = '-fps_mode passthrough -vf showinfo -f rawvideo -pix_fmt rgb24 -'.split(' ');
  const { stdout, stderr } = await ffmpeg(['-loglevel', 'level+info', '-i', `file:${path}`, ...args]);
  const log = String(stderr);
  const shown = [...log.matchAll(/pts_time:(\S+).* sar:(\d+)\/(\d+) s:(\d+)x(\d+) i:(\w)/g)];
  const [, , wide, high, width, height, scan] = shown[0];
  const [, hours, minutes, seconds] = /Duration: (\d+):(\d+):([\d.]+)/.exec(log) ?? [];
  const bytes = width * height * 3;
  return {
    frames: shown.length,
    times: shown.map(([, time]) => Number(Number(time).toFixed(3))),
    duration: (hours * 3600 + minutes * 60 + Number(seconds)) * 1000,
    codec: /Video: (\w+)/.exec(log)[1],
    fieldOrder: /(top|bottom)(?: coded)? first/.exec(log)?.[1].toUpperCase(),
    width: Number(width),
    height: Number(height),
    shape: (width * (wide / high || 1)) / height,
    firstField: { T: 'TOP', B: 'BOTTOM' }[scan],
    complaints: log.split('\n').filter((line) => /\[(error|fatal)\]/.test(line) && !HARMLESS.test(line)),
    pixels: stdout,
    colourAt(frame, x = width >> 1, y = height >> 1) {
      const at = frame * bytes + (y * width + x) * 3;
      return [...stdout.subarray(at, at + 3)];
    },
  };
}

export function assertColour(got, wanted, tolerance = 8) {
  assert.ok(
    wanted.every((level, at) => Math.abs(level - got[at]) <= tolerance),
    `${got} is not ${wanted}`,
  );
}

/** Decodes a clip, checks that the report tells what it holds, and gives what it holds. */
export async function assertReported(path, report) {
  const clip = await played(path);
  const facts = ({ frames, width, height }) => ({ frames, width, height });
  assert.deepEqual([facts(report), clip.complaints], [facts(clip), []]);
  assert.ok(
    Math.abs(report.duration - clip.duration) <= 11,
    `${report.duration} ms is said, ${clip.duration} is there`,
  );
  return clip;
}
