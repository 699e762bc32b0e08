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

/** A line of `length` pixels that is scaled to `scaled`, and how it is read. */
interface Line {
  readonly length: number;
  readonly scaled: number;
  /** Each value that is read is the mean of this many pixels. */
  readonly run: number;
  /** The pixels of the first run that lie before the line. */
  readonly skipped: number;
}

/** Writes the weights of one scaled pixel, and gives the first value that they apply to. */
type Filter = (index: number, line: Line, put: (weight: number) => void) => number;

/** Each value counts by how much of it the scaled pixel covers. Positions are in units of 1 / `scaled` of a pixel. */
const average: Filter = (index, { length, scaled, run, skipped }, put) => {
  const start = skipped * scaled + index * length;
  const [end, step] = [start + length, run * scaled];
  const first = Math.floor(start / step);
  for (let edge = first * step; edge < end; edge += step) {
    put((Math.min(end, edge + step) - Math.max(start, edge)) / length);
  }
  return first;
};

/** A straight line between the centres of the two nearest pixels. */
const interpolate: Filter = (index, { length, scaled }, put) => {
  const position = Math.max(0, Math.min(length - 1, ((index + 0.5) * length) / scaled - 0.5));
  const first = Math.floor(position);
  put(1 - (position - first));
  if (position > first) put(position - first);
  return first;
};

function makeTaps(line: Line): Taps {
  const { length, scaled, run, skipped } = line;
  const from = Math.ceil((skipped + length) / run);
  const filter = scaled > length ? interpolate : average;
  const [firsts, starts] = [new Int32Array(scaled), new Int32Array(scaled + 1)];
  const weights = new Float64Array(Math.max(from, scaled) + scaled);
  let count = 0;
  const put = (weight: number): void => {
    weights[count++] = weight;
  };
  for (let index = 0; index < scaled; index++) {
    firsts[index] = filter(index, line, put);
    starts[index + 1] = count;
  }
  return { from, firsts, starts, weights };
}

/** Enough for a loop that makes a few sizes from each frame. */
const MOST_KEPT = 8;
const kept: { readonly key: string; readonly taps: Taps }[] = [];

/**
 * The taps that scale a line of `length` pixels: by averaging when it shrinks, by interpolation when it grows. A line
 * that shrinks may be read as the means of runs of pixels, the first `skipped` of which lie before it.
 */
export function tapsFor(length: number, scaled: number, run = 1, skipped = 0): Taps {
  const key = `${length} ${scaled} ${run} ${skipped}`;
  const known = kept.find((each) => each.key === key);
  if (known) return known.taps;
  const taps = makeTaps({ length, scaled, run, skipped });
  if (kept.push({ key, taps }) > MOST_KEPT) kept.shift();
  return taps;
}
