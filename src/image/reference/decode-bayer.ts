import type { BayerModel } from '../../model/pixel-formats.js';
import { expandedLevels } from '../colour.js';
import { type Picture, planeOf } from '../picture.js';
import { scratch } from '../scratch.js';

const mosaicMemory = scratch();

/** The neighbour that stands in past an edge. It lies as far inside, so it has the colour of the missing one. */
const mirrored = (index: number, length: number): number =>
  Math.max(0, Math.min(length - 1, index < 0 ? 1 : index < length ? index : length - 2));

/** The level of each pixel, from its top 8 bits, with a border of one pixel all round. */
function borderedMosaic(picture: Picture, { bits, packed, shapes: [{ across }] }: BayerModel): Uint8Array {
  const { width, height } = picture;
  const { data, stride } = planeOf(picture, 0);
  const levels = expandedLevels(picture.colour);
  const mosaic = mosaicMemory((width + 2) * (height + 2));
  const byte = (at: number): number => data[at] as number;
  for (let row = -1, to = 0; row <= height; row++) {
    const start = mirrored(row, height) * stride;
    for (let column = -1; column <= width; column++) {
      const x = mirrored(column, width);
      let sample: number;
      if (packed) sample = byte(start + x + Math.floor(x / across));
      else if (bits === 8) sample = byte(start + x);
      else sample = Math.min(255, (byte(start + 2 * x) | (byte(start + 2 * x + 1) << 8)) >> (bits - 8));
      mosaic[to++] = levels[sample] as number;
    }
  }
  return mosaic;
}

/** Writes a mosaic as opaque RGBA. Each colour that a pixel lacks is the mean of its nearest neighbours that have it. */
export function decodeBayer(picture: Picture, model: BayerModel, rgba: DataView): void {
  const { width, height } = picture;
  const mosaic = borderedMosaic(picture, model);
  const stride = width + 2;
  const pair = (at: number, step: number): number => (mosaic[at - step] as number) + (mosaic[at + step] as number);
  for (let row = 0, to = 0; row < height; row++) {
    // A row has green and one of red and blue; the other is in the rows above and below.
    const colours = model.order.slice((row % 2) * 2).slice(0, 2);
    const greenColumn = colours.indexOf('G');
    const [nearShift, farShift] = colours.includes('R') ? [0, 16] : [16, 0];
    for (let column = 0, at = (row + 1) * stride + 1; column < width; column++, at++, to += 4) {
      const own = mosaic[at] as number;
      const beside = pair(at, 1);
      const aboveAndBelow = pair(at, stride);
      const isGreen = column % 2 === greenColumn;
      const green = isGreen ? own : (beside + aboveAndBelow + 2) >> 2;
      const near = isGreen ? (beside + 1) >> 1 : own;
      const far = isGreen ? (aboveAndBelow + 1) >> 1 : (pair(at, stride - 1) + pair(at, stride + 1) + 2) >> 2;
      rgba.setInt32(to, (near << nearShift) | (green << 8) | (far << farShift) | (0xff << 24), true);
    }
  }
}
