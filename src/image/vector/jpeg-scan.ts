// Feeds a picture to the JPEG encoder's kernels, a row of units at a time.
import type { RgbModel, YuvModel } from '../../model/pixel-formats.js';
import { type Colour, decodeMatrix, lumaWeights } from '../colour.js';
import { type Picture, partOf } from '../picture.js';
import { fillTables } from './jpeg-tables.js';
import { AT, type Kernels } from './kernels.js';
import { chromaPairs, copyIn, factorPair, fixed, isCbFirst, pick, type Rows } from './samples.js';

/** The layouts of ./assembly/jpeg-blocks.ts. */
const [GREY, PACKED, PACKED_MIXED, RGB] = [0, 1, 2, 3];
/** The most pixels across that the kernels take at once, and the most bytes that they can make of those. */
const TILE_WIDTH = 4096;
const MOST_TILE_BYTES = (TILE_WIDTH / 16) * 6 * 64 * 7;
/** JPEG's own Y'CbCr is full-range BT.601. */
const JPEG_COLOUR: Colour = { encoding: '601', fullRange: true };

/** How the kernels read a picture: in which layout, with how many bytes a pixel, and how a tile gets there. */
interface TileReader {
  readonly layout: number;
  readonly pixelSize: number;
  read(tile: Picture): Rows;
}

/** Whether the kernels read a picture's samples as they are. */
export function canEncode({ model, colour }: Picture): boolean {
  if (model.kind === 'yuv') return model.shapes[model.cb.plane]?.across === 2;
  return colour.fullRange && (model.kind === 'rgb' || (model.kind === 'grey' && model.bits === 8));
}

/** The factors of Cb and Cr in each of JPEG's components, found by way of RGB. */
function chromaFactors(colour: Colour): Record<'luma' | 'cb' | 'cr', [cb: number, cr: number]> {
  const { crToRed, cbToGreen, crToGreen, cbToBlue } = decodeMatrix(colour);
  const { red, green, blue } = lumaWeights(JPEG_COLOUR);
  const [cbToLuma, crToLuma] = [blue * cbToBlue - green * cbToGreen, red * crToRed - green * crToGreen];
  const [cbSpan, crSpan] = [2 * (1 - blue), 2 * (1 - red)];
  return {
    luma: [cbToLuma, crToLuma],
    cb: [(cbToBlue - cbToLuma) / cbSpan, -crToLuma / cbSpan],
    cr: [-cbToLuma / crSpan, (crToRed - crToLuma) / crSpan],
  };
}

/** Sets the way from grey or Y'CbCr samples to JPEG's. The kernels give chroma as the sum of two rows. */
function setMatrix(kernels: Kernels, colour: Colour, cbFirst: boolean): void {
  const { black, lumaGain } = decodeMatrix(colour);
  const { luma, cb, cr } = chromaFactors(colour);
  const pair = ([ofCb, ofCr]: [number, number], bits: number): number =>
    cbFirst ? factorPair(ofCb, ofCr, bits) : factorPair(ofCr, ofCb, bits);
  const gain = fixed(lumaGain, 7);
  // The bias centres the samples, makes the rounded gain exact for the middle level, and rounds to a quarter.
  const bias = fixed((128 - black) * lumaGain - gain - 128 + 1 / 8, 5);
  kernels.setBlockMatrix(gain, bias, pair(luma, 13), pair(cb, 14), pair(cr, 14));
}

/** Brings any 4:2:2 or 4:2:0 tile into rows like those of YUYV. */
function packedRows(kernels: Kernels, tile: Picture, model: YuvModel): Rows {
  const planes = copyIn(kernels, tile, model.shapes);
  const [luma] = planes;
  if (planes.length === 1) return model.y.offset === 0 ? luma : pick(kernels, luma, 2, [1, 0], AT.luma);
  const pairs = chromaPairs(kernels, planes, model);
  const rowShift = model.shapes[1]?.down === 2 ? 1 : 0;
  kernels.packRows(luma.at, luma.stride, pairs.at, pairs.stride, rowShift, AT.luma, luma.count);
  return { at: AT.luma, stride: pairs.stride * 2, count: luma.count };
}

function setChannels(kernels: Kernels, { order }: RgbModel): void {
  const { red, green, blue } = lumaWeights(JPEG_COLOUR);
  const cb = factorPair(-red / (2 * (1 - blue)), 0.5, 13);
  const cr = factorPair(0.5, -blue / (2 * (1 - red)), 13);
  kernels.setBlockMatrix(fixed(green / 2, 15), 0, factorPair(red, blue, 15), cb, cr);
  kernels.setBlockChannels(order.length, order.indexOf('R'), order.indexOf('G'), order.indexOf('B'));
}

function readerOf(kernels: Kernels, { model, colour }: Picture): TileReader {
  if (model.kind === 'rgb') setChannels(kernels, model);
  else setMatrix(kernels, colour, model.kind === 'yuv' && isCbFirst(model));
  if (model.kind === 'yuv') {
    const layout = colour.encoding === JPEG_COLOUR.encoding ? PACKED : PACKED_MIXED;
    return { layout, pixelSize: 2, read: (tile) => packedRows(kernels, tile, model) };
  }
  const { shapes, kind } = model;
  const read = (tile: Picture): Rows => copyIn(kernels, tile, shapes)[0];
  return { layout: kind === 'rgb' ? RGB : GREY, pixelSize: shapes[0].groupBytes, read };
}

/** The compressed data of a picture that `canEncode` accepts, in pieces. The last is valid until the kernels next run. */
export function vectorScan(kernels: Kernels, picture: Picture, quality: number): Uint8Array[] {
  fillTables(kernels, quality);
  const { layout, pixelSize, read } = readerOf(kernels, picture);
  const side = layout === GREY ? 8 : 16;
  const pieces: Uint8Array[] = [];
  let end: number = AT.pixels;
  kernels.startScan();
  for (let top = 0; top < picture.height; top += side) {
    for (let left = 0; left < picture.width; left += TILE_WIDTH) {
      if (end + MOST_TILE_BYTES > AT.sums) {
        pieces.push(kernels.bytes.slice(AT.pixels, end));
        end = AT.pixels;
      }
      const [width, height] = [Math.min(TILE_WIDTH, picture.width - left), Math.min(side, picture.height - top)];
      const { at, stride } = read(partOf(picture, { left, top, width, height }));
      end = kernels.encodeUnits(at, stride, width, height, pixelSize, layout, AT.encoderTables, AT.sums, end);
    }
  }
  return [...pieces, kernels.bytes.subarray(AT.pixels, kernels.endScan(AT.sums, end))];
}
