import { V4L2_BUF_FLAG_TIMESTAMP_COPY, V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC } from '../uapi/videodev2/buffers.js';
import type { Report } from './buffers/dequeue.js';
import type { Frame, FrameClock } from './frame.js';

/** How far a true timestamp may lie before the start of its stream, after the present, or after the one before it. */
const SLACK_NS = 1e9;

/** Gives a stream's frames their times. A driver's flag is not enough: its stamps may be zero, frozen or on another clock. */
export class Stamps {
  /** The clock of the timestamp that `read` gave last. */
  clock: FrameClock = 'arrival';
  readonly #earliest = Number(process.hrtime.bigint()) - SLACK_NS;
  #last = 0;

  read({ flags, seconds, microseconds }: Report): bigint {
    const nanoseconds = seconds * 1e9 + microseconds * 1e3;
    this.clock = this.#clockOf(flags, nanoseconds);
    this.#last = nanoseconds;
    if (this.clock === 'arrival') return process.hrtime.bigint();
    // Arithmetic on bigints is slow, and a number is exact for the first 104 days of uptime.
    if (Number.isSafeInteger(nanoseconds)) return BigInt(nanoseconds);
    return BigInt(seconds) * 1_000_000_000n + BigInt(microseconds * 1000);
  }

  #clockOf(flags: number, nanoseconds: number): FrameClock {
    if (flags & V4L2_BUF_FLAG_TIMESTAMP_COPY) return 'writer';
    const step = nanoseconds - this.#last;
    if (!(flags & V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC) || nanoseconds === 0 || step === 0) return 'arrival';
    if (this.clock === 'monotonic' && step > 0 && step < SLACK_NS) return 'monotonic';
    const isNow = nanoseconds > this.#earliest && nanoseconds < Number(process.hrtime.bigint()) + SLACK_NS;
    return isNow ? 'monotonic' : 'unknown';
  }
}

export const toNanoseconds = (milliseconds: number): bigint => BigInt(Math.round(milliseconds * 1e6));

const arrivals = new WeakMap<object, bigint>();

/**
 * When a frame was taken, on the clock of `process.hrtime.bigint()`. Where its timestamp is on another clock, it is the
 * moment when this was first asked, which a feed does as a frame arrives that it keeps.
 */
export function takenAt(frame: Pick<Frame, 'clock' | 'timestamp'>): bigint {
  if (frame.clock === 'monotonic' || frame.clock === 'arrival') return frame.timestamp;
  const arrival = arrivals.get(frame) ?? process.hrtime.bigint();
  arrivals.set(frame, arrival);
  return arrival;
}
