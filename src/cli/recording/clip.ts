import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { canConvert, isCompleteJpeg, toJpeg, toRgb } from '../../image/index.js';
import type { Format, Frame } from '../../index.js';
import { isJpeg, unpaddedRow } from '../camera/pixel-formats.js';
import { unlessStalled } from '../output/sink.js';
import { cannotWrite, isSpecial } from '../output/target.js';
import type { Recipe } from './ffmpeg.js';
import { frameHeader, streamHeader, type Track } from './matroska.js';
import type { Destination, Recorded } from './record.js';

/** Compressed video that goes into the container as it is. */
const COPIED: Readonly<Record<string, string>> = { H264: 'V_MPEG4/ISO/AVC', HEVC: 'V_MPEGH/ISO/HEVC' };
/** Layouts that ffmpeg reads as they are, by its names for them. */
const PLAIN_LAYOUTS: Readonly<Record<string, string>> = { YUYV: 'YUY2', UYVY: 'UYVY', NV12: 'NV12', YU12: 'I420' };
const RGB_LAYOUT = 'RGB\x18';

/** What may wait for ffmpeg, as while it starts, before the camera is held up and drops frames. */
const MOST_WAITING = { frames: 30, bytes: 64 * 2 ** 20 };
/** How long ffmpeg may go without a report once the recording is over. Only a pipe's reader is likely to hold it up. */
const PATIENCE_MS = { file: 30_000, pipe: 3000 };
/** ffmpeg 5 ends with status 0 after some of these. */
const WRITE_FAULT = /No space left on device|Disk quota exceeded|File too large|Input\/output error|Broken pipe/;

/** Whether frames of a pixel format can go into a container. */
export const canRecord = (code: string): boolean => Object.hasOwn(COPIED, code) || isJpeg(code) || canConvert(code);

interface Packing extends Pick<Track, 'codec' | 'layout'> {
  /** The bytes for ffmpeg, or nothing for a frame that it could not read. */
  pack(frame: Recorded): Uint8Array | undefined | Promise<Uint8Array>;
}

function isPlain(format: Format): boolean {
  const { width, height, field, colorspace, ycbcrEncoding, quantization } = format;
  const is601 =
    ['DEFAULT', 'SRGB', 'SMPTE170M'].includes(colorspace) &&
    ['DEFAULT', '601'].includes(ycbcrEncoding) &&
    quantization !== 'FULL_RANGE';
  return is601 && !unpaddedRow(format) && width % 2 === 0 && height % 2 === 0 && !field.startsWith('SEQ');
}

function packingOf(format: Format): Packing {
  const { pixelFormat } = format;
  const [copied, layout] = [COPIED[pixelFormat], PLAIN_LAYOUTS[pixelFormat]];
  if (copied) return { codec: copied, pack: ({ data }) => data };
  if (isJpeg(pixelFormat)) {
    return { codec: 'V_MJPEG', pack: (frame) => (isCompleteJpeg(frame) ? toJpeg(frame as Frame) : undefined) };
  }
  if (layout && isPlain(format)) {
    // Some drivers pad the end of a frame, which ffmpeg would spread over its rows.
    const length = format.width * format.height * (/^(NV|YU)12$/.test(pixelFormat) ? 1.5 : 2);
    return { codec: 'V_UNCOMPRESSED', layout, pack: ({ data }) => data.subarray(0, length) };
  }
  return {
    codec: 'V_UNCOMPRESSED',
    layout: RGB_LAYOUT,
    pack: (frame) => Buffer.from(toRgb(frame as Frame).data.buffer),
  };
}

/** One run of ffmpeg. */
class Writer {
  readonly #child;
  /** Why it failed, if it did. */
  readonly #ended: Promise<string | undefined>;
  readonly #sent: Promise<boolean>[] = [];

