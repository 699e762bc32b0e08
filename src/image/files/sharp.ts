// The optional package sharp, for the JPEG files that our decoder refuses and for where the vector kernels cannot run.
import type { OwnedBytes } from '../../model/bytes.js';
import type { Size } from '../../model/size.js';
import { damagedJpeg } from '../jpeg/decode/faults.js';
import type { JpegPicture } from '../jpeg/decode/open.js';
import { openFrame, type Picture } from '../picture.js';
import type { Drawing } from '../pipeline/draw.js';
import { isSameSize, type Plan, planFor } from '../pipeline/plan.js';
import { jpegFile } from './jpeg-frame.js';

/** `job` completes the sentence that tells a user without sharp what needs it. */
async function loadSharp(job: string): Promise<typeof import('sharp').default> {
  try {
    return (await import('sharp')).default;
  } catch (cause) {
    const message = `${job} needs the package sharp, which could not be loaded. Install it: npm install sharp`;
    throw Object.assign(new Error(message, { cause }), { code: 'ENOTSUP' });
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

/** Whether a plan's window is the middle that sharp cuts out by itself when it shrinks a picture to `size`. */
function isMiddle(picture: Size, { window }: Plan, size: Size): boolean {
  const middle = planFor(picture, size).window;
  const shrinks = size.width < window.width && size.height < window.height;
  return shrinks && isSameSize(middle, window) && middle.left === window.left && middle.top === window.top;
}

/**
 * Decodes and shrinks a plan's window, and gives the plan for the rest: enlarging and turning. The frame is read before
 * the call returns.
 */
export async function decompressJpeg(picture: JpegPicture, plan: Plan): Promise<{ source: Picture; plan: Plan }> {
  const { bytes } = jpegFile(picture.planes[0]);
  const sharp = await loadSharp(`Decoding this JPEG (${picture.refusal})`);
  const { window, scaled } = plan;
  const size = { width: Math.min(window.width, scaled.width), height: Math.min(window.height, scaled.height) };
  // A frame with a damaged interval still shows most of its picture, but libjpeg warns and sharp by default refuses.
  const decoder = sharp(bytes, { failOn: 'error' }).toColourspace(picture.isGrey ? 'b-w' : 'srgb');
  // Unless a part is extracted, libjpeg shrinks the picture as it decodes, which saves most of the work.
  const isCut = !isSameSize(window, picture) && isMiddle(picture, plan, size);
  if (!isCut && !isSameSize(window, picture)) decoder.extract(window);
  if (!isSameSize(window, size)) decoder.resize({ ...size, fit: isCut ? 'cover' : 'fill', kernel: 'mitchell' });
  const data = await decoder
    .raw()
    .toBuffer()
    .catch((cause: Error) => {
      throw damagedJpeg({ fault: `sharp cannot decode it (${cause.message})` }, { cause });
    });
  const [pixelFormat, quantization] = [
    picture.isGrey ? 'GREY' : 'RGB3',
    picture.fullRange ? 'FULL_RANGE' : 'LIM_RANGE',
  ];
  const source = openFrame({ ...size, pixelFormat, quantization, data });
  return { source, plan: { ...plan, window: { left: 0, top: 0, ...size } } };
}
