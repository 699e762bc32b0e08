// What a file's name asks for, and which frames can go into it.
import { extname } from 'node:path';
import { needsPipeline } from '../device/capability.js';
import type { Device } from '../device/device.js';
import type { PrepareOptions } from '../feed/options.js';
import { isH26x } from '../model/bitstream.js';
import { isPictureFormat } from '../model/picture-formats.js';
import { openBare } from './bare.js';
import { openClip } from './clip/clip.js';
import { CONTAINERS } from './clip/containers.js';
import { findFfmpeg } from './clip/ffmpeg.js';
import type { Destination, DestinationContext } from './destination.js';
import { checkPath, checkWritable } from './files/path.js';
import { type EncoderOffer, findEncoder } from './find-encoder.js';
import { checkRecordOptions } from './options.js';
import { openPicture } from './picture.js';
import type { RecordOptions } from './types.js';

/** A video in a container, one picture, or frames one after another. */
export type RecordingKind = 'clip' | 'picture' | 'bare';

/** What `checkRecording()` found. */
export interface RecordingTarget {
  readonly kind: RecordingKind;
  /** With `encode`, the four-character code that its `codec` stands for. */
  readonly codec: string | undefined;
  /** The options with which `prepareCamera()` picks a mode of this camera that can be recorded, at the least cost. */
  cameraOptions(camera: Device): Promise<Pick<PrepareOptions, 'purpose' | 'pixelFormat' | 'accepts'>>;
}

/** A file that is ready to be written. */
export interface TargetFile {
  readonly kind: RecordingKind;
  /** The format that a name such as `clip.h264` stands for. */
  readonly pixelFormat?: string | undefined;
  readonly encoder?: EncoderOffer;
  accepts(pixelFormat: string): boolean;
  open(context: DestinationContext): Destination | Promise<Destination>;
}

const PICTURES = ['png', 'jpg', 'jpeg'];
/** Bare frames under such a name would open in nothing. */
const UNWRITTEN = /^(gif|bmp|webp|tiff?|avif|heic|p[pgn]m|flv|ogv|wmv|3gp)$/;
const NAMED_FORMATS = new Map(
  Object.entries({ mjpg: 'MJPG', mjpeg: 'MJPG', h264: 'H264', h265: 'HEVC', hevc: 'HEVC' }),
);

const extensionOf = (path: string): string => extname(path).slice(1).toLowerCase();

/** What `record()` makes of a file's name, by its extension in any case. */
export function recordingKindOf(path: string): RecordingKind {
  checkPath(path);
  const extension = extensionOf(path);
  return CONTAINERS.has(extension) ? 'clip' : PICTURES.includes(extension) ? 'picture' : 'bare';
}

function pictureTarget(path: string, { count, duration, encode }: RecordOptions): TargetFile {
  const extension = extensionOf(path);
  if (count !== 1 && (count ?? duration) !== undefined) {
    throw new RangeError(
      `a .${extension} file holds one picture; give a \`count\` of 1, or record to .mp4, .mkv or .raw`,
    );
  }
  if (encode) throw new RangeError('`encode` is for video, not for a picture');
  const open = (context: DestinationContext): Destination => openPicture(path, extension === 'png', context);
  return { kind: 'picture', accepts: isPictureFormat, open };
}

function bareTarget(path: string, { bare, encode }: RecordOptions): TargetFile {
  const extension = bare ? '' : extensionOf(path);
  if (UNWRITTEN.test(extension)) {
    const known = [...CONTAINERS.keys(), ...PICTURES].join(', .');
    throw new RangeError(`a .${extension} file cannot be made; use .${known}, or .raw for bare frames`);
  }
  const pixelFormat = encode ? undefined : NAMED_FORMATS.get(extension);
  const asJpeg = pixelFormat === 'MJPG';
  const accepts = asJpeg ? isPictureFormat : (code: string): boolean => code === (pixelFormat ?? code);
  return { kind: 'bare', pixelFormat, accepts, open: (context) => openBare(path, asJpeg, context) };
}

async function clipTarget(path: string, { deinterlace = false }: RecordOptions): Promise<TargetFile> {
  const ffmpeg = await findFfmpeg(path, extensionOf(path));
  return {
    kind: 'clip',
    accepts: (pixelFormat) => isH26x(pixelFormat) || isPictureFormat(pixelFormat),
    open: (context) => openClip(path, ffmpeg, { ...context, deinterlace }),
  };
}

export function cannotHold(path: string, pixelFormat: string): RangeError {
  const what = pixelFormat.trimEnd() || 'a frame with no pixelFormat';
  return new RangeError(`${what} cannot go into ${path}; write the bare frames to a .raw file`);
}

/** It takes options that have been checked. */
export async function targetFileOf(path: string, options: RecordOptions): Promise<TargetFile> {
  const kind = options.bare ? 'bare' : recordingKindOf(path);
  const simple = kind === 'clip' ? undefined : (kind === 'picture' ? pictureTarget : bareTarget)(path, options);
  await checkWritable(path);
  const file = simple ?? (await clipTarget(path, options));
  if (!options.encode) return file;
  const encoder = await findEncoder(options.encode, path);
  if (!file.accepts(encoder.codec)) throw cannotHold(path, encoder.codec);
  return { ...file, encoder };
}

/** An encoder converts any picture, but that costs more than a format that it takes as it is. */
async function formatsFor({ pixelFormats }: EncoderOffer, camera: Device): Promise<TargetFile['accepts']> {
  const isDirect = (pixelFormat: string): boolean => pixelFormats.includes(pixelFormat);
  // A board's node also lists formats that its sensor cannot give.
  if (needsPipeline(camera.capability)) return (code) => isDirect(code) || isPictureFormat(code);
  return (await camera.formats()).some(({ pixelFormat }) => isDirect(pixelFormat)) ? isDirect : isPictureFormat;
}

/**
 * Makes the checks that `record()` starts with, and touches nothing. Call it when a program starts, so that a missing
 * ffmpeg or folder is found then, and not at the moment that should have been recorded.
 * @example
 * ```js
 * import { checkRecording } from 'v4l2-ffi/record';
 *
 * await checkRecording('visitor.mp4');
 * ```
 * @throws A `RangeError` for a name or options that cannot be met. A `V4L2Error` if the file cannot be written, or with
 * `ENOTSUP` if a clip needs an ffmpeg that is not there.
 */
export async function checkRecording(path: string, options: RecordOptions = {}): Promise<RecordingTarget> {
  const { kind, pixelFormat, accepts, encoder } = await targetFileOf(path, checkRecordOptions(options));
  return {
    kind,
    codec: encoder?.codec,
    cameraOptions: async (camera) => ({
      purpose: kind === 'clip' ? 'video' : 'frames',
      pixelFormat,
      accepts: encoder ? await formatsFor(encoder, camera) : accepts,
    }),
  };
}
