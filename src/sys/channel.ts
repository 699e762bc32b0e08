import type { Decoded, Encodable, Request, Type } from '../schema/index.js';
import { Call, exchange, exchangeSync } from './call.js';
import { traced } from './errors/call-site.js';
import { V4L2Error, type V4L2ErrorDetails } from './errors/error.js';
import type { Handle } from './seam.js';

/** Typed requests to one open device, and the order in which work on it runs. */
export class Channel {
  #lastTurn: Promise<unknown> = Promise.resolve();
  #closing: Promise<void> | undefined;
  readonly #users = new Set<() => void>();
  readonly #restorers: (() => Promise<void>)[] = [];

  constructor(readonly handle: Handle) {}

  get isClosed(): boolean {
    return this.#closing !== undefined;
  }

  /** Runs `work` after all work asked for earlier, unless `signal` aborts first. Work must not wait for a later turn. */
  turn<T>(work: () => T | Promise<T>, signal?: AbortSignal): Promise<T> {
    if (this.isClosed) return traced(Promise.reject(this.closedError()));
    if (signal) return traced(this.#turnUnlessAborted(work, signal));
    const result = this.#lastTurn.then(work);
    this.#lastTurn = result.catch(() => {});
    return traced(result);
  }

  #turnUnlessAborted<T>(work: () => T | Promise<T>, signal: AbortSignal): Promise<T> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const abort = (): void => reject(signal.reason);
      signal.addEventListener('abort', abort, { once: true });
      this.turn(() => {
        signal.removeEventListener('abort', abort);
        signal.throwIfAborted();
        return work();
      }).then(resolve, reject);
    });
  }

  /** Sends a request off the event loop, and leaves a failure for the caller to look at. */
  send<T extends Type>(request: Request<T>, value?: Encodable<T>): Promise<Call<T>> {
    return exchange(this.handle, new Call(this.handle, request, value), value);
  }

  async call<T extends Type>(request: Request<T>, value?: Encodable<T>): Promise<Decoded<T>> {
    return (await this.send(request, value)).result(this.handle.path);
  }

  /** For requests that a driver answers from memory: on this thread, unless a call of ours may hold the driver's lock. */
  async callQuickly<T extends Type>(request: Request<T>, value?: Encodable<T>): Promise<Decoded<T>> {
    return this.handle.lock?.isHeld ? this.call(request, value) : this.callSync(request, value);
  }

  /** For requests that never wait for hardware, when `handle.lock` is known to be free. */
  callSync<T extends Type>(request: Request<T>, value?: Encodable<T>): Decoded<T> {
    return exchangeSync(this.handle, new Call(this.handle, request, value), value).result(this.handle.path);
  }

  /** An error about this device that no single call answered. */
  error(code: string, reason: string | undefined, details: Partial<V4L2ErrorDetails> = {}): V4L2Error {
    return new V4L2Error({ code, syscall: 'ioctl', path: this.handle.path, reason, ...details });
  }

  closedError(): V4L2Error {
    return this.error('EBADF', 'the device has been closed; open it again');
  }

  /** Calls `end` when the device closes, while it can still take a last turn. Returns a function that calls it off. */
  onClose(end: () => void): () => void {
    this.#users.add(end);
    return () => this.#users.delete(end);
  }

  /** Calls `end` when the device closes, or with its reason when `signal` aborts. Returns a function that calls it off. */
  onCloseOrAbort(signal: AbortSignal | undefined, end: (failure?: { error: unknown }) => void): () => void {
    const abort = (): void => end({ error: signal?.reason });
    const callOff = this.onClose(() => end());
    signal?.addEventListener('abort', abort);
    return () => {
      callOff();
      signal?.removeEventListener('abort', abort);
    };
  }

  /** Has `restore` tell the driver again what it forgets in `renew`. */
  onRenew(restore: () => Promise<void>): void {
    this.#restorers.push(restore);
  }

  /** Swaps the open file for a new one, for drivers that let go of something only when it is closed. */
  async renew(): Promise<void> {
    await this.handle.renew?.();
    for (const restore of this.#restorers) await restore();
  }

  close(): Promise<void> {
    if (!this.#closing) {
      for (const end of [...this.#users]) end();
      this.#closing = this.turn(() => this.handle.close());
    }
    return this.#closing;
  }
}
