// How uvcvideo adjusts a size and a rate. It reckons in 32 bits, and wraps as this does.
import type { FrameIntervals } from '../../../device/formats/format-list.js';
import type { Fraction } from '../../../model/format.js';
import type { Size } from '../../../model/size.js';

/** A USB camera counts periods in ticks of 100 ns. */
const TICKS = 10_000_000;
const U32_MAX = 0xffff_ffff;
/** Where the kernel cuts off the continued fraction of a period: after this many terms, or at one this large. */
const MAX_TERMS = 8;
const LARGE_TERM = 333;

/** How far apart two sizes are: the pixels that only one of them covers. A request keeps only 16 bits of each side. */
export function uncoveredArea(size: Size, wanted: Size): number {
  const [width, height] = [wanted.width & 0xffff, wanted.height & 0xffff];
  const shared = Math.min(size.width, width) * Math.min(size.height, height);
  return (size.width * size.height + width * height - 2 * shared) >>> 0;
}

/** A period without a denominator counts as the longest, which is why asking for none gives the slowest rate. */
function ticksOf({ numerator, denominator }: Fraction): number {
  if (denominator === 0 || numerator / denominator >= Math.floor(U32_MAX / TICKS)) return U32_MAX;
  let halvings = 0;
  while (numerator * (TICKS >>> halvings) > U32_MAX) halvings++;
  const divisor = denominator >>> halvings;
  return divisor === 0 ? 0 : Math.floor((numerator * (TICKS >>> halvings)) / divisor);
}

function fractionOf(ticks: number): Fraction {
  const terms: number[] = [];
  for (
    let [top, bottom] = [ticks, TICKS];
    bottom > 0 && terms.length < MAX_TERMS;
    [top, bottom] = [bottom, top % bottom]
  ) {
    const term = Math.floor(top / bottom);
    if (term < LARGE_TERM || terms.length < 2) terms.push(term);
    if (term >= LARGE_TERM) break;
  }
  return terms.reduceRight(
    ({ numerator, denominator }, term) => ({ numerator: term * numerator + denominator, denominator: numerator }),
    { numerator: 1, denominator: 0 },
  );
}

/** The nearest period, not the nearest rate. A list is followed only while it gets no further away. */
export function uvcPeriod(offered: FrameIntervals, wanted: Fraction): Fraction | undefined {
  const ticks = ticksOf(wanted);
  if (offered.type === 'DISCRETE') {
    const distances = offered.intervals.map((interval) => Math.abs(ticksOf(interval) - ticks));
    return offered.intervals.find((_, at) => (distances[at + 1] ?? Infinity) > (distances[at] as number));
  }
  const [min, step] = [ticksOf(offered.min), ticksOf(offered.step) || 1];
  const steps = Math.floor(((ticks - min + Math.floor(step / 2)) >>> 0) / step);
  // A camera answers a period below its range with its shortest.
  return fractionOf(Math.max(min, Math.min((min + steps * step) >>> 0, ticksOf(offered.max))));
}
