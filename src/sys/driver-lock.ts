/** A call that lasts longer than this is tested for whether it really is in the way. */
const PROBE_AFTER_MS = 10;

/** Something that enters the driver from the event loop, at moments that it does not choose. */
export interface LockObserver {
  suspend(): void;
  resume(): void;
  /** Takes, on a pool thread, the driver's locks that this observer would take. */
  probe(): Promise<unknown>;
}

const shared = new Map<string, DriverLock>();

/**
 * Our side of the locks in one device's driver. A call on a pool thread may hold one for seconds, and whatever the event
 * loop then asked of that driver would wait behind it. So those calls go one at a time, and meanwhile the loop keeps out.
 */
export class DriverLock {
  /** While true, nothing may enter the driver from this thread. It never turns true in the middle of synchronous code. */
  isHeld = false;
  readonly observers = new Set<LockObserver>();
  readonly #deferred = new Set<() => void>();
  #lastCall: Promise<unknown> = Promise.resolve();

  /** The one for all descriptors and nodes of a device. */
  static of(device: string): DriverLock {
    const lock = shared.get(device) ?? new DriverLock();
    shared.set(device, lock);
    return lock;
  }

  /** Runs `work` once the lock that is now held is free. Asking twice runs it once. */
  defer(work: () => void): void {
    this.#deferred.add(work);
  }

  /** Makes a call that enters the driver on a pool thread. If it is `exclusive`, observers rest for the whole of it. */
  hold<T>(call: () => Promise<T>, { exclusive = false } = {}): Promise<T> {
    const result = this.#lastCall.then(() => this.#during(call, exclusive));
    this.#lastCall = result.catch(() => {});
    return result;
  }

  async #during<T>(call: () => Promise<T>, isExclusive: boolean): Promise<T> {
    this.isHeld = true;
    for (const observer of this.observers) observer.suspend();
    let probing: Promise<void> | undefined;
    let isOver = false;
    const probe = async (): Promise<void> => {
      for (const observer of this.observers) if (!isOver) await observer.probe();
      // Either the call is over, or it holds no lock that matters: frames need not stop for a slow control.
      this.#free();
    };
    const timer =
      this.observers.size > 0 && !isExclusive ? setTimeout(() => (probing = probe()), PROBE_AFTER_MS) : undefined;
    try {
      return await call();
    } finally {
      isOver = true;
      clearTimeout(timer);
      if (probing) await probing;
      else this.#free();
    }
  }

  #free(): void {
    this.isHeld = false;
    for (const work of this.#deferred) {
      this.#deferred.delete(work);
      work();
    }
    for (const observer of this.observers) observer.resume();
  }
}
