import type { BayerModel } from '../../model/pixel-formats.js';
import { viewOf } from '../../schema/type.js';
import { compressedLevels, deepened } from '../colour.js';
import { rowBytes } from '../layout.js';
import { type Picture, planeOf } from '../picture.js';

/** Keeps of each pixel the one colour that the sensor would see there. */
export function encodeBayer(rgba: Uint8Array, picture: Picture, { order, bits, packed, shapes }: BayerModel): void {
  const { width, height, colour } = picture;
  const { data, stride } = planeOf(picture, 0);
  const words = viewOf(data);
  const samples = compressedLevels(colour);
  const channels = [...order].map((name) => 'RGB'.indexOf(name));
  const { across, groupBytes } = shapes[0];
  const lowBits = bits - 8;
  for (let row = 0; row < height; row++) {
    const start = row * stride;
    if (packed) data.fill(0, start, start + rowBytes(shapes[0], width));
    for (let x = 0; x < width; x++) {
      const channel = channels[(row % 2) * 2 + (x % 2)] as number;
      const sample = deepened(samples[rgba[(row * width + x) * 4 + channel] as number] as number, bits, colour);
      if (packed) {
        const group = start + Math.floor(x / across) * groupBytes;
        const low = (sample & ((1 << lowBits) - 1)) << ((x % across) * lowBits);
        data[group + (x % across)] = sample >> lowBits;
        data[group + across] = (data[group + across] as number) | low;
      } else if (bits === 8) data[start + x] = sample;
      else words.setUint16(start + 2 * x, sample, true);
    }
  }
}
