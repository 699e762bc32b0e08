// The conversions that libyuv can do. Each gives false when it cannot, and the caller then does it in TypeScript.
import type { Libyuv, Plane } from '../sys/libyuv.js';
import { decodeMatrix } from './colour.js';
import { decodeRgba } from './decode.js';
import type { YuvModel } from './formats.js';
import { bandHeight, bandsOf, openFrame, type Picture, planeOf } from './picture.js';
import { scratch } from './scratch.js';

/** The most that libyuv may differ from the TypeScript conversion, in levels. */
const TOLERANCE = 2;

const unpacked = scratch();

/** Splits interleaved 4:2:2 into three planes a band at a time, since only those can be given a matrix. */
function decodeInterleaved422(libyuv: Libyuv, picture: Picture, model: YuvModel, rgba: Plane): boolean {
  const { width } = picture;
  const matrix = decodeMatrix(picture.colour);
  const pixels = width * bandHeight(picture);
  const memory = unpacked(pixels * 2);
  const first: Plane = { data: memory.subarray(pixels), stride: width / 2 };
  const second: Plane = { data: memory.subarray(pixels * 1.5), stride: width / 2 };
  const chroma = model.cr.offset < model.cb.offset ? [first, second] : [second, first];
  const isPacked = model.shapes.length === 1;
  for (const { band, start } of bandsOf(picture)) {
    const luma = isPacked ? { data: memory, stride: width } : planeOf(band, 0);
    const split = isPacked
      ? libyuv.run(model.y.offset === 0 ? 'YUY2ToI422' : 'UYVYToI422', [planeOf(band, 0), luma, first, second], band)
      : libyuv.run('SplitUVPlane', [planeOf(band, 1), first, second], { width: width / 2, height: band.height });
    const target: Plane = { data: rgba.data.subarray(start * 4), stride: rgba.stride };
    if (!split || !libyuv.run('I422ToARGBMatrix', [luma, ...chroma, target], band, matrix)) return false;
  }
  return true;
}

function decodeYuv(libyuv: Libyuv, picture: Picture, model: YuvModel, rgba: Plane): boolean {
  const matrix = decodeMatrix(picture.colour);
  const [luma, cb, cr] = [planeOf(picture, 0), planeOf(picture, model.cb.plane), planeOf(picture, model.cr.plane)];
  const is420 = model.shapes[1]?.down === 2;
  if (model.shapes.length === 3) {
    return libyuv.run(is420 ? 'I420ToARGBMatrix' : 'I422ToARGBMatrix', [luma, cr, cb, rgba], picture, matrix);
  }
  if (is420) {
    return libyuv.run(
      model.cr.offset === 0 ? 'NV12ToARGBMatrix' : 'NV21ToARGBMatrix',
      [luma, cb, rgba],
      picture,
      matrix,
    );
  }
  if (model.shapes.length === 1 && libyuv.packedToRgba(picture.pixelFormat, luma, rgba, picture, matrix)) return true;
  return decodeInterleaved422(libyuv, picture, model, rgba);
}

/** Converts a small picture of arbitrary samples both ways, since libyuv's accuracy depends on its build. */
function agreesOnSample(libyuv: Libyuv, { pixelFormat, colour }: Picture, model: YuvModel): boolean {
  const [width, height] = [64, 8];
  const data = Uint8Array.from({ length: width * height * 2 }, (_, index) => Math.imul(index ** 2, 0x9e3779b1) >>> 24);
  const sample: Picture = { ...openFrame({ data, width, height, pixelFormat }), colour };
  const [expected, actual] = [new Uint8Array(width * height * 4), new Uint8Array(width * height * 4)];
  decodeRgba(sample, expected);
  if (!decodeYuv(libyuv, sample, model, { data: actual, stride: width * 4 })) return false;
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

export function decodeWithLibyuv(libyuv: Libyuv, picture: Picture, rgba: Uint8Array): boolean {
  const { model, width } = picture;
  const target: Plane = { data: rgba, stride: width * 4 };
  if (model.kind === 'yuv') {
    return width % 2 === 0 && isAccurate(libyuv, picture, model) && decodeYuv(libyuv, picture, model, target);
  }
  if (!picture.colour.fullRange) return false;
  const planes = [planeOf(picture, 0), target];
  if (model.kind === 'grey' && model.bits === 8) return libyuv.run('J400ToARGB', planes, picture);
  if (model.kind !== 'rgb' || model.order.length !== 3) return false;
  return libyuv.run(model.order === 'RGB' ? 'RGB24ToARGB' : 'RAWToARGB', planes, picture);
}

export function dropAlphaWithLibyuv(libyuv: Libyuv, picture: Picture, rgba: Uint8Array, rgb: Uint8Array): boolean {
  const source: Plane = { data: rgba, stride: picture.width * 4 };
  return libyuv.run('ARGBToRGB24', [source, { data: rgb, stride: picture.width * 3 }], picture);
}

/** libyuv packs 4:2:2 only from BGRA, so each band is reordered first. */
function encodePacked(libyuv: Libyuv, rgba: Plane, picture: Picture, name: 'ARGBToYUY2' | 'ARGBToUYVY'): boolean {
  const bgra: Plane = { data: unpacked(rgba.stride * bandHeight(picture)), stride: rgba.stride };
  for (const { band, start } of bandsOf(picture)) {
    const source: Plane = { data: rgba.data.subarray(start * 4), stride: rgba.stride };
    if (!libyuv.run('ABGRToARGB', [source, bgra], band)) return false;
    if (!libyuv.run(name, [bgra, planeOf(band, 0)], band)) return false;
  }
  return true;
}

/** libyuv encodes only limited-range BT.601, which is V4L2's default. */
export function encodeWithLibyuv(libyuv: Libyuv, rgba: Uint8Array, picture: Picture): boolean {
  const { model, colour, width, pixelFormat } = picture;
  if (model.kind !== 'yuv' || colour.encoding !== '601' || colour.fullRange || width % 2 === 1) return false;
  const source: Plane = { data: rgba, stride: width * 4 };
  if (pixelFormat === 'YUYV') return encodePacked(libyuv, source, picture, 'ARGBToYUY2');
  if (pixelFormat === 'UYVY') return encodePacked(libyuv, source, picture, 'ARGBToUYVY');
  if (model.shapes[1]?.down !== 2) return false;
  const [luma, cb, cr] = [planeOf(picture, 0), planeOf(picture, model.cb.plane), planeOf(picture, model.cr.plane)];
  if (model.shapes.length === 3) return libyuv.run('ABGRToI420', [source, luma, cb, cr], picture);
  return libyuv.run(model.cb.offset === 0 ? 'ABGRToNV12' : 'ABGRToNV21', [source, luma, cb], picture);
}
