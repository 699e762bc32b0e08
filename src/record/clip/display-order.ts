import type { Sample } from '../destination.js';

type Timed = Pick<Sample, 'isKey' | 'seconds' | 'header'>;

/** No encoder sends a frame this far ahead, so one that seems to be has a damaged header. */
const MOST_HELD = 64;

/**
 * Gives each frame the time at which it is to be shown. H.264 and HEVC may send frames out of order, and most drivers
 * stamp them as they arrive. So the times that came are dealt out again, the earliest to the frame that is shown first.
 */
export class DisplayOrder<T extends Timed> {
  readonly #place: (seconds: number) => number;
  /** In the order in which they were sent, which is also that in which they leave. */
  readonly #held: { frame: T; order: number; time?: number }[] = [];
  /** The times that are still to be dealt out, the earliest first. */
  readonly #times: number[] = [];
  #lastOrder = -Infinity;

  /** `place` may adjust each time. It is called in the order of showing. */
  constructor(place: (seconds: number) => number) {
    this.#place = place;
  }

  /** Takes a frame, and gives those whose time is now known. */
  add(frame: T): T[] {
    const { order = 0, reorder = 0 } = frame.header ?? {};
    const earlier = frame.isKey || !frame.header || order <= this.#lastOrder ? this.flush() : [];
    this.#held.push({ frame, order });
    this.#times.push(frame.seconds);
    this.#times.sort((a, b) => a - b);
    return [...earlier, ...this.#release(this.#held.length > MOST_HELD ? 0 : reorder)];
  }

  /** Gives all the frames that it holds. */
  flush(): T[] {
    const frames = this.#release(0);
    this.#lastOrder = -Infinity;
    return frames;
  }

  #release(mostUntimed: number): T[] {
    const untimed = this.#held.filter(({ time }) => time === undefined).sort((a, b) => a.order - b.order);
    for (const next of untimed.slice(0, Math.max(0, untimed.length - mostUntimed))) {
      next.time = this.#place(this.#times.shift() as number);
      this.#lastOrder = next.order;
    }
    const waiting = this.#held.findIndex(({ time }) => time === undefined);
    const ready = this.#held.splice(0, waiting < 0 ? Infinity : waiting);
    return ready.map(({ frame, time }) => ({ ...frame, seconds: time }));
  }
}
