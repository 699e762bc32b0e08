import { V4L2_BUF_FLAG_TIMESTAMP_COPY, V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC } from '../uapi/videodev2/buffers.js';
import type { Report } from './dequeue.js';
import type { FrameClock } from './frame.js';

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
    if (flags & V4L2_BUF_FLAG_TIMESTAMP_COPY) this.clock = 'writer';
    else this.clock = flags & V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC && this.#isTrue(nanoseconds) ? 'monotonic' : 'arrival';
    this.#last = nanoseconds;
    if (this.clock === 'arrival') return process.hrtime.bigint();
    // Arithmetic on bigints is slow, and a number is exact for the first 104 days of uptime.
    if (Number.isSafeInteger(nanoseconds)) return BigInt(nanoseconds);
    return BigInt(seconds) * 1_000_000_000n + BigInt(microseconds * 1000);
  }

  #isTrue(nanoseconds: number): boolean {
    const step = nanoseconds - this.#last;
    if (step === 0 || nanoseconds === 0) return false;
    if (this.clock === 'monotonic' && step > 0 && step < SLACK_NS) return true;
    return nanoseconds > this.#earliest && nanoseconds < Number(process.hrtime.bigint()) + SLACK_NS;
  }
}
