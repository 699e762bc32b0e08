import type { Pixels } from './types.js';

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
export async function compressJpeg({ width, height, data }: Pixels, quality: number): Promise<Uint8Array> {
  const sharp = await loadSharp('Encoding JPEG');
  const channels = data.length === width * height ? 1 : 3;
  return sharp(data, { raw: { width, height, channels } })
    .toColourspace(channels === 1 ? 'b-w' : 'srgb')
    .jpeg({ quality })
    .toBuffer();
}

export async function decompressJpeg(file: Uint8Array, layout: 'rgb' | 'rgba'): Promise<Pixels> {
  const sharp = await loadSharp('Decoding JPEG');
  // Many webcams leave spare bytes before a marker, which libjpeg warns of and sharp by default refuses.
  const decoder = sharp(file, { failOn: 'error' }).toColourspace('srgb');
  if (layout === 'rgba') decoder.ensureAlpha();
  try {
    const { data, info } = await decoder.raw().toBuffer({ resolveWithObject: true });
    const pixels = new Uint8ClampedArray(data.buffer as ArrayBuffer, data.byteOffset, data.length);
    return { width: info.width, height: info.height, data: pixels };
  } catch (cause) {
    throw new RangeError(`The JPEG frame cannot be decoded: ${(cause as Error).message}`, { cause });
  }
}
