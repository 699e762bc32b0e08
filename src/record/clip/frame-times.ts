// The times at which a clip shows its frames.

/** The rate of a clip where nothing says another. */
const USUAL_FPS = 30;
/** The least time between two frames, in seconds, which is the unit of Matroska. */
export const LEAST_STEP = 0.001;
/** How far the rate of a few frames may be from a whole number, and still stand for it. */
const RATE_TOLERANCE = 0.03;

/** The rate that the first few frames have, for a source that does not tell its own. */
export function rateOfTimes(seconds: readonly number[]): number {
  const sorted = [...seconds].sort((a, b) => a - b);
  const steps = sorted.slice(1).map((time, at) => time - (sorted[at] as number));
  const step = steps.sort((a, b) => a - b)[(steps.length - 1) >> 1];
  if (step === undefined) return USUAL_FPS;
  const rate = 1 / Math.max(step, LEAST_STEP);
  return Math.abs(Math.round(rate) / rate - 1) < RATE_TOLERANCE ? Math.round(rate) : rate;
}

/** Moves each frame by a little, so that a steady camera gives a steady clip, and no two frames share a time. */
export class FrameTimes {
  readonly period: number;
  /** The latest time that was given out. */
  latest: number | undefined;
  readonly #hasFreeTimes: boolean;
  #latestTaken = 0;

  /** Without free times, frames can lie only at multiples of the period. */
  constructor(fps: number, hasFreeTimes: boolean) {
    this.period = 1 / fps;
    this.#hasFreeTimes = hasFreeTimes;
  }

  /** Undefined for a frame that has no place left, as frames come faster than the rate. */
  next(seconds: number): number | undefined {
    // A frame that is sent out of order has its place between earlier ones.
    if (seconds < this.#latestTaken) return seconds;
    this.#latestTaken = seconds;
    const time = this.latest === undefined ? 0 : this.#after(this.latest, seconds);
    this.latest = time ?? this.latest;
    return time;
  }

  #after(latest: number, seconds: number): number | undefined {
    const { period } = this;
    const due = latest + period;
    if (this.#hasFreeTimes) return Math.abs(seconds - due) < period / 3 ? due : Math.max(seconds, latest + LEAST_STEP);
    if (due - seconds > 2 * period) return undefined;
    return seconds - due < 0.75 * period ? due : Math.round(seconds / period) * period;
  }
}
