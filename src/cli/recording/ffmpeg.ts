// Finds ffmpeg, and works out its command line for a container.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { causeOf } from '../output/target.js';

/** Settings that keep up with a camera. None reorders frames, so each lasts until the next one's time. */
const ENCODERS = {
  libx264: '-preset veryfast -tune zerolatency -crf 21',
  libopenh264: '-b:v 6M',
  mpeg4: '-q:v 3',
  libvpx: '-deadline realtime -cpu-used 8 -lag-in-frames 0 -crf 10 -b:v 6M',
  'libvpx-vp9': '-deadline realtime -cpu-used 8 -lag-in-frames 0 -crf 30 -b:v 0',
};

interface Container {
  readonly muxer: string;
  /** The best first. */
  readonly encoders: readonly (keyof typeof ENCODERS)[];
  readonly options: string;
  /** Whether a frame can have any time, and not only a multiple of the period. */
  readonly hasFreeTimes: boolean;
  /** Whether it holds H.264 and HEVC as they are. */
  readonly takesH26x: boolean;
}

const H264_FIRST = ['libx264', 'libopenh264', 'mpeg4'] as const;
/** With its index at the end, a file that a full disk or a power cut ended would be lost whole. */
const FRAGMENTED = '-movflags +empty_moov+default_base_moof -frag_duration 1000000';
const CLUSTERED = '-cluster_time_limit 1000';
const mp4: Container = { muxer: 'mp4', encoders: H264_FIRST, options: FRAGMENTED, hasFreeTimes: true, takesH26x: true };

/** By extension. */
export const CONTAINERS: ReadonlyMap<string, Container> = new Map([
  ['mp4', mp4],
  ['m4v', mp4],
  ['mov', { ...mp4, muxer: 'mov' }],
  ['mkv', { muxer: 'matroska', encoders: H264_FIRST, options: CLUSTERED, hasFreeTimes: true, takesH26x: true }],
  [
    'webm',
    { muxer: 'webm', encoders: ['libvpx', 'libvpx-vp9'], options: CLUSTERED, hasFreeTimes: true, takesH26x: false },
  ],
  ['avi', { muxer: 'avi', encoders: ['mpeg4'], options: '', hasFreeTimes: false, takesH26x: false }],
]);

/** Gives ffmpeg's arguments for Matroska on its standard input, whose frames it encodes unless they can be copied. */
export type Recipe = (isH26x: boolean) => string[];

/** Common rates divide it, and MPEG-4 allows no more than 65535. */
const TICKS = 60000;
/** Most players take only 4:2:0, which needs even sides. Every input is BT.601, or is made so by this step. */
const PLAYABLE = '-vf scale=out_range=tv,pad=ceil(iw/2)*2:ceil(ih/2)*2 -pix_fmt yuv420p -colorspace smpte170m';

async function askFfmpeg(extension: string): Promise<{ stdout: string; stderr: string }> {
  try {
    return await promisify(execFile)('ffmpeg', ['-encoders']);
  } catch (error) {
    const problem =
      (error as NodeJS.ErrnoException).code === 'ENOENT'
        ? 'is not installed. Install it (such as with `sudo apt install ffmpeg`)'
        : `does not run (${causeOf(error).trim().split('\n').at(-1)}). Install it again`;
    throw new Error(`a .${extension} file needs ffmpeg, which ${problem}, or write bare frames to a .raw file`);
  }
}

/** Checks that ffmpeg is there and can write `path`, whose extension is a container's. It does not touch the file. */
export async function recipeFor(path: string, extension: string): Promise<Recipe> {
  const { muxer, encoders, options, hasFreeTimes, takesH26x } = CONTAINERS.get(extension) as Container;
  const { stdout: list, stderr: banner } = await askFfmpeg(extension);
  const encoder = encoders.find((name) => list.includes(` ${name} `));
  if (!encoder)
    throw new Error(`this ffmpeg lacks ${encoders.join(' and ')}, so it cannot write .${extension}; try .mkv`);
  // ffmpeg 5.1 renamed the option.
  const [, major = 99, minor = 0] = /libavcodec +(\d+)\. *(\d+)/.exec(banner) ?? [];
  const keepTimes = `${Number(major) * 1000 + Number(minor) < 59_037 ? '-vsync' : '-fps_mode'} vfr`;
  const encode = `${PLAYABLE} -c:v ${encoder} ${ENCODERS[encoder]} ${hasFreeTimes ? `-enc_time_base 1/${TICKS}` : ''}`;
  return (isH26x) => {
    const input = '-nostdin -loglevel error -nostats -progress pipe:1 -fpsprobesize 0 -f matroska -i pipe:0';
    const words = `${input} ${isH26x && takesH26x ? '-c:v copy' : `${encode} ${keepTimes}`} ${options} -flush_packets 1 -f ${muxer} -y`;
    // The prefix keeps a name from being read as an option or an address.
    return [...words.split(/ +/), `file:${path}`];
  };
}
