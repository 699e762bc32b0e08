// Grey and depth samples, which may be deeper than a byte and may use only a narrow band of their range.
import { endianness } from 'node:os';
import type { GreyModel } from '../../model/pixel-formats.js';
import type { Rectangle } from '../../model/size.js';
import { expandedLevels } from '../colour.js';
import { type Picture, planeOf, type Span, storedRow } from '../picture.js';
import { ROUNDING } from '../pipeline/taps.js';
import { scratch } from '../scratch.js';

/** Samples at an end of the range are dead or stuck pixels if they are fewer than this share of the picture. */
const STUCK_SHARE = 0.001;

const rowMemory = scratch();

/** Makes a reader of the rows of a picture. What it gives is valid until its next call. */
function rowReader(picture: Picture, { bits, littleEndian }: GreyModel): (row: number) => Uint16Array {
  const { data, stride } = planeOf(picture, 0);
  const { width } = picture;
  const bytes = Buffer.from(rowMemory(width * 2).buffer, 0, width * 2);
  const samples = new Uint16Array(bytes.buffer, 0, width);
  const isSwapped = littleEndian !== (endianness() === 'LE');
  return (row) => {
    if (bits === 8) samples.set(data.subarray(row * stride, row * stride + width));
    else bytes.set(data.subarray(row * stride, row * stride + 2 * width));
    if (isSwapped && bits > 8) bytes.swap16();
    return samples;
  };
}

function stretchRow(samples: Uint16Array, { low, high }: Span, white: number): void {
  const gain = white / (high - low);
  for (let x = 0; x < samples.length; x++) {
    const sample = samples[x] as number;
    samples[x] = sample <= low ? 0 : sample >= high ? white : (sample - low) * gain + ROUNDING;
  }
}

/** The lowest and highest sample in a window, but for stuck pixels and missing distances. Undefined if it is flat. */
export function spanInUse(picture: Picture, model: GreyModel, window: Rectangle): Span | undefined {
  const read = rowReader(picture, model);
  const full = (1 << model.bits) - 1;
  const seen = { low: full, high: 0, zeros: 0, fulls: 0 };
  for (let row = window.top; row < window.top + window.height; row++) {
    const samples = read(storedRow(picture, row));
    for (let x = window.left; x < window.left + window.width; x++) {
      const sample = samples[x] as number;
      if (sample === 0) seen.zeros++;
      else if (sample >= full) seen.fulls++;
      else {
        if (sample < seen.low) seen.low = sample;
        if (sample > seen.high) seen.high = sample;
      }
    }
  }
  const { low, high, zeros, fulls } = seen;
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
  for (let row = 0, to = 0; row < height; row++, to += width) {
    const samples = read(row);
    if (span) {
      stretchRow(samples, span, 255);
      grey.set(samples, to);
    } else {
      for (let x = 0; x < width; x++) grey[to + x] = levels[Math.min(255, (samples[x] as number) >> shift)] as number;
    }
  }
}

/** Writes 16 bits a pixel: the stretched sample, or else the sample as it is. */
export function decodeDeepGrey(picture: Picture, model: GreyModel, room: Uint8Array): void {
  const { width, height, span } = picture;
  const read = rowReader(picture, model);
  const words = new Uint16Array(room.buffer, room.byteOffset, width * height);
  for (let row = 0; row < height; row++) words.set(read(row), row * width);
  if (span) stretchRow(words, span, 65535);
}