  constructor(args: string[]) {
    // In a process group of its own, Ctrl-C does not reach it. It ends with its input, even if we are killed.
    this.#child = spawn('ffmpeg', args, { detached: true });
    let complaints = '';
    this.#child.stdin.on('error', () => {});
    this.#child.stdout.resume();
    this.#child.stderr.setEncoding('utf8').on('data', (text) => {
      complaints = (complaints + text).slice(-2000);
    });
    this.#ended = once(this.#child, 'close').then(
      ([status, signal]) => {
        const fault = signal === 'SIGXFSZ' ? 'File too large' : WRITE_FAULT.exec(complaints)?.[0];
        if (fault || status === 0) return fault;
        return `ffmpeg failed: ${complaints.trim().split('\n').slice(0, 2).join('; ') || (signal ?? `status ${status}`)}`;
      },
      (error) => `ffmpeg failed: ${error.message}`,
    );
  }

  /** Queues the bytes, and resolves once there is room for more: to false if ffmpeg has gone. */
  async send(header: Uint8Array, bytes: Uint8Array): Promise<boolean> {
    const { stdin } = this.#child;
    stdin.write(header);
    this.#sent.push(new Promise((resolve) => stdin.write(bytes, (error) => resolve(!error))));
    while (this.#sent.length > Math.min(MOST_WAITING.frames, MOST_WAITING.bytes / bytes.length))
      await this.#sent.shift();
    return stdin.writable;
  }

  /** Lets ffmpeg finish the file, and tells why if it could not. */
  async finish(patience: number): Promise<string | undefined> {
    let isStalled = false;
    const timer = setTimeout(() => {
      isStalled = this.#child.kill('SIGKILL');
    }, patience);
    this.#child.stdout.on('data', () => timer.refresh());
    this.#child.stdin.end();
    const fault = await this.#ended;
    clearTimeout(timer);
    return isStalled ? 'ffmpeg stalled, so the end of the clip is missing' : fault;
  }
}

/** Records into a container. Each frame keeps its time, so a frame that is dropped does not shorten the clip. */
export async function openClip(
  path: string,
  recipe: Recipe,
  { format, fps }: { format: Format; fps: number },
  stop: AbortSignal,
): Promise<Destination> {
  const patience = (await isSpecial(path)) ? PATIENCE_MS.pipe : PATIENCE_MS.file;
  const { pack, ...coding } = packingOf(format);
  const isCopied = Object.hasOwn(COPIED, format.pixelFormat);
  const period = 1 / fps;
  let writer: Writer | undefined;
  let last: { seconds: number; bytes: Uint8Array } | undefined;

  function send(seconds: number, bytes: Uint8Array): Promise<boolean> {
    // ffmpeg finds the key frames of copied video by itself.
    const headers = [frameHeader(seconds, bytes.length, !isCopied)];
    if (!writer) headers.unshift(streamHeader({ ...coding, width: format.width, height: format.height, fps }));
    writer ??= new Writer(recipe(isCopied ? 'copy' : 'encode'));
    last = { seconds, bytes };
    return writer.send(Buffer.concat(headers), bytes);
  }

  /** A frame that is about on time is put exactly on time, so that a steady camera gives a steady clip. */
  function steadied(seconds: number): number {
    if (!last) return 0;
    const due = last.seconds + period;
    return Math.abs(seconds - due) < period / 3 ? due : Math.max(seconds, last.seconds + 0.001);
  }

  return {
    async write(frame, seconds) {
      const bytes = await pack(frame);
      if (!bytes) return 'damaged';
      // Once queued, a frame is as good as written.
      return (await unlessStalled(send(steadied(seconds), bytes), stop, 0)) || stop.aborted ? 'written' : 'refused';
    },
    async close(seconds) {
      // The last picture stays up until the end, if frames were lost just before it.
      if (last && !isCopied && seconds - last.seconds > 2 * period) void send(seconds - period, last.bytes);
      const fault = writer ? await writer.finish(patience) : 'the camera gave no whole frame';
      if (fault) throw cannotWrite(path, fault);
    },
  };
}
