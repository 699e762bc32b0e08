/** The longest delay that Node's timers take. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/** Calls back when one wait has lasted too long. A steady stream sets its timer once a limit, not once a frame. */
export class Watchdog {
  #timer: NodeJS.Timeout | undefined;
  #since: number | undefined;

  constructor(
    readonly limit: number,
    private readonly onExpiry: () => void,
  ) {}

  /** `since` is when the wait began, by `performance.now()`, if that was earlier. */
  start(since?: number): void {
    if (this.limit === Infinity) return;
    const now = performance.now();
    this.#since = since ?? now;
    this.#timer ??= setTimeout(this.#check, this.limit - (now - this.#since)).unref();
  }

  pause(): void {
    this.#since = undefined;
  }

  close(): void {
    this.pause();
    clearTimeout(this.#timer);
  }

  readonly #check = (): void => {
    this.#timer = undefined;
    if (this.#since === undefined) return;
    const left = this.#since + this.limit - performance.now();
    if (left > 0) this.#timer = setTimeout(this.#check, left).unref();
    else this.onExpiry();
  };
}
