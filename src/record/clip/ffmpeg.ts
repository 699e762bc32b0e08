// Finds ffmpeg, and works out its command line for a clip.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { Scan } from '../../model/format.js';
import { causeOf, codeOf, recordingError } from '../errors.js';
import { CONTAINERS, type Container, ENCODERS, type EncoderName } from './containers.js';

/** The installed ffmpeg, as it is to write one container. */
export interface Ffmpeg extends Container {
  readonly encoder: EncoderName;
  /** The option that sets how frames are timed. */
  readonly timingOption: string;
}

/** What ffmpeg must know about the frames beyond what their stream states. */
export interface ClipInput extends Pick<Scan, 'firstField'> {
  readonly isH26x: boolean;
  readonly deinterlace: boolean;
  /**
   * H.264 that starts at an open key frame and is over within a few frames. Decoders up to ffmpeg 6 withhold most of
   * such a clip unless they are told to show all, so it is encoded again.
   */
  readonly isOpenAndShort?: boolean;
}

/** The versions of libavcodec, as major * 1000 + minor, in ffmpeg 3.4 and 5.1. */
const SINCE = { encoderTimeBase: 57_107, fpsMode: 59_037 };
/** Common rates divide it, and MPEG-4 allows no more than 65535. */
const TICKS = 60000;
const INPUT = '-nostdin -loglevel error -nostats -progress pipe:1 -fpsprobesize 0 -f matroska';

/** The last answer, kept so that a recording on a trigger starts at once. A failure is never kept. */
let known: { searchPath: string | undefined; stdout: string; stderr: string } | undefined;

async function askFfmpeg(path: string, extension: string): Promise<{ stdout: string; stderr: string }> {
  const searchPath = process.env.PATH;
  if (known && known.searchPath === searchPath) return known;
  try {
    known = { searchPath, ...(await promisify(execFile)('ffmpeg', ['-encoders'])) };
    return known;
  } catch (error) {
    const problem =
      codeOf(error) === 'ENOENT'
        ? 'is not installed. Install it (such as with `sudo apt install ffmpeg`)'
        : `does not run (${causeOf(error).trim().split('\n').at(-1)}). Install it again`;
    const message = `a .${extension} file needs ffmpeg, which ${problem}, or write bare frames to a .raw file`;
    throw recordingError('ENOTSUP', path, message, error);
  }
}

/** Checks that ffmpeg is there and can write a container. It does not touch the file. */
export async function findFfmpeg(path: string, extension: string): Promise<Ffmpeg> {
  const container = CONTAINERS.get(extension) as Container;
  const { stdout: list, stderr: banner } = await askFfmpeg(path, extension);
  const encoder = container.encoders.find((name) => list.includes(` ${name} `));
  if (!encoder) {
    const message = `this ffmpeg lacks ${container.encoders.join(' and ')}, so it cannot write .${extension}; try .mkv`;
    throw recordingError('ENOTSUP', path, message);
  }
  const [, major = 99, minor = 0] = /libavcodec +(\d+)\. *(\d+)/.exec(banner) ?? [];
  const version = Number(major) * 1000 + Number(minor);
  return {
    ...container,
    encoder,
    hasFreeTimes: container.hasFreeTimes && version >= SINCE.encoderTimeBase,
    timingOption: version >= SINCE.fpsMode ? '-fps_mode' : '-vsync',
  };
}

/** Whether the frames go into the clip as they are. */
export function isCopied({ takesH26x }: Ffmpeg, { isH26x, isOpenAndShort }: ClipInput): boolean {
  return isH26x && takesH26x && !isOpenAndShort;
}

/** Whether the clip holds both fields, marked with their order. Otherwise interlaced frames are deinterlaced. */
export function keepsFields(ffmpeg: Ffmpeg, input: ClipInput): boolean {
  if (!input.firstField) return false;
  return isCopied(ffmpeg, input) || (ffmpeg.encoder === 'libx264' && !input.deinterlace);
}

/** Most players take only 4:2:0, which needs even sides in each field. The result is BT.601 in limited range. */
function encodeOptions(ffmpeg: Ffmpeg, input: ClipInput): string {
  const { encoder, hasFreeTimes, timingOption } = ffmpeg;
  const order = input.firstField && (input.firstField === 'TOP' ? 'tff' : 'bff');
  const isInterlaced = keepsFields(ffmpeg, input);
  const rows = isInterlaced ? 4 : 2;
  const filters = [
    order && `setfield=${order}`,
    (order || input.isH26x) && !isInterlaced && 'yadif=deint=1',
    `scale=out_range=tv:out_color_matrix=bt601:interl=${+isInterlaced}`,
    'format=yuv420p',
    `pad=ceil(iw/2)*2:ceil(ih/${rows})*${rows}`,
  ];
  return [
    `-vf ${filters.filter(Boolean).join(',')} -pix_fmt yuv420p -colorspace smpte170m -color_range 1`,
    // Unless x264 is told the order, it marks its first frame as top first, and an MP4 file is judged by that frame.
    `-c:v ${encoder} ${ENCODERS[encoder]} ${isInterlaced ? `-flags +ildct+ilme -x264-params ${order}=1` : ''}`,
    `${hasFreeTimes ? `-enc_time_base 1/${TICKS}` : ''} ${timingOption} vfr`,
  ].join(' ');
}

/** The arguments with which ffmpeg reads Matroska on its standard input, and writes the clip. */
export function argumentsFor(path: string, ffmpeg: Ffmpeg, input: ClipInput): string[] {
  // The first frame is known to be one that a decoder can start from, whatever ffmpeg makes of it.
  const coding = isCopied(ffmpeg, input) ? '-c:v copy -copyinkf' : encodeOptions(ffmpeg, input);
  const source = `${INPUT} ${input.isOpenAndShort ? '-flags2 +showall' : ''} -i pipe:0`;
  const words = `${source} ${coding} ${ffmpeg.options} -flush_packets 1 -f ${ffmpeg.muxer} -y`;
  // The prefix keeps a name from being read as an option or an address.
  return [...words.split(/ +/), `file:${path}`];
}
