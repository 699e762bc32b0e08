import { integer } from '../model/arguments.js';
import { findModel, type PlaneShape, type PlaneShapes } from '../model/pixel-formats.js';
import type { ByteRows } from '../sys/libyuv.js';
import { checkSize, MAX_BYTES } from './checks.js';

/** A picture's pixel format and size, already checked. */
export interface Geometry {
  readonly pixelFormat: string;
  readonly model: PlaneShapes;
  readonly width: number;
  readonly height: number;
}

/** One plane in memory, and where the planes of samples lie in it. */
export interface MemoryLayout {
  readonly stride: number;
  /** With every row padded to its stride. */
  readonly size: number;
  /** Up to the last sample: a frame may end before the padding of its last row. */
  readonly minimumSize: number;
  readonly parts: readonly { readonly offset: number; readonly stride: number }[];
}

/** The bytes that a row takes in a plane, without padding. */
export function rowBytes(shape: PlaneShape, width: number): number {
  return Math.ceil(width / shape.across) * shape.groupBytes;
}

/** The rows that a plane has. */
export function rowCount(shape: PlaneShape, height: number): number {
  return Math.ceil(height / shape.down);
}

/** Copies `count` rows of `length` bytes to `at` in `target`, where each lies `step` bytes after the one before. */
export function copyRows(
  rows: ByteRows,
  length: number,
  count: number,
  target: Uint8Array,
  at: number,
  step: number,
): void {
  const { data, stride } = rows;
  if (stride === length && step === length) target.set(data.subarray(0, count * length), at);
  else
    for (let row = 0; row < count; row++)
      target.set(data.subarray(row * stride, row * stride + length), at + row * step);
}

/** Such as `640x360 YUYV`, for a message. */
export function describeGeometry({ width, height, pixelFormat }: Omit<Geometry, 'model'>): string {
  return `${width}x${height} ${pixelFormat.trimEnd()}`;
}

function layOutPlane(geometry: Geometry, shapes: PlaneShapes['shapes'], index: number, wanted: unknown): MemoryLayout {
  const { width, height } = geometry;
  const name = `planes[${index}].stride`;
  const tight = rowBytes(shapes[0], width);
  const stride = integer(wanted, name, 0, MAX_BYTES) || tight;
  if (stride < tight) {
    throw new RangeError(`${name} is ${stride}, but a row of ${describeGeometry(geometry)} takes ${tight} bytes`);
  }
  let size = 0;
  let minimumSize = 0;
  const parts = shapes.map((shape, position) => {
    // V4L2 gives only the stride of luma. Chroma that follows it is padded in proportion.
    const part = { offset: size, stride: position === 0 ? stride : rowBytes(shape, stride) };
    size += part.stride * rowCount(shape, height);
    minimumSize = size - part.stride + rowBytes(shape, width);
    return part;
  });
  if (size > MAX_BYTES) throw new RangeError(`${name} is ${stride}, which makes the plane 2 GiB or more`);
  return { stride, size, minimumSize, parts };
}

/** Lays out each plane in memory. Without `strides`, or where one is 0, rows have no padding. */
export function layOut(geometry: Geometry, strides?: readonly unknown[]): MemoryLayout[] {
  const { model, pixelFormat } = geometry;
  const groups: PlaneShapes['shapes'][] = model.separate ? model.shapes.map((shape) => [shape]) : [model.shapes];
  if (strides && strides.length !== groups.length) {
    throw new RangeError(`planes.length must be ${groups.length} for ${pixelFormat.trimEnd()}, not ${strides.length}`);
  }
  return groups.map((shapes, index) => layOutPlane(geometry, shapes, index, strides ? strides[index] : 0));
}

/** The stride and size of each plane in memory, with no padding; undefined for an unknown pixel format. */
export function planeLayout(
  pixelFormat: string,
  width: number,
  height: number,
): { stride: number; size: number }[] | undefined {
  const model = findModel(pixelFormat);
  if (!model) return undefined;
  checkSize(width, height);
  return layOut({ pixelFormat, model, width, height }).map(({ stride, size }) => ({ stride, size }));
}
