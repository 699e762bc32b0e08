import type { Plane } from '../sys/libyuv.js';
import { checkBytes, checkInteger, checkObject, checkSize, describeValue, MAX_BYTES, resultBytes } from './checks.js';
import { type Colour, resolveColour } from './colour.js';
import { type Component, type PlaneShape, requireModel } from './formats.js';
import { describeGeometry, type Geometry, layOut, type MemoryLayout } from './layout.js';
import type { ConvertOptions, ImageFormat, ImageFrame, RgbaImage } from './types.js';

/** Samples in memory that is known to hold them, with one plane for each of the model's shapes. */
export interface Picture extends Geometry {
  readonly colour: Colour;
  readonly planes: readonly Plane[];
}

/** What encoding needs: the RGBA to read, the picture to write, and all the bytes of the result. */
export interface Encoding {
  readonly rgba: Uint8Array;
  readonly picture: Picture;
  readonly bytes: Uint8Array;
}

function readHeader(name: string, source: ImageFrame | ImageFormat): Omit<Picture, 'planes'> {
  checkObject(name, source);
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

function splitPlane(memory: Uint8Array, layout: MemoryLayout): Plane[] {
  return layout.parts.map(({ offset, stride }) => ({ data: memory.subarray(offset, layout.size), stride }));
}

/** Checks everything about a frame and finds its samples. */
export function openFrame(frame: ImageFrame): Picture {
  const header = readHeader('frame', frame);
  const given = readPlanes(frame.planes);
  const strides = given?.map(({ stride }) => stride);
  let start = 0;
  const planes = layOut(header, strides).flatMap((layout, index) => {
    const name = given ? `planes[${index}].data` : 'data';
    const memory = checkBytes(name, given ? given[index]?.data : frame.data);
    const offset = given ? 0 : start;
    const needed = offset + layout.minimumSize;
    if (memory.length < needed) {
      const wanted = `${describeGeometry(header)} with a stride of ${layout.stride} needs ${needed}`;
      throw new RangeError(`The frame is too short: ${name} has ${memory.length} bytes, but ${wanted}`);
    }
    start += layout.size;
    return splitPlane(memory.subarray(offset), layout);
  });
  return { ...header, planes };
}

function openRgba(image: RgbaImage, geometry: Geometry): Uint8Array {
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

/** Checks an image against a format and sets memory aside for the result, with its planes end to end. */
export function prepareEncoding(image: RgbaImage, format: ImageFormat, options: ConvertOptions): Encoding {
  const header = readHeader('format', format);
  const rgba = openRgba(image, header);
  const given = readPlanes(format.planes);
  const strides = given?.map(({ stride }) => stride);
  let total = 0;
  const placed = layOut(header, strides).map((layout, index) => {
    const name = `planes[${index}].size`;
    const size = checkInteger(name, given?.[index]?.size ?? 0, 0, MAX_BYTES - total) || layout.size;
    if (size < layout.minimumSize) {
      const wanted = `${describeGeometry(header)} with a stride of ${layout.stride} needs ${layout.minimumSize}`;
      throw new RangeError(`${name} is ${size}, but ${wanted}`);
    }
    total += size;
    return { layout, start: total - size, end: total };
  });
  const bytes = resultBytes(options, total, [rgba]);
  const planes = placed.flatMap(({ layout, start, end }) => splitPlane(bytes.subarray(start, end), layout));
  return { rgba, picture: { ...header, planes }, bytes };
}

export function planeOf(picture: Picture, index: number): Plane {
  return picture.planes[index] as Plane;
}

/** The plane of a component, starting at its first sample. `rowShift` takes a picture's row to the plane's. */
export function samplesOf(picture: Picture, component: Component): Plane & { step: number; rowShift: number } {
  const { data, stride } = planeOf(picture, component.plane);
  const { down } = picture.model.shapes[component.plane] as PlaneShape;
  return { data: data.subarray(component.offset), stride, step: component.step, rowShift: down - 1 };
}

/** Small enough for a band to stay in the processor's cache between two passes. */
const BAND_PIXELS = 65536;

/** The most rows in a band. It is even, so that no band starts in the middle of a row of 4:2:0 chroma. */
export function bandHeight(picture: Picture): number {
  return 2 * Math.ceil(BAND_PIXELS / 2 / picture.width);
}

/** Cuts a picture into bands of rows, for work that takes two passes. `start` counts the pixels above a band. */
export function* bandsOf(picture: Picture): Generator<{ band: Picture; start: number }> {
  const { model, width, height } = picture;
  const rows = bandHeight(picture);
  for (let top = 0; top < height; top += rows) {
    const planes = model.shapes.map(({ down }, index): Plane => {
      const { data, stride } = planeOf(picture, index);
      return { data: data.subarray((top / down) * stride), stride };
    });
    yield { band: { ...picture, height: Math.min(rows, height - top), planes }, start: top * width };
  }
}
