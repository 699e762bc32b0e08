/** Longer than a request for a picture waits. */
const LINGER_MS = 2000;
/** The time is counted in ticks, so that a spell in which this process could not run is no sign that viewers left. */
const TICKS = 8;

/** Tells from requests whether anybody is watching. */
export class Audience {
  #timer: NodeJS.Timeout | undefined;
  #quietTicks = 0;

  /** `onChange` is called when the first viewer comes, and when the last has gone. */
  constructor(private readonly onChange: () => void) {}

  get isThere(): boolean {
    return this.#timer !== undefined;
  }

  notice(): void {
    this.#quietTicks = 0;
    if (this.#timer) return;
    this.#timer = setInterval(() => this.#tick(), LINGER_MS / TICKS).unref();
    this.onChange();
  }

  #tick(): void {
    if (++this.#quietTicks < TICKS) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.onChange();
  }
}
