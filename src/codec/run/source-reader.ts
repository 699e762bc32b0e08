import { Readable } from 'node:stream';
import { show } from '../../schema/misfit.js';
import type { CodecStrategy, TimedItem } from './strategy.js';
import type { CodecStats } from './timestamp-map.js';
import { Wakeup } from './wakeup.js';

/** Such as an array, a generator, a readable stream or `camera.frames()`. */
export type CodecSource<T> = Iterable<T> | AsyncIterable<T>;

/** A generator that is waiting cannot be closed until it yields, which it may never do. */
const CLOSE_GRACE_MS = 1000;

function iteratorOf(source: unknown): Iterator<unknown> | AsyncIterator<unknown> {
  if (typeof source === 'object' && source !== null && !ArrayBuffer.isView(source)) {
    if (Symbol.asyncIterator in source) return (source as AsyncIterable<unknown>)[Symbol.asyncIterator]();
    if (Symbol.iterator in source) return (source as Iterable<unknown>)[Symbol.iterator]();
  }
  const given = ArrayBuffer.isView(source) ? 'bytes; put them in an array' : show(source);
  throw new TypeError(`The source must be an iterable of frames or packets, not ${given}`);
}

/** A source, read one item at a time and only when asked. */
export class SourceReader<Item> {
  /** The item that is next for the device. */
  next: (TimedItem<Item> & { readonly timestamp: bigint }) | undefined;
  /** Whether the source has ended, thrown, or given something that does not fit. */
  isOver = false;
  failure: { error: unknown } | undefined;
  readonly #iterator: Iterator<unknown> | AsyncIterator<unknown>;
  #given: { readonly released?: unknown } = {};
  #isExhausted = false;
  #asking: Promise<void> | undefined;
  #lastTimestamp: bigint | undefined;

  constructor(
    private readonly source: unknown,
    private readonly strategy: Pick<CodecStrategy<Item, unknown>, 'check' | 'period'>,
    private readonly stats: CodecStats,
    private readonly onChange: () => void,
  ) {
    this.#iterator = iteratorOf(source);
  }

  /** Asks for an item, unless one is there or on its way. Gives a promise while the source has yet to answer. */
  ask(): Promise<void> | undefined {
    if (this.next && this.#given.released === true) {
      // A zero-copy frame loses its bytes if its stream ends while it waits here.
      this.next = undefined;
      this.stats.damaged++;
    }
    if (this.next || this.isOver) return undefined;
    this.#asking ??= this.#read().then(() => {
      this.#asking = undefined;
      this.onChange();
    });
    return this.#asking;
  }

  /** The device has all of the next item. */
  consume(how: 'copied' | 'imported'): void {
    this.next = undefined;
    if (how === 'imported') this.stats.imported++;
  }

  async #read(): Promise<void> {
    try {
      const { done, value } = await this.#iterator.next();
      if (this.isOver) return;
      this.isOver = this.#isExhausted = done === true;
      if (done) return;
      const checked = this.strategy.check(value);
      this.#given = value as object;
      this.stats.taken++;
      if (checked) this.next = { item: checked.item, timestamp: this.#timeOf(checked) };
      else this.stats.damaged++;
    } catch (error) {
      this.isOver = true;
      this.failure = { error };
    }
  }

  #timeOf({ timestamp }: TimedItem<Item>): bigint {
    const { period } = this.strategy;
    const paced = period && this.#lastTimestamp !== undefined ? this.#lastTimestamp + period : undefined;
    this.#lastTimestamp = timestamp ?? paced ?? process.hrtime.bigint();
    return this.#lastTimestamp;
  }

  /** Never rejects: the stream has ended for a reason of its own. */
  async close(): Promise<void> {
    this.isOver = true;
    this.next = undefined;
    if (this.#isExhausted) return;
    const closed = (async () => this.#iterator.return?.())().catch(() => {});
    // Its iterator is a generator, which would wait for more data first.
    if (this.source instanceof Readable) this.source.destroy();
    const wakeup = new Wakeup();
    void Promise.resolve(this.#asking).then(wakeup.notify);
    await wakeup.sleep(CLOSE_GRACE_MS);
    if (!this.#asking) await closed;
  }
}
