import { integer } from '../model/arguments.js';
import type { Component, PixelModel, PlaneShape } from '../model/pixel-formats.js';
import type { Rectangle } from '../model/size.js';
import type { ByteRows } from '../sys/libyuv.js';
import {
  checkBytes,
  checkFrame,
  checkObject,
  checkSize,
  describeValue,
  MAX_BYTES,
  readOptions,
  resultBytes,
} from './checks.js';
import { type Colour, resolveColour } from './colour.js';
import { requireModel } from './formats.js';
import { describeGeometry, type Geometry, layOut, type MemoryLayout } from './layout.js';
import type { EncodeOptions, ImageFormat, ImageFrame, RgbaImage } from './types.js';

/** The samples of a grey picture that are to be black and white. */
export interface Span {
  readonly low: number;
  readonly high: number;
}

/** Samples in memory that is known to hold them, with one plane for each of the model's shapes. */
export interface Picture extends Geometry {
  readonly model: PixelModel;
  readonly colour: Colour;
  readonly planes: readonly ByteRows[];
  /** Where the fields are stored one after the other: the row, 0 or 1, at which the first of them belongs. */
  readonly firstFieldRow?: number | undefined;
  /** Set when the picture is stretched. */
  readonly span?: Span | undefined;
}

/** A picture to write, and all the bytes that it lies in. */
export interface NewPicture {
  readonly picture: Picture;
  readonly bytes: Uint8Array;
}

const FIRST_FIELD_ROWS = new Map<unknown, number>([
  ['SEQ_TB', 0],
  ['SEQ_BT', 1],
]);

function readHeader(source: ImageFrame | ImageFormat): Omit<Picture, 'planes'> {
  const { pixelFormat, width, height } = source;
  const model = requireModel(pixelFormat);
  checkSize(width, height);
  return { pixelFormat, model, width, height, colour: resolveColour(source, model) };
}

function readPlanes<T>(planes: readonly T[] | undefined): readonly T[] | undefined {
  if (planes === undefined) return undefined;
  if (!Array.isArray(planes)) throw new TypeError(`planes must be an array, not ${describeValue(planes)}`);
  for (const [index, plane] of planes.entries()) checkObject(`planes[${index}]`, plane);
  return planes;
}

function splitPlane(memory: Uint8Array, layout: MemoryLayout): ByteRows[] {
  return layout.parts.map(({ offset, stride }) => ({ data: memory.subarray(offset, layout.size), stride }));
}

/** Checks everything about a frame and finds its samples. */
export function openFrame(frame: ImageFrame): Picture {
  checkFrame(frame);
  const header = readHeader(frame);
  const given = readPlanes(frame.planes);
  const strides = given?.map(({ stride }) => stride);
  let start = 0;
  const planes: ByteRows[] = [];
  for (const [index, layout] of layOut(header, strides).entries()) {
    const name = given ? `planes[${index}].data` : 'data';
    const memory = checkBytes(name, given ? given[index]?.data : frame.data);
    const offset = given ? 0 : start;
    const needed = offset + layout.minimumSize;
    if (memory.length < needed) {
      const wanted = `${describeGeometry(header)} with a stride of ${layout.stride} needs ${needed}`;
      throw new RangeError(`The frame is too short: ${name} has ${memory.length} bytes, but ${wanted}`);
    }
    start += layout.size;
    planes.push(...splitPlane(memory.subarray(offset), layout));
  }
  const { pixelFormat, model, width, height, colour } = header;
  return { pixelFormat, model, width, height, colour, planes, firstFieldRow: FIRST_FIELD_ROWS.get(frame.field) };
}

/** Checks that an image is RGBA of a format's size. */
export function openRgba(image: RgbaImage, geometry: Omit<Geometry, 'model'>): Uint8Array {
  checkObject('image', image);
  const { width, height } = image;
  checkSize(width, height);
  if (width !== geometry.width || height !== geometry.height) {
    throw new RangeError(`The image is ${width}x${height}, but the format is ${describeGeometry(geometry)}`);
  }
  const rgba = checkBytes('image.data', image.data);
  if (rgba.length !== width * height * 4) {
    throw new RangeError(`image.data has ${rgba.length} bytes, but ${width}x${height} RGBA has ${width * height * 4}`);
  }
  return rgba;
}

/** Sets memory aside for a picture in a format, with its planes end to end. It must not overlap `sources`. */
export function newPicture(format: ImageFormat, into: unknown, sources: readonly Uint8Array[]): NewPicture {
  const header = readHeader(format);
  const given = readPlanes(format.planes);
  const strides = given?.map(({ stride }) => stride);
  let total = 0;
  const placed = layOut(header, strides).map((layout, index) => {
    const name = `planes[${index}].size`;
    const size = integer(given?.[index]?.size ?? 0, name, 0, MAX_BYTES - total) || layout.size;
    if (size < layout.minimumSize) {
      const wanted = `${describeGeometry(header)} with a stride of ${layout.stride} needs ${layout.minimumSize}`;
      throw new RangeError(`${name} is ${size}, but ${wanted}`);
    }
    total += size;
    return { layout, start: total - size, end: total };
  });
  const bytes = resultBytes(into, total, sources);
  const planes = placed.flatMap(({ layout, start, end }) => splitPlane(bytes.subarray(start, end), layout));
  return { picture: { ...header, planes }, bytes };
}

/** Checks an image against a format, and gives its RGBA with the picture to fill from it. */
export function prepareEncoding(
  image: RgbaImage,
  format: ImageFormat,
  options: EncodeOptions,
): NewPicture & { readonly rgba: Uint8Array } {
  const { into } = readOptions(options, ['into']);
  checkObject('format', format);
  const rgba = openRgba(image, readHeader(format));
  return { rgba, ...newPicture(format, into, [rgba]) };
}

/** A plane that the picture's model is known to have. */
export function planeOf(picture: Picture, index: number): ByteRows {
  return picture.planes[index] as ByteRows;
}

/** The plane of a component, starting at its first sample. `rowShift` takes a picture's row to the plane's. */
export function samplesOf(picture: Picture, component: Component): ByteRows & { step: number; rowShift: number } {
  const { data, stride } = planeOf(picture, component.plane);
  const { down } = picture.model.shapes[component.plane] as PlaneShape;
  return { data: data.subarray(component.offset), stride, step: component.step, rowShift: down - 1 };
}

/** A view of part of a picture, which must start where a group of samples does in every plane. */
export function partOf(picture: Picture, { left, top, width, height }: Rectangle): Picture {
  const { pixelFormat, model, colour, span } = picture;
  const planes = model.shapes.map(({ groupBytes, across, down }, index): ByteRows => {
    const { data, stride } = planeOf(picture, index);
    return { data: data.subarray((top / down) * stride + (left / across) * groupBytes), stride };
  });
  return { pixelFormat, model, width, height, colour, planes, span };
}

/** The most pixels in a band of rows: few enough to stay in the processor's cache between two passes. */
const BAND_PIXELS = 65536;

/** The rows in a band. It is even, so that bands do not start in the middle of a row of 4:2:0 chroma. */
export function bandHeight(width: number): number {
  return Math.max(4, Math.min(256, 2 * Math.floor(BAND_PIXELS / 2 / width)));
}

/** The row of memory that holds a row of the picture. The two differ where the fields are stored one after the other. */
export function storedRow({ height, firstFieldRow }: Picture, row: number): number {
  if (firstFieldRow === undefined) return row;
  return (row >> 1) + (row % 2 === firstFieldRow ? 0 : Math.ceil((height - firstFieldRow) / 2));
}
