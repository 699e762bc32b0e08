import type { Feed } from '../device/feed.js';
import { encoderOf } from '../http/encoder.js';
import { toJpeg, toPng } from '../image/index.js';
import { jpegSize } from '../model/jpeg.js';
import { isJpegFormat } from '../model/pixel-formats.js';
import type { Size } from '../model/size.js';
import type { Frame } from '../stream/frame.js';

/** Widths are rounded up to this, so that windows of about one size share an encoding. */
const WIDTH_STEP = 32;
/** People judge focus and noise on the page. */
const QUALITY = 92;

/** Thermal and depth cameras use a narrow band of their range, and would look flat. */
const levelsOf = ({ pixelFormat }: Frame): { stretch?: true } =>
  /^(Y1\d|Z16)/.test(pixelFormat) ? { stretch: true } : {};

/** A camera's JPEG can have another size than its format says. */
export function sizeOf({ pixelFormat, data, width, height }: Frame): Size {
  return (isJpegFormat(pixelFormat) && jpegSize(data)) || { width, height };
}

/** The camera's own JPEG, or else one that is no larger than it must be to fill `box`. */
export function jpegWithin(box: Size, frame: Frame, feed: Feed): Promise<Uint8Array> {
  if (isJpegFormat(frame.pixelFormat)) return encoderOf(feed, {})(frame);
  const shown = Math.min(box.width, (box.height * frame.width) / frame.height);
  const width = Math.min(frame.width, Math.ceil(shown / WIDTH_STEP) * WIDTH_STEP);
  return encoderOf(feed, { width, quality: QUALITY, ...levelsOf(frame) })(frame);
}

/** A file at full size that loses nothing: the camera's own JPEG, or else a PNG. */
export async function fileOf(frame: Frame): Promise<{ type: string; bytes: Uint8Array }> {
  if (isJpegFormat(frame.pixelFormat)) return { type: 'image/jpeg', bytes: await toJpeg(frame) };
  return { type: 'image/png', bytes: await toPng(frame, levelsOf(frame)) };
}
