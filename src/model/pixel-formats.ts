// The raw formats that can be turned into a picture, and how each lies in memory.

/** How much of a picture one plane holds. A group is the bytes that `across` by `down` pixels share. */
export interface PlaneShape {
  readonly groupBytes: number;
  readonly across: 1 | 2 | 4;
  readonly down: 1 | 2;
}

/** Where the samples of one component lie in a row of their plane, in bytes. */
export interface Component {
  readonly plane: number;
  readonly offset: number;
  readonly step: number;
}

/** The planes of samples that make a picture. */
export interface PlaneShapes {
  readonly shapes: readonly [PlaneShape, ...PlaneShape[]];
  /** Whether each plane has memory of its own (NM12) rather than following the one before (NV12). */
  readonly separate?: boolean;
}

/** Y'CbCr, a byte a sample. The shape of Cb's plane tells how many pixels share their chroma. */
export interface YuvModel extends PlaneShapes {
  readonly kind: 'yuv';
  readonly y: Component;
  readonly cb: Component;
  readonly cr: Component;
  /** Where a pixel has a fourth byte: its place, and whether it is alpha rather than unused. */
  readonly spare?: { readonly offset: number; readonly isAlpha: boolean };
}

/** A byte a channel. `order` lists them as they lie in memory, with A for alpha and X for an unused byte. */
export interface RgbModel extends PlaneShapes {
  readonly kind: 'rgb';
  readonly order: string;
}

/** Five bits of red, six of green and five of blue in a word. */
export interface Rgb565Model extends PlaneShapes {
  readonly kind: 'rgb565';
  readonly littleEndian: boolean;
}

/** A sample a pixel. One of more than 8 bits lies in the low end of a word. */
export interface GreyModel extends PlaneShapes {
  readonly kind: 'grey';
  readonly bits: number;
  readonly littleEndian: boolean;
  /** Whether samples are distances, among which 0 means that there was no reading. */
  readonly isDistance?: boolean;
}

/** A sensor's mosaic, with one colour a pixel. `order` lists the two by two pixels at its top left, row by row. */
export interface BayerModel extends PlaneShapes {
  readonly kind: 'bayer';
  readonly order: string;
  readonly bits: number;
  /** As MIPI CSI-2 sends it: the top 8 bits of each pixel of a group, then a byte with the low bits of them all. */
  readonly packed: boolean;
}

/** What the bytes of a raw pixel format mean. */
export type PixelModel = YuvModel | RgbModel | Rgb565Model | GreyModel | BayerModel;

type ChromaOrder = 'UV' | 'VU';

const perPixel = (groupBytes: number): PlaneShape => ({ groupBytes, across: 1, down: 1 });

function packed(order: string, across: 1 | 2 = 2): YuvModel {
  const groupBytes = order.length;
  const component = (name: string, step = groupBytes): Component => ({ plane: 0, offset: order.indexOf(name), step });
  const shapes = [{ groupBytes, across, down: 1 }] as const;
  const samples = { y: component('Y', groupBytes / across), cb: component('U'), cr: component('V') };
  const spare = { offset: order.search(/[AX]/), isAlpha: order.includes('A') };
  return { kind: 'yuv', shapes, ...samples, ...(spare.offset >= 0 && { spare }) };
}

function semiPlanar(order: ChromaOrder, down: 1 | 2, across: 1 | 2 = 2): YuvModel {
  const chroma = (name: string): Component => ({ plane: 1, offset: order.indexOf(name), step: 2 });
  const shapes = [perPixel(1), { groupBytes: 2, across, down }] as const;
  return { kind: 'yuv', shapes, y: { plane: 0, offset: 0, step: 1 }, cb: chroma('U'), cr: chroma('V') };
}

function planar(order: ChromaOrder, down: 1 | 2, across: 1 | 2 = 2): YuvModel {
  const component = (name: string): Component => ({ plane: `Y${order}`.indexOf(name), offset: 0, step: 1 });
  const chroma: PlaneShape = { groupBytes: 1, across, down };
  const shapes = [perPixel(1), chroma, chroma] as const;
  return { kind: 'yuv', shapes, y: component('Y'), cb: component('U'), cr: component('V') };
}

const separate = (model: YuvModel): YuvModel => ({ ...model, separate: true });
const rgb = (order: string): RgbModel => ({ kind: 'rgb', shapes: [perPixel(order.length)], order });
const rgb565 = (littleEndian: boolean): Rgb565Model => ({ kind: 'rgb565', shapes: [perPixel(2)], littleEndian });

function grey(bits: number, littleEndian = true): GreyModel {
  return { kind: 'grey', shapes: [perPixel(Math.ceil(bits / 8))], bits, littleEndian };
}

/** The codes are for the orders BGGR, GBRG, GRBG and RGGB. */
function bayer(codes: string, bits: number, packedAcross?: 2 | 4): [string, BayerModel][] {
  const packed = packedAcross !== undefined;
  const shape: PlaneShape = packed
    ? { groupBytes: packedAcross + 1, across: packedAcross, down: 1 }
    : perPixel(Math.ceil(bits / 8));
  return ['BGGR', 'GBRG', 'GRBG', 'RGGB'].map((order, index) => [
    codes.split(' ')[index] as string,
    { kind: 'bayer', shapes: [shape], order, bits, packed },
  ]);
}

/** Each format by its four-character code. */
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
  ['NV24', semiPlanar('UV', 1, 1)],
  ['NV42', semiPlanar('VU', 1, 1)],
  ['YM24', separate(planar('UV', 1, 1))],
  ['YM42', separate(planar('VU', 1, 1))],
  ['YUV3', packed('YUV', 1)],
  ['YUV4', packed('XYUV', 1)],
  ['AYUV', packed('AYUV', 1)],
  ['XYUV', packed('XYUV', 1)],
  ['VUYA', packed('VUYA', 1)],
  ['VUYX', packed('VUYX', 1)],
  ['YUVA', packed('YUVA', 1)],
  ['YUVX', packed('YUVX', 1)],
  ['GREY', grey(8)],
  ['Y10 ', grey(10)],
  ['Y12 ', grey(12)],
  ['Y14 ', grey(14)],
  ['Y16 ', grey(16)],
  ['Y16 -BE', grey(16, false)],
  ['Z16 ', { ...grey(16), isDistance: true }],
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
  ...bayer('BA81 GBRG GRBG RGGB', 8),
  ...bayer('BG10 GB10 BA10 RG10', 10),
  ...bayer('BG12 GB12 BA12 RG12', 12),
  ...bayer('BYR2 GB16 GR16 RG16', 16),
  ...bayer('pBAA pGAA pgAA pRAA', 10, 4),
  ...bayer('pBCC pGCC pgCC pRCC', 12, 2),
]);

/** The model of a raw format, whose code may lack its trailing spaces. */
export function findModel(pixelFormat: string): PixelModel | undefined {
  const suffix = pixelFormat.endsWith('-BE') ? '-BE' : '';
  return MODELS.get(pixelFormat.slice(0, pixelFormat.length - suffix.length).padEnd(4) + suffix);
}

/** Whether each frame of this format is a JPEG picture. */
export function isJpegFormat(pixelFormat: string): boolean {
  return pixelFormat === 'MJPG' || pixelFormat === 'JPEG';
}
