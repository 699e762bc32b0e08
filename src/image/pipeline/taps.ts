/** Which pixels of a line make each pixel of the scaled line, and by what weights. Each pixel's weights add up to 1. */
export interface Taps {
  /** The length of the line before scaling. */
  readonly from: number;
  /** For each scaled pixel, the first pixel that it reads. */
  readonly firsts: Int32Array;
  /** For each scaled pixel, where its weights start; then where the last one's end. */
  readonly starts: Int32Array;
  readonly weights: Float64Array;
}

/** Half a level and a little more, so that an exact half rounds up whatever the error of floating point. */
export const ROUNDING = 0.5 + 2 ** -10;

/** Writes the weights of one scaled pixel, and gives the first pixel that they apply to. */
type Filter = (index: number, from: number, to: number, put: (weight: number) => void) => number;

/** Each pixel counts by how much of it the scaled pixel covers. Positions are in units of 1 / `to` of a pixel. */
const average: Filter = (index, from, to, put) => {
  const [start, end] = [index * from, (index + 1) * from];
  const first = Math.floor(start / to);
  for (let edge = first * to; edge < end; edge += to) put((Math.min(end, edge + to) - Math.max(start, edge)) / from);
  return first;
};

/** A straight line between the centres of the two nearest pixels. */
const interpolate: Filter = (index, from, to, put) => {
  const position = Math.max(0, Math.min(from - 1, ((index + 0.5) * from) / to - 0.5));
  const first = Math.floor(position);
  put(1 - (position - first));
  if (position > first) put(position - first);
  return first;
};

function makeTaps(from: number, to: number): Taps {
  const filter = to > from ? interpolate : average;
  const [firsts, starts] = [new Int32Array(to), new Int32Array(to + 1)];
  const weights = new Float64Array(Math.max(from, to) + to);
  let count = 0;
  const put = (weight: number): void => {
    weights[count++] = weight;
  };
  for (let index = 0; index < to; index++) {
    firsts[index] = filter(index, from, to, put);
    starts[index + 1] = count;
  }
  return { from, firsts, starts, weights };
}

/** Enough for a loop that makes a few sizes from each frame. */
const MOST_KEPT = 8;
const kept: Taps[] = [];

/** The taps that scale a line of `from` pixels to `to`: by averaging when it shrinks, by interpolation when it grows. */
export function tapsFor(from: number, to: number): Taps {
  const known = kept.find((taps) => taps.from === from && taps.firsts.length === to);
  if (known) return known;
  const taps = makeTaps(from, to);
  if (kept.push(taps) > MOST_KEPT) kept.shift();
  return taps;
}
