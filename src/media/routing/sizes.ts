import type { Rectangle, Size } from '../../model/size.js';
import type { SizeSpan } from '../pads.js';

/** A picture stretched by less than this looks right. */
const ASPECT_TOLERANCE = 0.02;

const even = (value: number): number => 2 * Math.floor(value / 2);
const areaOf = ({ width, height }: Size): number => width * height;
const ratioOf = ({ width, height }: Size): number => width / height;
const sameAspect = (a: Size, b: Size): boolean => Math.abs(ratioOf(a) / ratioOf(b) - 1) < ASPECT_TOLERANCE;

export const sizeOf = ({ width, height }: Size): Size => ({ width, height });
export const wholeOf = (size: Size): Rectangle => ({ left: 0, top: 0, ...sizeOf(size) });

/** A size with what it leaves out taken from `model`, whose shape it then has. */
export function completed({ width, height }: Partial<Size>, model: Size): Size {
  if (width) return { width, height: height ?? Math.max(2, even((width * model.height) / model.width)) };
  return height ? { width: Math.max(2, even((height * model.width) / model.height)), height } : sizeOf(model);
}

export function nearestIn({ min, max }: SizeSpan, wanted: Size): Size {
  const clamped = (key: keyof Size): number => Math.min(Math.max(wanted[key], min[key]), max[key]);
  return { width: clamped('width'), height: clamped('height') };
}

/** Orders a sensor's sizes: the smallest that covers the picture in its shape, then in another, then the largest. */
export function byFitnessFor(wanted: Size): (a: Size, b: Size) => number {
  const covers = ({ width, height }: Size): boolean => width >= wanted.width && height >= wanted.height;
  const rankOf = (size: Size): number => (covers(size) ? Number(!sameAspect(size, wanted)) : 2);
  return (a, b) => rankOf(a) - rankOf(b) || (covers(a) ? areaOf(a) - areaOf(b) : areaOf(b) - areaOf(a));
}

/** The largest part of a picture that has the shape of another, from its middle and on even pixels. */
export function middleOf(picture: Size, shape: Size): Rectangle {
  if (sameAspect(picture, shape)) return wholeOf(picture);
  const width = even(Math.min(picture.width, (picture.height * shape.width) / shape.height));
  const height = even(Math.min(picture.height, (picture.width * shape.height) / shape.width));
  return { left: even((picture.width - width) / 2), top: even((picture.height - height) / 2), width, height };
}
