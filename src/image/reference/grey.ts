// Grey and depth samples, which may be deeper than a byte and may use only a narrow band of their range.
import type { GreyModel } from '../../model/pixel-formats.js';
import type { Rectangle } from '../../model/size.js';
import { viewOf } from '../../schema/type.js';
import { expandedLevels } from '../colour.js';
import { type Picture, planeOf, type Span, storedRow } from '../picture.js';
import { scratch } from '../scratch.js';

/** Samples at an end of the range are dead or stuck pixels if they are fewer than this share of the picture. */
const STUCK_SHARE = 0.001;

const rowMemory = scratch();

/** Makes a reader of the rows of a picture. What it gives is valid until its next call. */
function rowReader(picture: Picture, { bits, littleEndian }: GreyModel): (row: number) => Uint16Array {
  const { data, stride } = planeOf(picture, 0);
  const words = viewOf(data);
  const samples = new Uint16Array(rowMemory(picture.width * 2).buffer, 0, picture.width);
  return (row) => {
    if (bits === 8) samples.set(data.subarray(row * stride, row * stride + samples.length));
    else for (let x = 0; x < samples.length; x++) samples[x] = words.getUint16(row * stride + 2 * x, littleEndian);
    return samples;
  };
}

function stretched(sample: number, { low, high }: Span, white: number): number {
  return Math.max(0, Math.min(white, Math.floor(((sample - low) * white) / (high - low) + 0.5)));
}

/** The lowest and highest sample in a window, but for stuck pixels and missing distances. Undefined if it is flat. */
export function spanInUse(picture: Picture, model: GreyModel, window: Rectangle): Span | undefined {
  const read = rowReader(picture, model);
  const full = 2 ** model.bits - 1;
  let [low, high, zeros, fulls] = [full, 0, 0, 0];
  for (let row = window.top; row < window.top + window.height; row++) {
    const samples = read(storedRow(picture, row));
    for (let x = window.left; x < window.left + window.width; x++) {
      const sample = samples[x] as number;
      if (sample === 0) zeros++;
      else if (sample >= full) fulls++;
      else {
        if (sample < low) low = sample;
        if (sample > high) high = sample;
      }
    }
  }
  const stuck = window.width * window.height * STUCK_SHARE;
  const withEnds = (hasZero: boolean, hasFull: boolean): Span => ({
    low: hasZero ? 0 : low,
    high: hasFull ? full : high,
  });
  // Where nothing else varies, the ends are all that there is to see.
  const spans = [withEnds(zeros > stuck && !model.isDistance, fulls > stuck), withEnds(zeros > 0, fulls > 0)];
  return spans.find((span) => span.low < span.high);
}

/** Writes a byte a pixel: the stretched sample, or else its top 8 bits. */
export function decodeGreyLevels(picture: Picture, model: GreyModel, grey: Uint8Array): void {
  const { width, height, span } = picture;
  const read = rowReader(picture, model);
  const levels = expandedLevels(picture.colour);
  const shift = model.bits - 8;
  for (let row = 0, to = 0; row < height; row++) {
    const samples = read(row);
    for (let x = 0; x < width; x++) {
      const sample = samples[x] as number;
      grey[to++] = span ? stretched(sample, span, 255) : (levels[Math.min(255, sample >> shift)] as number);
    }
  }
}

/** Writes 16 bits a pixel: the stretched sample, or else the sample as it is. */
export function decodeDeepGrey(picture: Picture, model: GreyModel, room: Uint8Array): void {
  const { width, height, span } = picture;
  const read = rowReader(picture, model);
  const words = new Uint16Array(room.buffer, room.byteOffset, width * height);
  for (let row = 0; row < height; row++) words.set(read(row), row * width);
  if (span) for (let at = 0; at < words.length; at++) words[at] = stretched(words[at] as number, span, 65535);
}
