import { viewOf } from '../../schema/type.js';
import type { PixelSize, Placement, Turn } from '../pipeline/engine.js';

/** Copies `count` pixels, stepping through each side by its own number of bytes. */
type Copy = (
  source: DataView,
  from: number,
  fromStep: number,
  target: DataView,
  to: number,
  toStep: number,
  count: number,
) => void;

/** A loop for each size, since a test in one shared loop costs as much as the copy. */
const COPIES: Record<PixelSize, Copy> = {
  1(source, from, fromStep, target, to, toStep, count) {
    for (; count > 0; count--, from += fromStep, to += toStep) target.setUint8(to, source.getUint8(from));
  },
  2(source, from, fromStep, target, to, toStep, count) {
    for (; count > 0; count--, from += fromStep, to += toStep) target.setInt16(to, source.getInt16(from, true), true);
  },
  3(source, from, fromStep, target, to, toStep, count) {
    for (; count > 0; count--, from += fromStep, to += toStep) {
      target.setInt16(to, source.getInt16(from, true), true);
      target.setUint8(to + 2, source.getUint8(from + 2));
    }
  },
  4(source, from, fromStep, target, to, toStep, count) {
    for (; count > 0; count--, from += fromStep, to += toStep) target.setInt32(to, source.getInt32(from, true), true);
  },
};

/** Places one pixel at a time. */
export function referenceTurner({ bytes, origin, across, down, width, pixelSize, transposed }: Placement): Turn {
  const [target, copy] = [viewOf(bytes), COPIES[pixelSize]];
  return ({ data, stride }, top, count) => {
    const [source, start] = [viewOf(data), origin + top * down];
    // Each run follows a row of the result where it can, since scattered writes are slower than scattered reads.
    if (transposed && count > 1) {
      for (let x = 0; x < width; x++) copy(source, x * pixelSize, stride, target, start + x * across, down, count);
    } else {
      for (let y = 0; y < count; y++) copy(source, y * stride, pixelSize, target, start + y * down, across, width);
    }
  };
}
