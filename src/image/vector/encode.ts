// Writes frames: from RGBA, or from Y'CbCr in another layout. Y'CbCr passes through rows of luma and rows of pairs.
import type { YuvModel } from '../../model/pixel-formats.js';
import { lumaWeights, sampleRange } from '../colour.js';
import { copyRows } from '../layout.js';
import { bandHeight, type Picture, partOf, planeOf } from '../picture.js';
import { AT, type Kernels } from './kernels.js';
import {
  ALL_ONES,
  chromaPairs,
  copyIn,
  factorPair,
  fixed,
  isCbFirst,
  lumaOf,
  pick,
  type Rows,
  weigh,
} from './samples.js';

/** Whether a picture is Y'CbCr of an even width, in which two pixels across share their chroma. */
export function hasSharedPairs({ model, width }: Picture): boolean {
  return model.kind === 'yuv' && model.shapes[model.cb.plane]?.across === 2 && width % 2 === 0;
}

const rowShiftOf = ({ shapes }: YuvModel): number => (shapes[1]?.down ?? 1) - 1;

function eachBand(picture: Picture, write: (band: Picture, top: number) => void): void {
  const { width, height } = picture;
  for (let top = 0, rows = bandHeight(width); top < height; top += rows) {
    write(partOf(picture, { left: 0, top, width, height: Math.min(rows, height - top) }), top);
  }
}

function copyOut({ bytes }: Kernels, { at, stride, count }: Rows, band: Picture, index: number): void {
  const plane = planeOf(band, index);
  copyRows({ data: bytes.subarray(at), stride }, stride, count, plane.data, 0, plane.stride);
}

/** Writes a band from its luma and its pairs, which are in the order in which the band stores them. */
function writeYuv(kernels: Kernels, luma: Rows, pairs: Rows, band: Picture): void {
  const { shapes, y } = band.model as YuvModel;
  if (shapes.length === 1) {
    const [first, second] = y.offset === 0 ? [luma, pairs] : [pairs, luma];
    kernels.interleave(first.at, second.at, AT.pixels, luma.stride * luma.count);
    copyOut(kernels, { at: AT.pixels, stride: luma.stride * 2, count: luma.count }, band, 0);
    return;
  }
  copyOut(kernels, luma, band, 0);
  if (shapes.length === 2) copyOut(kernels, pairs, band, 1);
  else for (const at of [0, 1]) copyOut(kernels, pick(kernels, pairs, 2, [at], AT.pixels), band, 1 + at);
}

/** The factors of each sample of a pair, as `weighChroma` takes them. They add up to 0, so that grey has no chroma. */
function chromaFactors({ model, colour }: Picture): number[] {
  const { red, blue } = lumaWeights(colour);
  const half = sampleRange(colour).chroma / 2;
  const words = (ofRed: number, ofBlue: number): number[] => [
    factorPair(ofRed, ofBlue, 15),
    -(fixed(ofRed, 15) + fixed(ofBlue, 15)) & 0xffff,
  ];
  const [cb, cr] = [words((-half * red) / (1 - blue), half), words(half, (-half * blue) / (1 - red))];
  return isCbFirst(model as YuvModel) ? [...cb, ...cr] : [...cr, ...cb];
}

/** Gives what writes a band from RGBA at `AT.source`. */
function writerOf(kernels: Kernels, picture: Picture): ((band: Picture) => void) | undefined {
  const { model, colour, width } = picture;
  if (model.kind === 'rgb' && colour.fullRange) {
    const offsets = [...model.order].map((name) => (name === 'X' ? ALL_ONES : 'RGBA'.indexOf(name)));
    return (band) =>
      copyOut(
        kernels,
        pick(kernels, { at: AT.source, stride: width * 4, count: band.height }, 4, offsets, AT.pixels),
        band,
        0,
      );
  }
  if (model.kind !== 'yuv' || !hasSharedPairs(picture)) return undefined;
  const [factors, rowShift] = [chromaFactors(picture), rowShiftOf(model)];
  return (band) => {
    const { height } = band;
    weigh(kernels, AT.source, AT.luma, width * height, colour);
    kernels.weighChroma(AT.source, AT.chroma, width, height, rowShift, ...factors);
    const pairs = { at: AT.chroma, stride: width, count: (height + rowShift) >> rowShift };
    writeYuv(kernels, { at: AT.luma, stride: width, count: height }, pairs, band);
  };
}

/** Fills a picture from RGBA, if it is full-range RGB or `hasSharedPairs`. Tells whether it did. */
export function vectorEncode(kernels: Kernels, rgba: Uint8Array, picture: Picture): boolean {
  const write = writerOf(kernels, picture);
  if (!write) return false;
  const stride = picture.width * 4;
  eachBand(picture, (band, top) => {
    kernels.bytes.set(rgba.subarray(top * stride, (top + band.height) * stride), AT.source);
    write(band);
  });
  return true;
}

/** Moves the samples between two pictures of one size, for both of which `hasSharedPairs` holds. */
export function vectorRepack(kernels: Kernels, from: Picture, to: Picture): void {
  const [source, target] = [from.model as YuvModel, to.model as YuvModel];
  eachBand(to, (band, top) => {
    const { width, height } = band;
    const planes = copyIn(kernels, partOf(from, { left: 0, top, width, height }), source.shapes);
    const luma = lumaOf(kernels, planes[0], source);
    let pairs = chromaPairs(kernels, planes, source);
    if (isCbFirst(source) !== isCbFirst(target)) pairs = pick(kernels, pairs, 2, [1, 0], AT.pixels);
    const rowShift = rowShiftOf(target);
    kernels.resampleRows(pairs.at, rowShiftOf(source), AT.sums, rowShift, width, height);
    writeYuv(kernels, luma, { at: AT.sums, stride: width, count: (height + rowShift) >> rowShift }, band);
  });
}
