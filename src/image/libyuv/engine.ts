// The system's libyuv, for what it does clearly faster than the vector kernels: it has 256-bit instructions, and needs
// no copies in and out.
import type { YuvModel } from '../../model/pixel-formats.js';
import { type ByteRows, type Libyuv, loadLibyuv } from '../../sys/libyuv.js';
import { decodeMatrix } from '../colour.js';
import { bandHeight, openFrame, type Picture, partOf, planeOf } from '../picture.js';
import type { Decode, Engine } from '../pipeline/engine.js';
import { decodeRgba } from '../reference/decode.js';
import { scratch } from '../scratch.js';

/** The most that libyuv may differ from the reference, in levels. */
const TOLERANCE = 2;

const bgraMemory = scratch();

function decodeYuv(libyuv: Libyuv, picture: Picture, model: YuvModel, room: Uint8Array): boolean {
  const matrix = decodeMatrix(picture.colour);
  const rgba: ByteRows = { data: room, stride: picture.width * 4 };
  const [luma, cb, cr] = [planeOf(picture, 0), planeOf(picture, model.cb.plane), planeOf(picture, model.cr.plane)];
  const is420 = model.shapes[1]?.down === 2;
  if (model.shapes.length === 1) return libyuv.packedToRgba(picture.pixelFormat, luma, rgba, picture, matrix);
  if (model.shapes.length === 3) {
    return libyuv.run(is420 ? 'I420ToARGBMatrix' : 'I422ToARGBMatrix', [luma, cr, cb, rgba], picture, matrix);
  }
  const name = model.cr.offset === 0 ? 'NV12ToARGBMatrix' : 'NV21ToARGBMatrix';
  return is420 && libyuv.run(name, [luma, cb, rgba], picture, matrix);
}

/** Converts a small picture of arbitrary samples both ways, since libyuv's accuracy depends on its build. */
function agreesOnSample(libyuv: Libyuv, { pixelFormat, colour }: Picture, model: YuvModel): boolean {
  const [width, height] = [64, 8];
  const data = Uint8Array.from({ length: width * height * 2 }, (_, index) => Math.imul(index ** 2, 0x9e3779b1) >>> 24);
  const sample: Picture = { ...openFrame({ data, width, height, pixelFormat }), colour };
  const [expected, actual] = [new Uint8Array(width * height * 4), new Uint8Array(width * height * 4)];
  decodeRgba(sample, expected);
  if (!decodeYuv(libyuv, sample, model, actual)) return false;
  return expected.every((level, index) => Math.abs(level - (actual[index] as number)) <= TOLERANCE);
}

const verdicts = new WeakMap<Libyuv, Map<string, boolean>>();

function isAccurate(libyuv: Libyuv, picture: Picture, model: YuvModel): boolean {
  const known = verdicts.get(libyuv) ?? new Map<string, boolean>();
  const key = `${picture.pixelFormat} ${picture.colour.encoding} ${picture.colour.fullRange}`;
  const verdict = known.get(key) ?? agreesOnSample(libyuv, picture, model);
  verdicts.set(libyuv, known.set(key, verdict));
  return verdict;
}

/** Y'CbCr of even width whose chroma is shared, to RGBA. */
export function libyuvDecoder(libyuv: Libyuv, picture: Picture): Decode | undefined {
  const { model, width } = picture;
  if (model.kind !== 'yuv' || model.shapes[model.cb.plane]?.across !== 2 || width % 2 === 1) return undefined;
  if (!isAccurate(libyuv, picture, model)) return undefined;
  return (band, room) => {
    decodeYuv(libyuv, band, model, room);
    return room;
  };
}

/** libyuv packs 4:2:2 only from BGRA, so each band is reordered first. */
function encodePacked(libyuv: Libyuv, rgba: ByteRows, picture: Picture, name: 'ARGBToYUY2' | 'ARGBToUYVY'): boolean {
  const { width, height } = picture;
  const rows = bandHeight(width);
  const bgra: ByteRows = { data: bgraMemory(rgba.stride * rows), stride: rgba.stride };
  for (let top = 0; top < height; top += rows) {
    const band = partOf(picture, { left: 0, top, width, height: Math.min(rows, height - top) });
    const source: ByteRows = { data: rgba.data.subarray(top * rgba.stride), stride: rgba.stride };
    if (!libyuv.run('ABGRToARGB', [source, bgra], band)) return false;
    if (!libyuv.run(name, [bgra, planeOf(band, 0)], band)) return false;
  }
  return true;
}

/** libyuv encodes only limited-range BT.601, which is V4L2's default. */
function encodeWithLibyuv(libyuv: Libyuv, rgba: Uint8Array, picture: Picture): boolean {
  const { model, colour, width, pixelFormat } = picture;
  if (model.kind !== 'yuv' || colour.encoding !== '601' || colour.fullRange || width % 2 === 1) return false;
  const source: ByteRows = { data: rgba, stride: width * 4 };
  if (pixelFormat === 'YUYV') return encodePacked(libyuv, source, picture, 'ARGBToYUY2');
  if (pixelFormat === 'UYVY') return encodePacked(libyuv, source, picture, 'ARGBToUYVY');
  if (model.shapes[1]?.down !== 2) return false;
  const [luma, cb, cr] = [planeOf(picture, 0), planeOf(picture, model.cb.plane), planeOf(picture, model.cr.plane)];
  if (model.shapes.length === 3) return libyuv.run('ABGRToI420', [source, luma, cb, cr], picture);
  return libyuv.run(model.cb.offset === 0 ? 'ABGRToNV12' : 'ABGRToNV21', [source, luma, cb], picture);
}

/** Declines everything where there is no libyuv, and in a worker, whose termination in a native call aborts the process. */
export const libyuvEngine: Engine = {
  decoder(picture, pixelSize, isScaled) {
    const libyuv = pixelSize === 4 && !isScaled && picture.model.kind === 'yuv' ? loadLibyuv() : undefined;
    return libyuv && libyuvDecoder(libyuv, picture);
  },
  encode(rgba, picture) {
    const libyuv = picture.model.kind === 'yuv' ? loadLibyuv() : undefined;
    return libyuv !== undefined && encodeWithLibyuv(libyuv, rgba, picture);
  },
};
