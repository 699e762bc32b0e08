// Writes baseline JPEG files: grey, or Y'CbCr with 4:2:0 chroma, with the standard tables.
import type { OwnedBytes } from '../../model/bytes.js';
import { standardTable } from '../../model/jpeg/tables.js';
import type { Size } from '../../model/size.js';
import { openFrame, type Picture, partOf } from '../picture.js';
import { asPixels, channelsForFile, type Drawing, drawPlan } from '../pipeline/draw.js';
import { changesNothing, type Plan } from '../pipeline/plan.js';
import { referenceScan } from '../reference/jpeg-scan.js';
import { scratch } from '../scratch.js';
import { isGreySource, isJpegPicture, type Source } from '../source.js';
import { canEncode, vectorScan } from '../vector/jpeg-scan.js';
import { loadKernels } from '../vector/kernels.js';
import { type ComponentKind, stepsAt, zigzagOrder } from './encode-tables.js';

/** How a file is written. */
export interface JpegSettings {
  readonly quality: number;
  /** Leaves the Huffman tables out, as many webcams do. */
  readonly omitsTables?: boolean;
}

/** The quality where the caller names none. */
export const DEFAULT_QUALITY = 90;

const [SOF, SOI, EOI, SOS, DQT, APP0] = [0xc0, 0xd8, 0xd9, 0xda, 0xdb, 0xe0];
/** Version 1.1, square pixels and no thumbnail. */
const JFIF = [0x4a, 0x46, 0x49, 0x46, 0, 1, 1, 0, 0, 1, 0, 1, 0, 0];
/** The most memory that is kept between frames for a picture on its way to the encoder: that of 4K. */
const MOST_KEPT = 3840 * 2160 * 3;

const drawingMemory = scratch();

const word = (value: number): number[] => [value >> 8, value & 255];
const segment = (marker: number, body: number[]): number[] => [0xff, marker, ...word(body.length + 2), ...body];

/** The segments of each quality that has been used, for luma and for chroma. Making them costs as much as a thumbnail. */
const quantiserSegments = new Map<number, Uint8Array[]>();

function quantisersAt(quality: number): Uint8Array[] {
  const known = quantiserSegments.get(quality);
  if (known) return known;
  const made = ([0, 1] as const).map((kind) => {
    const steps = stepsAt(quality, kind);
    return Uint8Array.from(segment(DQT, [kind, ...zigzagOrder().map((index) => steps[index] as number)]));
  });
  quantiserSegments.set(quality, made);
  return made;
}

function header({ width, height }: Size, isGrey: boolean, { quality, omitsTables }: JpegSettings): Uint8Array[] {
  const components: ComponentKind[] = isGrey ? [0] : [0, 1, 1];
  const kinds = components.slice(0, 2);
  const sampled = components.flatMap((kind, index) => [index + 1, kind === 0 && !isGrey ? 0x22 : 0x11, kind]);
  const frame = segment(SOF, [8, ...word(height), ...word(width), components.length, ...sampled]);
  const coded = components.flatMap((kind, index) => [index + 1, kind * 0x11]);
  return [
    Uint8Array.from([0xff, SOI, ...segment(APP0, JFIF)]),
    ...quantisersAt(quality).slice(0, kinds.length),
    Uint8Array.from(frame),
    ...(omitsTables ? [] : kinds.flatMap((kind) => [standardTable(kind), standardTable(0x10 | kind)])),
    Uint8Array.from(segment(SOS, [components.length, ...coded, 0, 63, 0])),
  ];
}

/** Unlike `Buffer.concat`, it never shares memory with other buffers, so a file can be transferred. */
function fileOf(size: Size, isGrey: boolean, settings: JpegSettings, scan: Uint8Array[]): OwnedBytes {
  const pieces = [...header(size, isGrey, settings), ...scan, Uint8Array.of(0xff, EOI)];
  const file = Buffer.allocUnsafeSlow(pieces.reduce((sum, { length }) => sum + length, 0));
  let end = 0;
  for (const piece of pieces) {
    file.set(piece, end);
    end += piece.length;
  }
  return file;
}

/** Encodes grey, RGB or RGBA pixels: in the vector kernels, or in TypeScript where they cannot run. */
export function encodeDrawing(drawing: Drawing, settings: JpegSettings): OwnedBytes {
  const kernels = loadKernels();
  const scan = kernels
    ? vectorScan(kernels, openFrame(asPixels(drawing)), settings.quality)
    : [referenceScan(drawing, settings.quality)];
  return fileOf(drawing, drawing.pixelSize === 1, settings, scan);
}

/** The part of a picture that a plan shows, if it only crops, and does so between groups of samples. */
function plainPart(picture: Picture, plan: Plan): Picture | undefined {
  const { window } = plan;
  const isAligned = picture.model.shapes.every(
    ({ across, down }) => (window.left % across) + (window.top % down) === 0,
  );
  const isPlain = isAligned && picture.firstFieldRow === undefined && changesNothing(plan, window);
  return isPlain ? partOf(picture, window) : undefined;
}

/** Encodes what a plan makes of a picture. Where it can, it reads raw samples without making pixels of them. */
export function encodePlan(picture: Source, plan: Plan, settings: JpegSettings): OwnedBytes {
  const kernels = loadKernels();
  const part = !isJpegPicture(picture) && canEncode(picture) && plainPart(picture, plan);
  if (kernels && part) return fileOf(part, isGreySource(part), settings, vectorScan(kernels, part, settings.quality));
  const pixelSize = channelsForFile(picture, plan);
  const length = plan.width * plan.height * pixelSize;
  const memory = length > MOST_KEPT ? new Uint8Array(length) : drawingMemory(length);
  return encodeDrawing(drawPlan(picture, plan, pixelSize, memory), settings);
}
