import type { Channel } from '../sys/channel.js';
import { CallSite } from '../sys/errors/call-site.js';
import type { Interest, Watcher } from '../sys/seam.js';
import { watchSteadily } from '../sys/waiting/steady-watch.js';
import type { Demand, Running } from './source.js';
import { MAX_TIMER_MS, Watchdog } from './watchdog.js';

/** The default limit on a wait: time for a camera to wake up, and then a few frames at its rate. */
const GRACE_MS = 5000;
const GRACE_PERIODS = 4;

export function defaultTimeout(fps: number | null): number {
  return Math.min(GRACE_MS + (GRACE_PERIODS * 1000) / (fps ?? Infinity), MAX_TIMER_MS);
}

const settled = Promise.resolve();

export interface SessionPlan<R> {
  readonly channel: Channel;
  readonly signal?: AbortSignal;
  readonly timeout?: number;
  /** Takes the device. On failure it leaves nothing behind. */
  start(): Promise<R>;
  /** Whether the caller holds the device's turn for the whole stream. */
  readonly ownsTurn?: boolean;
  /** For a shared stream, where only the wait of a consumer times out. */
  readonly demand?: Demand;
}

/** Something to get from a running stream. `begin` and `retry` give undefined while it has to wait. */
export interface PendingOperation<R, T> {
  begin(running: R): T | undefined;
  retry(running: R): T | undefined;
  /** The outcome if the stream ends without a failure first. */
  unserved(): T;
  /** The outcome if the time is up, but nobody wants the result any more. The stream goes on. */
  withdrawn?(): T;
  /** What to say if it has waited for `limit` milliseconds. */
  stalled(limit: number, running: R): string | Promise<string>;
}

interface Failure {
  readonly error: unknown;
}

interface Waiter<R> {
  readonly operation: PendingOperation<R, unknown>;
  readonly resolve: (value: unknown) => void;
  hasBegun: boolean;
}

/** The error for asking something of a stream that has ended. */
export function endedError(channel: Channel): Error {
  return channel.isClosed ? channel.closedError() : channel.error('EPIPE', 'the stream has ended; start a new one');
}

/**
 * The life of a stream in either direction. It starts once and ends once, however it ends, and serves waiters in order.
 * Those whom the end cuts short hear of it only when the device is free again, and a failure is reported once.
 */
export class Session<R extends Running & { readonly progress: number }> {
  readonly #plan: SessionPlan<R>;
  readonly #interest: Interest;
  readonly #waiters: Waiter<R>[] = [];
  readonly #site = new CallSite();
  /** Set while the start waits for its turn. */
  #leaveLine: (() => void) | undefined;
  #starting: Promise<R | undefined> | undefined;
  #live: { running: R; watcher: Watcher; watchdog: Watchdog } | undefined;
  #ending: Promise<void> | undefined;
  #failure: Failure | undefined;
  #detach = (): void => {};

  constructor(plan: SessionPlan<R>, interest: Interest) {
    this.#plan = plan;
    this.#interest = interest;
  }

  get isEnded(): boolean {
    return this.#ending !== undefined;
  }

  get hasStarted(): boolean {
    return this.#starting !== undefined;
  }

  /** Resolves once the stream runs. */
  async start(): Promise<R> {
    const running = await this.#start();
    if (running && !this.isEnded) return running;
    await this.#ending;
    this.#throwFailure();
    throw this.endedError();
  }

  endedError(): Error {
    return endedError(this.#plan.channel);
  }

  /** Throws the failure that ended the stream, if nobody has heard of it yet. */
  #throwFailure(): void {
    const failure = this.#failure;
    this.#failure = undefined;
    if (failure) this.#site.rethrow(failure.error);
  }

