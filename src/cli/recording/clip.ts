import { isCompleteJpeg, toJpeg, toRgb } from '../../image/index.js';
import type { Format, Frame } from '../../index.js';
import { isPicture } from '../camera/picture.js';
import { isJpeg, unpaddedRow } from '../camera/pixel-formats.js';
import { unlessStalled } from '../output/sink.js';
import { cannotWrite, isSpecial } from '../output/target.js';
import { ClipWriter } from './clip-writer.js';
import { dropCutEnd } from './cut-end.js';
import type { Recipe } from './ffmpeg.js';
import { frameHeader, streamHeader, type Track } from './matroska.js';
import type { Destination, Recorded } from './recording.js';

/** Video whose frames depend on one another, so that none can be repeated. */
const H26X: Readonly<Record<string, string>> = { H264: 'V_MPEG4/ISO/AVC', HEVC: 'V_MPEGH/ISO/HEVC' };
/** Layouts that ffmpeg reads as they are, by its names for them. */
const PLAIN_LAYOUTS: Readonly<Record<string, string>> = { YUYV: 'YUY2', UYVY: 'UYVY', NV12: 'NV12', YU12: 'I420' };
const RGB_LAYOUT = 'RGB\x18';

/** How long ffmpeg may go without a report once the recording is over. Only a pipe's reader is likely to hold it up. */
const PATIENCE_MS = { file: 30_000, pipe: 3000 };

/** Whether frames of a pixel format can go into a container. */
export const canRecord = (code: string): boolean => Object.hasOwn(H26X, code) || isPicture(code);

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
  const [codec, layout] = [H26X[pixelFormat], PLAIN_LAYOUTS[pixelFormat]];
  if (codec) return { codec, pack: ({ data }) => data };
  if (isJpeg(pixelFormat)) {
    return {
      codec: 'V_MJPEG',
      pack: (frame) => (isCompleteJpeg(frame) ? toJpeg({ ...format, planes: undefined, data: frame.data }) : undefined),
    };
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

/** Records into a container. Each frame keeps its time, so a frame that is dropped does not shorten the clip. */
export async function openClip(
  path: string,
  recipe: Recipe,
  { format, fps }: { format: Format; fps: number },
  stop: AbortSignal,
): Promise<Destination> {
  const isPipe = await isSpecial(path);
  const { pack, ...coding } = packingOf(format);
  const isH26x = Object.hasOwn(H26X, format.pixelFormat);
  const period = 1 / fps;
  let writer: ClipWriter | undefined;
  let last: { seconds: number; bytes: Uint8Array } | undefined;

  function send(seconds: number, bytes: Uint8Array): Promise<boolean> {
    // ffmpeg finds the key frames of such video by itself.
    const headers = [frameHeader(seconds, bytes.length, !isH26x)];
    if (!writer) headers.unshift(streamHeader({ ...coding, width: format.width, height: format.height, fps }));
    writer ??= new ClipWriter(recipe(isH26x));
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
      if (last && !isH26x && seconds - last.seconds > 2 * period) void send(seconds - period, last.bytes);
      const fault = writer
        ? await writer.finish(PATIENCE_MS[isPipe ? 'pipe' : 'file'])
        : 'the camera gave no whole frame';
      if (!fault) return;
      if (writer && !isPipe) await dropCutEnd(path).catch(() => {});
      throw cannotWrite(path, fault);
    },
  };
}
