import { show } from '../schema/misfit.js';
import type { Fraction } from './format.js';

/** Rates that also exist slowed by 1000/1001, as 29.97 is. */
const NTSC_RATES = [15, 24, 30, 48, 60, 120, 240];
const PRECISION = 1e-6;
const MIN_FPS = 1e-4;
const MAX_FPS = 1e6;

export function sameValue(a: Fraction, b: Fraction): boolean {
  return BigInt(a.numerator) * BigInt(b.denominator) === BigInt(b.numerator) * BigInt(a.denominator);
}

/** A fraction of positive whole numbers, reduced. */
export function lowestTerms({ numerator, denominator }: Fraction): Fraction {
  let [divisor, rest] = [numerator, denominator];
  while (rest > 0) [divisor, rest] = [rest, divisor % rest];
  return { numerator: numerator / divisor, denominator: denominator / divisor };
}

/** A period, or null for the zero that means "unknown". */
export function periodOrNull(period: Fraction): Fraction | null {
  return period.numerator > 0 && period.denominator > 0 ? period : null;
}

export function rateOf(period: Fraction): number {
  return period.denominator / period.numerator;
}

/** The simplest period that gives a rate: 2/15 for 7.5, and 1001/30000 for 29.97. */
export function periodOf(fps: number): Fraction {
  if (typeof fps !== 'number') throw new TypeError(`fps must be a number, not ${show(fps)}`);
  if (!(fps >= MIN_FPS && fps <= MAX_FPS))
    throw new RangeError(`fps must be from ${MIN_FPS} to ${MAX_FPS}, not ${fps}`);
  const ntsc = NTSC_RATES.find((rate) => Math.abs(rate / 1.001 - fps) < 0.0051);
  if (ntsc) return { numerator: 1001, denominator: ntsc * 1000 };
  // Each step of a continued fraction is the best approximation with terms that small.
  let [earlier, latest] = [
    { numerator: 1, denominator: 0 },
    { numerator: 0, denominator: 1 },
  ];
  for (let rest = fps; !(Math.abs(rateOf(latest) - fps) <= fps * PRECISION); rest = 1 / (rest % 1)) {
    const whole = Math.floor(rest);
    const numerator = whole * latest.numerator + earlier.numerator;
    [earlier, latest] = [latest, { numerator, denominator: whole * latest.denominator + earlier.denominator }];
  }
  return latest;
}
