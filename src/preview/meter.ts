const WINDOW_MS = 3000;

/** Measures a rate over the last few seconds. The server and the page both use it. */
export class Meter {
  #samples: { time: number; count: number }[] = [];

  /** `count` is the total so far. */
  record(count: number): void {
    this.#samples = [...this.#recent(), { time: performance.now(), count }];
  }

  get perSecond(): number {
    const [first, ...later] = this.#recent();
    const last = later.at(-1);
    return first && last && last.time > first.time ? ((last.count - first.count) * 1000) / (last.time - first.time) : 0;
  }

  #recent(): { time: number; count: number }[] {
    const since = performance.now() - WINDOW_MS;
    return this.#samples.filter(({ time }) => time > since);
  }
}
