import { describeValue } from './checks.js';

/** How much of a picture one plane holds. A group is the bytes that `across` by `down` pixels share. */
export interface PlaneShape {
  readonly groupBytes: number;
  readonly across: 1 | 2;
  readonly down: 1 | 2;
}

/** Where the samples of one component lie in a row of their plane, in bytes. */
export interface Component {
  readonly plane: number;
  readonly offset: number;
  readonly step: number;
}

interface Planes {
  readonly shapes: readonly [PlaneShape, ...PlaneShape[]];
  /** Whether each plane has memory of its own (NM12) rather than following the one before (NV12). */
  readonly separate?: boolean;
}

/** Y'CbCr in which two pixels side by side share their chroma. */
export interface YuvModel extends Planes {
  readonly kind: 'yuv';
  readonly y: Component;
  readonly cb: Component;
  readonly cr: Component;
}

/** A byte a channel. `order` lists them as they lie in memory, with A for alpha and X for an unused byte. */
export interface RgbModel extends Planes {
  readonly kind: 'rgb';
  readonly order: string;
}

export interface Rgb565Model extends Planes {
  readonly kind: 'rgb565';
  readonly littleEndian: boolean;
}

export interface GreyModel extends Planes {
  readonly kind: 'grey';
  readonly bits: number;
  readonly littleEndian: boolean;
}

export type PixelModel = YuvModel | RgbModel | Rgb565Model | GreyModel;

type ChromaOrder = 'UV' | 'VU';

const perPixel = (groupBytes: number): PlaneShape => ({ groupBytes, across: 1, down: 1 });

function packed(order: string): YuvModel {
  const component = (name: string, step: number): Component => ({ plane: 0, offset: order.indexOf(name), step });
  const shapes = [{ groupBytes: 4, across: 2, down: 1 }] as const;
  return { kind: 'yuv', shapes, y: component('Y', 2), cb: component('U', 4), cr: component('V', 4) };
}

function semiPlanar(order: ChromaOrder, down: 1 | 2): YuvModel {
  const chroma = (name: string): Component => ({ plane: 1, offset: order.indexOf(name), step: 2 });
  const shapes = [perPixel(1), { groupBytes: 2, across: 2, down }] as const;
  return { kind: 'yuv', shapes, y: { plane: 0, offset: 0, step: 1 }, cb: chroma('U'), cr: chroma('V') };
}

function planar(order: ChromaOrder, down: 1 | 2): YuvModel {
  const component = (name: string): Component => ({ plane: `Y${order}`.indexOf(name), offset: 0, step: 1 });
  const chroma: PlaneShape = { groupBytes: 1, across: 2, down };
  const shapes = [perPixel(1), chroma, chroma] as const;
  return { kind: 'yuv', shapes, y: component('Y'), cb: component('U'), cr: component('V') };
}

const separate = (model: YuvModel): YuvModel => ({ ...model, separate: true });
const rgb = (order: string): RgbModel => ({ kind: 'rgb', shapes: [perPixel(order.length)], order });
const rgb565 = (littleEndian: boolean): Rgb565Model => ({ kind: 'rgb565', shapes: [perPixel(2)], littleEndian });

function grey(bits: number, littleEndian = true): GreyModel {
  return { kind: 'grey', shapes: [perPixel(Math.ceil(bits / 8))], bits, littleEndian };
}

export const MODELS: ReadonlyMap<string, PixelModel> = new Map<string, PixelModel>([
  ['YUYV', packed('YUYV')],
  ['YVYU', packed('YVYU')],
  ['UYVY', packed('UYVY')],
  ['VYUY', packed('VYUY')],
  ['NV12', semiPlanar('UV', 2)],
  ['NV21', semiPlanar('VU', 2)],
  ['NV16', semiPlanar('UV', 1)],
  ['NV61', semiPlanar('VU', 1)],
  ['NM12', separate(semiPlanar('UV', 2))],
  ['NM21', separate(semiPlanar('VU', 2))],
  ['NM16', separate(semiPlanar('UV', 1))],
  ['NM61', separate(semiPlanar('VU', 1))],
  ['YU12', planar('UV', 2)],
  ['YV12', planar('VU', 2)],
  ['422P', planar('UV', 1)],
  ['YM12', separate(planar('UV', 2))],
  ['YM21', separate(planar('VU', 2))],
  ['YM16', separate(planar('UV', 1))],
  ['YM61', separate(planar('VU', 1))],
  ['GREY', grey(8)],
  ['Y10 ', grey(10)],
  ['Y12 ', grey(12)],
  ['Y14 ', grey(14)],
  ['Y16 ', grey(16)],
  ['Y16 -BE', grey(16, false)],
  ['RGBP', rgb565(true)],
  ['RGBR', rgb565(false)],
  ['RGB3', rgb('RGB')],
  ['BGR3', rgb('BGR')],
  ['RGB4', rgb('XRGB')],
  ['BGR4', rgb('BGRX')],
  ['AB24', rgb('RGBA')],
  ['XB24', rgb('RGBX')],
  ['AR24', rgb('BGRA')],
  ['XR24', rgb('BGRX')],
  ['BA24', rgb('ARGB')],
  ['BX24', rgb('XRGB')],
  ['RA24', rgb('ABGR')],
  ['RX24', rgb('XBGR')],
]);

export function findModel(pixelFormat: string): PixelModel | undefined {
  if (typeof pixelFormat !== 'string') {
    throw new TypeError(`pixelFormat must be a four-character code such as 'YUYV', not ${describeValue(pixelFormat)}`);
  }
  const suffix = pixelFormat.endsWith('-BE') ? '-BE' : '';
  return MODELS.get(pixelFormat.slice(0, pixelFormat.length - suffix.length).padEnd(4) + suffix);
}

export function isJpegFormat(pixelFormat: string): boolean {
  return pixelFormat === 'MJPG' || pixelFormat === 'JPEG';
}

export function requireModel(pixelFormat: string): PixelModel {
  const model = findModel(pixelFormat);
  if (model) return model;
  const remedy = isJpegFormat(pixelFormat)
    ? 'It is compressed: read it with decodeJpeg() and write it with toJpeg()'
    : `Use one of ${[...MODELS.keys()].map((code) => code.replace(' ', '')).join(', ')}`;
  throw new RangeError(`Cannot convert pixel format '${pixelFormat}'. ${remedy}`);
}

/** Whether `toRgba`, `toRgb`, `toGrey` and `fromRgba` take this pixel format. MJPG needs `decodeJpeg` instead. */
export function canConvert(pixelFormat: string): boolean {
  return findModel(pixelFormat) !== undefined;
}
