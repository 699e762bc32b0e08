import type { OwnedBytes } from '../../model/bytes.js';
import type { Rectangle, Size } from '../../model/size.js';
import type { Drawing } from '../pipeline/draw.js';
import { isSameSize } from '../pipeline/plan.js';

/** What to decode of a JPEG: the whole picture or `window`, shrunk to `size`. */
export interface JpegPart {
  readonly window?: Rectangle | undefined;
  readonly size: Size;
  /** Whether the middle is cut out where the shapes differ. */
  readonly isCut?: boolean;
}

/** `job` completes the sentence that tells a user without sharp what needs it. */
async function loadSharp(job: string): Promise<typeof import('sharp').default> {
  try {
    return (await import('sharp')).default;
  } catch (cause) {
    throw new Error(`${job} needs the package sharp, which could not be loaded. Install it: npm install sharp`, {
      cause,
    });
  }
}

/** Encodes RGB or grey pixels. */
export async function compressJpeg({ width, height, pixelSize, data }: Drawing, quality: number): Promise<OwnedBytes> {
  const sharp = await loadSharp('Encoding JPEG');
  const file = await sharp(data, { raw: { width, height, channels: pixelSize } })
    .toColourspace(pixelSize === 1 ? 'b-w' : 'srgb')
    .jpeg({ quality })
    .toBuffer();
  return file as OwnedBytes;
}

/** Decodes to RGB. Without a window, libjpeg shrinks the picture as it decodes, which saves most of the work. */
export async function decompressJpeg(file: Uint8Array, { window, size, isCut }: JpegPart): Promise<Uint8Array> {
  const sharp = await loadSharp('Decoding JPEG');
  // A frame with a damaged interval still shows most of its picture, but libjpeg warns and sharp by default refuses.
  const decoder = sharp(file, { failOn: 'error' }).toColourspace('srgb');
  if (window) decoder.extract(window);
  if (!window || !isSameSize(window, size))
    decoder.resize({ ...size, fit: isCut ? 'cover' : 'fill', kernel: 'linear' });
  try {
    return await decoder.raw().toBuffer();
  } catch (cause) {
    throw new RangeError(`The JPEG frame cannot be decoded: ${(cause as Error).message}`, { cause });
  }
}