  wait<T>(operation: PendingOperation<R, T>): Promise<T> {
    return new Promise((resolve) => {
      const isFirst =
        this.#waiters.push({ operation, resolve: resolve as Waiter<R>['resolve'], hasBegun: false }) === 1;
      if (this.#ending) void this.#ending.then(() => this.#dismissWaiters());
      else if (!this.#live) void this.#start();
      else if (isFirst) this.#serve();
    });
  }

  /** Ends the stream, for the reason in `failure` if it is the first. Resolves once the device is free; never rejects. */
  end(failure?: Failure | Promise<Failure | undefined>): Promise<void> {
    if (this.#ending) return this.#ending;
    this.#detach();
    this.#live?.watcher.close();
    this.#live?.watchdog.close();
    this.#live = undefined;
    this.#leaveLine?.();
    const starting = this.#leaveLine ? undefined : this.#starting;
    const stop = async (): Promise<undefined> => void (await (await starting)?.stop());
    const stopped = starting && !this.#plan.channel.isClosed ? this.#inTurn(stop) : stop();
    this.#ending = stopped
      .catch((error): Failure => ({ error }))
      .then(async (failedStop) => {
        this.#failure = (await failure) ?? failedStop;
        this.#dismissWaiters();
      });
    return this.#ending;
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    return this.#plan.ownsTurn ? work() : this.#plan.channel.turn(work);
  }

  #start(): Promise<R | undefined> {
    if (this.#starting || this.isEnded) return this.#starting ?? Promise.resolve(undefined);
    const { channel, signal } = this.#plan;
    if (signal?.aborted || channel.isClosed) {
      void this.end({ error: signal?.aborted ? signal.reason : channel.closedError() });
      return Promise.resolve(undefined);
    }
    this.#detach = channel.onCloseOrAbort(signal, (failure) => void this.end(failure));
    this.#starting = new Promise((resolve) => {
      this.#leaveLine = () => resolve(undefined);
      void this.#inTurn(async () => resolve(await this.#run()));
    });
    return this.#starting;
  }

  async #run(): Promise<R | undefined> {
    if (this.isEnded) return undefined;
    this.#leaveLine = undefined;
    let running: R | undefined;
    try {
      running = await this.#plan.start();
      if (!this.isEnded) this.#goLive(running);
    } catch (error) {
      void this.end({ error });
    }
    return running;
  }

  #goLive(running: R): void {
    const limit = this.#plan.timeout ?? defaultTimeout(running.info.fps);
    const watcher = watchSteadily(running.handle, this.#interest, () => {
      const before = running.progress;
      this.#serve();
      return running.progress !== before;
    });
    this.#live = { running, watcher, watchdog: new Watchdog(limit, () => this.#expire(limit)) };
    this.#serve();
  }

  /** Serves waiters until one has to wait. */
  readonly #serve = (): void => {
    if (!this.#live) return;
    const { running, watcher, watchdog } = this.#live;
    const { lock } = running.handle;
    if (lock?.isHeld) {
      lock.defer(this.#serve);
      return;
    }
    try {
      for (let waiter = this.#waiters[0]; waiter; waiter = this.#waiters[0]) {
        const { operation, hasBegun } = waiter;
        waiter.hasBegun = true;
        const outcome = hasBegun ? operation.retry(running) : operation.begin(running);
        if (outcome === undefined) {
          if (!hasBegun) watchdog.start();
          watcher.wait();
          return;
        }
        this.#waiters.shift();
        waiter.resolve(outcome);
      }
      void settled.then(this.#restIfIdle);
    } catch (error) {
      void this.end({ error });
    }
  };

  /** Runs just after the waiter's own continuation, which in a steady loop has asked again already. */
  readonly #restIfIdle = (): void => {
    if (this.#waiters.length > 0) return;
    this.#live?.watchdog.pause();
    this.#live?.watcher.rest();
  };

  #expire(limit: number): void {
    const [waiter] = this.#waiters;
    if (!this.#live || !waiter?.hasBegun) return;
    const { running, watchdog } = this.#live;
    const { lock } = running.handle;
    if (lock?.isHeld) {
      lock.defer(() => waiter === this.#waiters[0] && this.#expire(limit));
      return;
    }
    // Timers run before descriptors are polled, so after a blocked event loop the frame may be there already.
    this.#serve();
    if (waiter !== this.#waiters[0]) return;
    const { isWanted = true, waitingSince = -Infinity } = this.#plan.demand ?? {};
    if (!isWanted) {
      this.#waiters.shift()?.resolve(waiter.operation.withdrawn?.());
      this.#restIfIdle();
      return;
    }
    const now = performance.now();
    if (waitingSince + limit > now) {
      watchdog.start(Math.min(waitingSince, now));
      return;
    }
    const timedOut = (reason: string): Failure => ({
      error: this.#plan.channel.error('ETIMEDOUT', reason, { syscall: 'poll' }),
    });
    void this.end(Promise.resolve(waiter.operation.stalled(limit, running)).then(timedOut));
  }

  #dismissWaiters(): void {
    for (const { operation, resolve } of this.#waiters.splice(0)) {
      const failure = this.#failure;
      this.#failure = undefined;
      resolve(failure ? this.#site.rejection(failure.error) : operation.unserved());
    }
  }
}
