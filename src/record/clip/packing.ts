// Turns frames into the bytes of one track, whose format and size are those of the first frame.
import { resolveColour } from '../../image/colour.js';
import { jpegParts } from '../../image/files/jpeg-frame.js';
import { fromRgba, type ImageFrame, toJpeg, toPixels } from '../../image/index.js';
import { openFrame } from '../../image/picture.js';
import { isH26x } from '../../model/bitstream.js';
import { packetHead } from '../../model/h26x/packets.js';
import { findModel, isJpegFormat } from '../../model/pixel-formats.js';
import type { Size } from '../../model/size.js';
import type { Sample } from '../destination.js';
import { pictureOf, sizeOf } from '../input/frames.js';
import type { Track } from './matroska.js';

const H26X_CODECS: Readonly<Record<string, string>> = { H264: 'V_MPEG4/ISO/AVC', HEVC: 'V_MPEGH/ISO/HEVC' };
/** Layouts that ffmpeg reads as they are: its name for each, and the bytes of a pixel in the first row and in all. */
const PLAIN_LAYOUTS: Readonly<Record<string, readonly [name: string, row: number, all: number]>> = {
  YUYV: ['YUY2', 2, 2],
  UYVY: ['UYVY', 2, 2],
  NV12: ['NV12', 1, 1.5],
  YU12: ['I420', 1, 1.5],
};
const RGB_LAYOUT = 'RGB\x18';

export interface Packing extends Pick<Track, 'codec' | 'layout' | 'parameterSets' | 'width' | 'height'> {
  /** New bytes for ffmpeg. A picture of another size or format than the first is fitted to it. */
  pack(sample: Sample): Uint8Array | Promise<Uint8Array>;
}

const hasSize = (a: Size, b: Size): boolean => a.width === b.width && a.height === b.height;
const viewOf = ({ buffer, byteOffset, length }: Uint8ClampedArray): Uint8Array =>
  new Uint8Array(buffer, byteOffset, length);

/** Whether ffmpeg would read a frame rightly from its bytes alone. */
function isPlain(frame: ImageFrame): boolean {
  const { pixelFormat, width, height, planes, field } = frame;
  const [layout, model] = [PLAIN_LAYOUTS[pixelFormat], findModel(pixelFormat)];
  if (!layout || !model || width % 2 || height % 2 || field?.startsWith('SEQ')) return false;
  const { encoding, fullRange } = resolveColour(frame, model);
  const row = width * layout[1];
  return encoding === '601' && !fullRange && (planes?.[0]?.stride || row) === row;
}

function copying(first: Sample): Packing {
  const codec = first.pixelFormat;
  const { sets } = packetHead(codec, first.runUp?.[0] ?? first.data);
  return {
    ...sizeOf(first),
    codec: H26X_CODECS[codec] as string,
    parameterSets: Buffer.concat(sets.map(({ bytes }) => bytes)),
    pack({ pixelFormat, data }) {
      if (pixelFormat === codec) return Buffer.from(data);
      throw new RangeError(`The frames changed from ${codec} to ${pixelFormat.trimEnd()}, which one clip cannot hold`);
    },
  };
}

function asJpeg(size: Size): Packing {
  return {
    ...size,
    codec: 'V_MJPEG',
    pack(sample) {
      const file = isJpegFormat(sample.pixelFormat) && jpegParts(sample);
      return file && hasSize(file, size)
        ? Buffer.concat(file.parts)
        : toJpeg(pictureOf(sample), { ...size, fit: 'contain' });
    },
  };
}

function asPlain(pixelFormat: string, size: Size): Packing {
  const [layout, , bytes] = PLAIN_LAYOUTS[pixelFormat] as (typeof PLAIN_LAYOUTS)[string];
  return {
    ...size,
    codec: 'V_UNCOMPRESSED',
    layout,
    async pack(sample) {
      const frame = pictureOf(sample);
      if (frame.pixelFormat !== pixelFormat || !hasSize(frame, size) || !isPlain(frame)) {
        return fromRgba(await toPixels(frame, { ...size, fit: 'contain' }), { ...size, pixelFormat });
      }
      // This refuses a frame that is too short. One that is too long has padding, which ffmpeg would spread over its rows.
      openFrame(frame);
      return Buffer.from(sample.data.subarray(0, size.width * size.height * bytes));
    },
  };
}

function asRgb(size: Size): Packing {
  const options = { ...size, fit: 'contain', channels: 3 } as const;
  const pack = async (sample: Sample): Promise<Uint8Array> => viewOf((await toPixels(pictureOf(sample), options)).data);
  return { ...size, codec: 'V_UNCOMPRESSED', layout: RGB_LAYOUT, pack };
}

export function packingFor(first: Sample): Packing {
  const { pixelFormat } = first;
  if (isH26x(pixelFormat)) return copying(first);
  // ffmpeg takes every JPEG to be in full range.
  if (isJpegFormat(pixelFormat)) return (first.frame.quantization === 'LIM_RANGE' ? asRgb : asJpeg)(sizeOf(first));
  // This names what a frame that was made by hand lacks.
  const { width, height } = openFrame(pictureOf(first));
  return isPlain(pictureOf(first)) ? asPlain(pixelFormat, { width, height }) : asRgb({ width, height });
}
