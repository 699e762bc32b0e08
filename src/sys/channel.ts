import type { Decoded, Encodable, Request, Type } from '../schema/index.js';
import { Call, exchange, exchangeSync } from './call.js';
import { V4L2Error, type V4L2ErrorDetails } from './error.js';
import type { Handle } from './seam.js';

/** Typed requests to one open device, and the order in which work on it runs. */
export class Channel {
  #lastTurn: Promise<unknown> = Promise.resolve();
  #closing: Promise<void> | undefined;
  readonly #users = new Set<() => void>();

  constructor(readonly handle: Handle) {}

  get isClosed(): boolean {
    return this.#closing !== undefined;
  }

  /** Runs `work` after all work asked for earlier. Work must not wait for a later turn. */
  turn<T>(work: () => T | Promise<T>): Promise<T> {
    if (this.isClosed) return Promise.reject(this.closedError());
    const result = this.#lastTurn.then(work);
    this.#lastTurn = result.catch(() => {});
    return result;
  }

  /** Sends a request off the event loop, and leaves a failure for the caller to look at. */
  send<T extends Type>(request: Request<T>, value?: Encodable<T>): Promise<Call<T>> {
    return exchange(this.handle, new Call(this.handle, request, value), value);
  }

  async call<T extends Type>(request: Request<T>, value?: Encodable<T>): Promise<Decoded<T>> {
    return (await this.send(request, value)).result(this.handle.path);
  }

  /** For requests that never wait for hardware. */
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

  close(): Promise<void> {
    if (!this.#closing) {
      for (const end of [...this.#users]) end();
      this.#closing = this.turn(() => this.handle.close());
    }
    return this.#closing;
  }
}
