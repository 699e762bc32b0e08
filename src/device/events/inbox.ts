import { ClosableIterator, type Step } from '../../stream/closable.js';
import { CallSite } from '../../sys/errors/call-site.js';

/**
 * Things that arrive over time. It starts to listen at once, and ends on `break`, an error, its signal or `close()`. It
 * keeps the process alive only while you wait for an item. If you fall 1,024 items behind, the oldest are lost.
 */
export interface Subscription<T> extends AsyncIterableIterator<T>, AsyncDisposable {
  /** Settles once it is listening, so that nothing later is missed. It need not be awaited. */
  readonly ready: Promise<void>;
  /** Stops listening. A loop over it ends without an error. */
  close(): Promise<void>;
}

/** A consumer that falls this far behind loses the oldest items. */
const MAX_BACKLOG = 1024;

export interface Sender {
  /** Starts sending. */
  open(): Promise<void>;
  /** Called whenever `isAwaited` may have changed. */
  demandChanged(): void;
  close(): void | Promise<void>;
}

/** The consumer's end of a subscription. A failure is reported once, after the items that came before it. */
export class Inbox<T> extends ClosableIterator<T> implements Subscription<T> {
  readonly ready: Promise<void>;
  readonly #items: T[] = [];
  readonly #readers: ((step: Step<T> | Promise<never>) => void)[] = [];
  readonly #site = new CallSite();
  readonly #sender: Sender;
  readonly #signal: AbortSignal | undefined;
  #ending: Promise<void> | undefined;
  #failure: { error: unknown } | undefined;

  constructor(connect: (inbox: Inbox<T>) => Sender, signal?: AbortSignal) {
    super();
    this.#sender = connect(this);
    this.#signal = signal;
    signal?.addEventListener('abort', this.#abort);
    this.ready = this.#open().catch(this.#site.rethrow);
    this.ready.catch((error) => this.end({ error }));
  }

  async #open(): Promise<void> {
    this.#signal?.throwIfAborted();
    await this.#sender.open();
  }

  readonly #abort = (): void => {
    this.#items.length = 0;
    void this.end({ error: this.#signal?.reason });
  };

  get isAwaited(): boolean {
    return this.#readers.length > 0;
  }

  get isEnded(): boolean {
    return this.#ending !== undefined;
  }

  push(item: T): void {
    if (this.isEnded) return;
    if (this.#items.push(item) > MAX_BACKLOG) this.#items.shift();
    this.#serve();
  }

  end(failure?: { error: unknown }): Promise<void> {
    if (!this.#ending) {
      this.#failure = failure;
      this.#signal?.removeEventListener('abort', this.#abort);
      this.#ending = Promise.resolve(this.#sender.close());
      this.#serve();
    }
    return this.#ending;
  }

  #serve(): void {
    while (this.#items.length > 0 || this.isEnded) {
      const reader = this.#readers.shift();
      if (!reader) break;
      if (this.#items.length > 0) {
        reader({ done: false, value: this.#items.shift() as T });
      } else if (this.#failure) {
        reader(this.#site.rejection(this.#failure.error));
        this.#failure = undefined;
      } else {
        reader({ done: true, value: undefined });
      }
    }
    if (!this.isEnded) this.#sender.demandChanged();
  }

  next(): Promise<Step<T>> {
    return new Promise((resolve) => {
      this.#readers.push(resolve);
      this.#serve();
    });
  }

  close(): Promise<void> {
    this.#items.length = 0;
    return this.end();
  }
}
