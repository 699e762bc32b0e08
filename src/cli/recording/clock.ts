/** No frame waits longer than this between the sensor and a program that keeps up. */
const OLDEST_NS = 1_000_000_000n;

/**
 * Tells when frames were taken, in seconds from the first. A timestamp may be zero, frozen or copied from another
 * program, so one that is not both recent and later than the last gives way to the time of arrival.
 */
export class FrameClock {
  #first: bigint | undefined;
  #last = 0n;
  readonly #now: () => bigint;

  constructor(now: () => bigint = process.hrtime.bigint) {
    this.#now = now;
  }

  /** Call it once for each frame, as that arrives. */
  secondsOf(timestamp: bigint): number {
    const now = this.#now();
    this.#last = timestamp > this.#last && timestamp <= now && now - timestamp < OLDEST_NS ? timestamp : now;
    this.#first ??= this.#last;
    return Number(this.#last - this.#first) / 1e9;
  }

  /** Seconds since the first frame was taken; 0 before it. */
  get elapsed(): number {
    return this.#first === undefined ? 0 : Number(this.#now() - this.#first) / 1e9;
  }
}
