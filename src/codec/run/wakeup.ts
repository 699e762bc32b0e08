import { MAX_TIMER_MS } from '../../stream/watchdog.js';

/** Lets one loop sleep until something may have changed. A `notify` while the loop is awake ends its next sleep. */
export class Wakeup {
  isNotified = false;
  #wake: (() => void) | undefined;

  readonly notify = (): void => {
    this.isNotified = true;
    this.#wake?.();
  };

  /** Forgets earlier calls of `notify`, for a loop that is about to look at everything. */
  reset(): void {
    this.isNotified = false;
  }

  async sleep(limit = Infinity): Promise<void> {
    if (!this.isNotified) {
      const timer = limit === Infinity ? undefined : setTimeout(this.notify, Math.min(Math.ceil(limit), MAX_TIMER_MS));
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
      clearTimeout(timer);
    }
    this.reset();
  }
}
