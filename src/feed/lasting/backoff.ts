const FIRST_MS = 10;
const GROWTH = 3;
const LONGEST_MS = 2000;

/** Pauses between tries, each longer than the last. A pause does not keep the process alive. */
export class Backoff {
  #delay = FIRST_MS;
  #endPause: (() => void) | undefined;

  pause(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, this.#delay).unref();
      this.#delay = Math.min(this.#delay * GROWTH, LONGEST_MS);
      this.#endPause = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  /** Ends the present pause early. */
  wake(): void {
    this.#endPause?.();
  }

  reset(): void {
    this.#delay = FIRST_MS;
  }
}
