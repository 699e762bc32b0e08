import type { Feed } from '../device/feed.js';
import { toJpegInOwnRange } from '../image/files/jpeg.js';
import { PICTURE_OPTIONS, planFor } from '../image/pipeline/plan.js';
import type { JpegOptions } from '../image/types.js';
import { boolean, integer } from '../model/arguments.js';
import type { Frame } from '../stream/frame.js';

/** The options of both handlers that shape the picture. */
export const JPEG_OPTIONS = [...PICTURE_OPTIONS, 'quality', 'reencode'] as const;

const DEFAULT_QUALITY = 80;
/** Options are checked against this size before any frame has come. */
const LARGEST_FRAME = { width: 16384, height: 16384 };

/** Gives a frame's JPEG file. Asking again for the same frame, or for a copy of it, costs nothing. */
export type SharedEncoder = (frame: Frame) => Promise<Uint8Array>;

const encoders = new WeakMap<Feed, Map<string, SharedEncoder>>();

function newEncoder(options: JpegOptions): SharedEncoder {
  let last: { timestamp: bigint; sequence: number; jpeg: Promise<Uint8Array> } | undefined;
  return (frame) => {
    const { timestamp, sequence } = frame;
    if (last?.timestamp !== timestamp || last.sequence !== sequence) {
      last = { timestamp, sequence, jpeg: toJpegInOwnRange(frame, options) };
    }
    return last.jpeg;
  };
}

/** Checks `options`, and gives the encoder that all handlers of `feed` with equal options share. */
export function encoderOf(feed: Feed, options: JpegOptions): SharedEncoder {
  const quality = integer(options.quality ?? DEFAULT_QUALITY, 'quality', 1, 100);
  planFor(LARGEST_FRAME, options);
  const picture = Object.fromEntries(PICTURE_OPTIONS.map((name) => [name, options[name]]));
  const key = JSON.stringify({ ...picture, quality, reencode: boolean(options.reencode, 'reencode') });
  const known = encoders.get(feed) ?? new Map<string, SharedEncoder>();
  const encoder = known.get(key) ?? newEncoder(JSON.parse(key));
  encoders.set(feed, known.set(key, encoder));
  return encoder;
}
