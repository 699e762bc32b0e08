import { canConvert } from '../../image/formats.js';
import { encodeRgba } from '../../image/reference/encode.js';
import type { ImageFrame } from '../../image/types.js';
import type { Format } from '../../model/format.js';
import { isJpegFormat } from '../../model/pixel-formats.js';
import { show } from '../../schema/misfit.js';
import { V4L2Error } from '../../sys/errors/error.js';
import { fitPictures } from './given.js';
import { encodeMjpeg } from './mjpeg.js';
import { type Rgba, testPattern } from './pattern.js';

/** What a virtual device captures: a list that repeats, or a function. Each frame has all of its planes in a row. */
export type FrameSupply = readonly Uint8Array[] | ((sequence: number, format: Format) => Uint8Array);

/** What a device shows in place of the test pattern. */
interface Content {
  readonly frames?: FrameSupply;
  readonly pictures?: readonly ImageFrame[];
}

export type Painter = (sequence: number) => Uint8Array;

function supplied(format: Format, supply: FrameSupply): Painter {
  const room = format.planes.reduce((sum, { size }) => sum + size, 0);
  return (sequence) => {
    const frame =
      typeof supply === 'function' ? supply(sequence, structuredClone(format)) : supply[sequence % supply.length];
    if (!(frame instanceof Uint8Array))
      throw new TypeError(`A supplied frame must be a Uint8Array, not ${show(frame)}`);
    if (frame.length <= room) return frame;
    const { width, height, pixelFormat } = format;
    throw new RangeError(
      `A supplied frame has ${frame.length} bytes, but ${width}x${height} ${pixelFormat} holds ${room}`,
    );
  };
}

function drawPattern(format: Format, encode: (rgba: Rgba) => Uint8Array): Painter {
  const pattern = testPattern(format);
  return (sequence) => encode(pattern(sequence));
}

/** Gives the bytes of each frame of a stream. A format that cannot be drawn is an error, rather than junk. */
export function painterOf(format: Format, { frames, pictures }: Content): Painter {
  if (frames) return supplied(format, frames);
  const { pixelFormat, width, height } = format;
  const isJpeg = isJpegFormat(pixelFormat);
  try {
    if (!isJpeg && !canConvert(pixelFormat)) throw new RangeError('it has no test pattern');
    if (Math.min(width, height) < 1 || width * height > 2 ** 26) throw new RangeError('the size is out of range');
    const encode = (rgba: Rgba): Uint8Array =>
      isJpeg ? encodeMjpeg(rgba, format.planes[0]?.size) : encodeRgba(rgba, format);
    const paint = supplied(format, pictures ? fitPictures(pictures, format, encode) : drawPattern(format, encode));
    paint(0);
    return paint;
  } catch (cause) {
    const reason =
      `a virtual device cannot draw ${width}x${height} ${pixelFormat} (${(cause as Error).message}); ` +
      'choose another format, or give openVirtual() the frames';
    throw new V4L2Error({ code: 'ENOTSUP', syscall: 'ioctl', ioctl: 'VIDIOC_STREAMON', path: 'virtual', reason });
  }
}
