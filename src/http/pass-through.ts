import { jpegParts } from '../image/files/jpeg-frame.js';
import type { Frame } from '../stream/frame.js';

/** A JPEG file, in the pieces that are written one after another. */
export type JpegPieces = readonly Uint8Array[];

/**
 * Makes files of a camera's own JPEG frames, without copying their picture data. Most cameras repeat one header, which
 * is then read and given its missing tables only once.
 */
export class PassThrough {
  /** The header as the camera sent it last, and as viewers get it if that differs. */
  #header: { given: Buffer; mended: Buffer | undefined } | undefined;

  /** It throws a `RangeError` for a damaged frame. */
  piecesOf(frame: Frame): JpegPieces {
    const { data } = frame;
    const hasEnd = data[data.length - 2] === 0xff && data[data.length - 1] === 0xd9;
    const { given, mended } = this.#header ?? {};
    if (hasEnd && given && data.length > given.length + 2 && given.compare(data, 0, given.length) === 0) {
      return mended ? [mended, data.subarray(given.length)] : [data];
    }
    const { parts } = jpegParts(frame);
    const [scan, end] = parts.slice(-2) as [Uint8Array, Uint8Array];
    const header = Buffer.concat(parts.slice(0, -2));
    if (hasEnd && scan.buffer === data.buffer) {
      const original = Buffer.from(data.subarray(0, scan.byteOffset - data.byteOffset));
      this.#header = { given: original, mended: header.equals(original) ? undefined : header };
    }
    return [header, scan, end];
  }
}
