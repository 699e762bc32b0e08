import { layOut, rowBytes } from '../../image/layout.js';
import type { Format } from '../../model/format.js';
import { findModel, type PlaneShape, type PlaneShapes } from '../../model/pixel-formats.js';
import { type Rectangle, sizeText } from '../../model/size.js';

/** The visible samples of one component, or of several that are interleaved, in a plane of memory. */
interface SamplePlane {
  readonly plane: number;
  readonly offset: number;
  readonly stride: number;
  readonly rowBytes: number;
  readonly rows: number;
  /** The bytes that repeat along a row. */
  readonly groupBytes: number;
  /** The same part with the padding that an encoder reads, to fill its last blocks. */
  readonly paddedBytes: number;
  readonly paddedRows: number;
}

/** Where a picture lies in its planes of memory. */
export interface FrameLayout {
  readonly parts: readonly SamplePlane[];
  /** For each plane: its stride, its size with all padding, and where its last visible sample ends. */
  readonly planes: readonly { readonly stride: number; readonly size: number; readonly end: number }[];
}

const shape = (groupBytes: number, across: 1 | 2 = 1, down: 1 | 2 = 1): PlaneShape => ({ groupBytes, across, down });

/** Formats of codecs that the image functions do not convert. */
const OTHER_SHAPES = new Map<string, PlaneShapes>([
  ['P010', { shapes: [shape(2), shape(4, 2, 2)] }],
  ['HSV3', { shapes: [shape(3)] }],
  ['HSV4', { shapes: [shape(4)] }],
]);

export const shapesOf = (code: string): PlaneShapes | undefined => findModel(code) ?? OTHER_SHAPES.get(code);

/** The largest block that a common codec rounds a picture up to. */
const BLOCK = 16;

const endOf = ({ offset, stride, rows, rowBytes }: SamplePlane): number => offset + stride * (rows - 1) + rowBytes;

/** The layout of `visible` in planes that hold a picture of the size in `format`. */
export function layoutOf(
  format: Pick<Format, 'pixelFormat' | 'width' | 'height'>,
  model: PlaneShapes,
  strides?: readonly unknown[],
  { left, top, width, height }: Rectangle = { ...format, left: 0, top: 0 },
): FrameLayout {
  const memory = layOut({ ...format, model }, strides);
  const paddedWidth = Math.min(Math.ceil(width / BLOCK) * BLOCK, format.width - left);
  const paddedHeight = Math.min(Math.ceil(height / BLOCK) * BLOCK, format.height - top);
  const parts = memory
    .flatMap(({ parts }, plane) => parts.map((part) => ({ ...part, plane })))
    .map(({ plane, offset, stride }, at): SamplePlane => {
      const each = model.shapes[at] as PlaneShape;
      const { groupBytes, across, down } = each;
      return {
        plane,
        offset: offset + Math.floor(top / down) * stride + Math.floor(left / across) * groupBytes,
        stride,
        rowBytes: rowBytes(each, width),
        rows: Math.ceil(height / down),
        groupBytes,
        paddedBytes: rowBytes(each, paddedWidth),
        paddedRows: Math.ceil(paddedHeight / down),
      };
    });
  const planes = memory.map(({ stride, size }, at) => {
    return { stride, size, end: Math.max(...parts.filter(({ plane }) => plane === at).map(endOf)) };
  });
  return { parts, planes };
}

/** A format whose layout is not known, such as a tiled one, can only be copied whole. */
function opaqueLayout({ planes }: Format): FrameLayout {
  return {
    parts: planes.map(({ size }, plane) => {
      const row = { stride: size, rowBytes: size, groupBytes: size, paddedBytes: size };
      return { plane, offset: 0, rows: 1, paddedRows: 1, ...row };
    }),
    planes: planes.map(({ stride, size }) => ({ stride, size, end: size })),
  };
}

/** A picture as it lies in a driver's buffers, and as callers have it: at its visible size, with no padding. */
export interface FrameLayouts {
  readonly padded: FrameLayout;
  readonly tight: FrameLayout;
}

export function layoutsOf(format: Format, visible: Rectangle): FrameLayouts {
  const { pixelFormat } = format;
  const model = shapesOf(pixelFormat);
  if (model) {
    const strides = format.planes.map(({ stride }) => stride);
    return { padded: layoutOf(format, model, strides, visible), tight: layoutOf({ ...visible, pixelFormat }, model) };
  }
  if (sizeText(visible) === sizeText(format)) return { padded: opaqueLayout(format), tight: opaqueLayout(format) };
  throw new RangeError(
    `The driver pads ${sizeText(visible)} to ${sizeText(format)}, and the layout of ${pixelFormat} is not known; ` +
      'use another pixelFormat, such as NV12',
  );
}

/** Whether a device could read one layout as the other. */
export function isSameLayout(a: FrameLayout, b: FrameLayout): boolean {
  return a.parts.every(({ offset, stride }, at) => offset === b.parts[at]?.offset && stride === b.parts[at]?.stride);
}

/** Copies the visible samples between two layouts of one picture. */
export function copyPicture(
  sources: readonly Uint8Array[],
  from: FrameLayout,
  targets: readonly Uint8Array[],
  to: FrameLayout,
): void {
  for (const [at, part] of from.parts.entries()) {
    const { plane, offset, stride } = to.parts[at] as SamplePlane;
    const source = sources[part.plane] as Uint8Array;
    const target = targets[plane] as Uint8Array;
    if (stride === part.stride) {
      target.set(source.subarray(part.offset, endOf(part)), offset);
      continue;
    }
    for (let row = 0, start = part.offset; row < part.rows; row++, start += part.stride) {
      target.set(source.subarray(start, start + part.rowBytes), offset + row * stride);
    }
  }
}

/** Repeats the last column and row into the padding, which would otherwise bleed into the edge of the coded picture. */
export function extendEdges(planes: readonly Uint8Array[], { parts }: FrameLayout): void {
  for (const { plane, offset, stride, rowBytes, rows, groupBytes, paddedBytes, paddedRows } of parts) {
    const bytes = planes[plane] as Uint8Array;
    const last = offset + (rows - 1) * stride;
    for (let start = offset; paddedBytes > rowBytes && start <= last; start += stride) {
      for (let at = start + rowBytes; at < start + paddedBytes; at++) bytes[at] = bytes[at - groupBytes] as number;
    }
    for (let row = rows; row < paddedRows; row++) bytes.copyWithin(offset + row * stride, last, last + paddedBytes);
  }
}

/** Views of the planes of a tight layout, which lie one after another in `data`. */
export function splitPlanes<Bytes extends Uint8Array>(data: Bytes, { planes }: FrameLayout): Bytes[] {
  let end = 0;
  return planes.map(({ size }) => {
    end += size;
    return data.subarray(end - size, end) as Bytes;
  });
}

export const totalSize = ({ planes }: FrameLayout): number => planes.reduce((sum, { size }) => sum + size, 0);
