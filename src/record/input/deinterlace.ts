import { toRgb } from '../../image/index.js';
import type { Sample } from '../destination.js';
import { pictureOf, scanOf } from './frames.js';

/** Averages each row of an interlaced frame with the next, which is of the other field. Other frames stay as they are. */
export function blendFields(sample: Sample): Sample {
  if (!scanOf(sample.frame).firstField) return sample;
  const { width, height, data: pixels } = toRgb(pictureOf(sample));
  const data = new Uint8Array(pixels.buffer, pixels.byteOffset, pixels.length);
  const row = width * 3;
  for (let at = 0; at + row < data.length; at++)
    data[at] = ((data[at] as number) + (data[at + row] as number) + 1) >> 1;
  if (height > 1) data.copyWithin(data.length - row, data.length - 2 * row, data.length - row);
  const { timestamp, pixelAspect } = sample.frame;
  const pixelFormat = 'RGB3';
  return { ...sample, pixelFormat, data, frame: { width, height, pixelFormat, data, timestamp, pixelAspect } };
}
