import { Readable } from 'node:stream';
import { isReleased } from '../../model/ownership.js';
import { show } from '../../schema/misfit.js';
import type { CodecStrategy, Parsed, TimedItem } from './strategy.js';
import type { CodecStats } from './timestamp-map.js';
import { Wakeup } from './wakeup.js';

/** What a codec reads from, such as an array, a generator, a readable stream or `camera.frames()`. */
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

/** Whether a promise settles within a time. */
async function settlesWithin(promise: unknown, milliseconds: number): Promise<boolean> {
  const wakeup = new Wakeup();
  let hasSettled = false;
  const settle = (): void => {
    hasSettled = true;
    wakeup.notify();
  };
  Promise.resolve(promise).then(settle, settle);
  await wakeup.sleep(milliseconds);
  return hasSettled;
}

/** Reads a source one item at a time, and only when asked. */
export class SourceReader<Item> {
  /** The item that is next for the device. */
  next: (TimedItem<Item> & { readonly timestamp: bigint }) | undefined;
  /** Whether no item is left, because the source has ended, thrown, or given something that does not fit. */
  isOver = false;
  failure: { error: unknown } | undefined;
  readonly #iterator: Iterator<unknown> | AsyncIterator<unknown>;
  /** Items that the parser has completed, the last one first. */
  #parsed: Parsed<Item> = [];
  #isExhausted = false;
  /** The call of the iterator that has not been answered yet. */
  #step: IteratorResult<unknown> | Promise<IteratorResult<unknown>> | undefined;
  #reading: Promise<void> | undefined;
  #lastTimestamp: bigint | undefined;

  constructor(
    private readonly source: unknown,
    private readonly strategy: Pick<CodecStrategy<Item, unknown>, 'parser' | 'period'>,
    private readonly stats: CodecStats,
    private readonly onChange: () => void,
  ) {
    this.#iterator = iteratorOf(source);
  }

  /** Asks for an item, unless one is there or on its way. Gives a promise while the source has yet to answer. */
  ask(): Promise<void> | undefined {
    if (this.next?.owners?.some(isReleased)) {
      // A zero-copy frame loses its bytes if its stream ends while it waits here.
      this.next = undefined;
      this.stats.damaged++;
    }
    if (this.next || this.isOver) return undefined;
    this.#reading ??= this.#read().then(() => {
      this.#reading = undefined;
      this.onChange();
    });
    return this.#reading;
  }

  /** Notes that the device has all of the next item. */
  consume(how: 'copied' | 'imported'): void {
    this.next = undefined;
    if (how === 'imported') this.stats.imported++;
  }

  async #read(): Promise<void> {
    if (this.#parsed.length === 0 && !this.#isExhausted && !this.failure) {
      try {
        this.#parsed = (await this.#parseNext()).reverse();
      } catch (error) {
        this.failure = { error };
        this.#parsed = this.strategy.parser.flush?.('failure').reverse() ?? [];
      }
    }
    if (this.isOver) return;
    if (this.#parsed.length === 0) {
      this.isOver = this.#isExhausted || this.failure !== undefined;
      return;
    }
    const parsed = this.#parsed.pop();
    this.stats.taken++;
    if (parsed) this.next = { ...parsed, timestamp: this.#timeOf(parsed) };
    else this.stats.damaged++;
  }

  async #parseNext(): Promise<Parsed<Item>> {
    const { parser } = this.strategy;
    this.#step ??= this.#iterator.next();
    const { pauseLimit } = parser;
    if (pauseLimit !== undefined && !(await settlesWithin(this.#step, pauseLimit)))
      return parser.flush?.('pause') ?? [];
    const { done, value } = await this.#step;
    this.#step = undefined;
    if (this.isOver) return [];
    this.#isExhausted = done === true;
    return done ? (parser.flush?.('end') ?? []) : parser.parse(value);
  }

  #timeOf({ timestamp }: TimedItem<Item>): bigint {
    const { period } = this.strategy;
    const paced = period && this.#lastTimestamp !== undefined ? this.#lastTimestamp + period : undefined;
    this.#lastTimestamp = timestamp ?? paced ?? process.hrtime.bigint();
    return this.#lastTimestamp;
  }

  /** Closes the source. It never rejects, since the stream has ended for a reason of its own. */
  async close(): Promise<void> {
    this.isOver = true;
    this.next = undefined;
    if (this.#isExhausted) return;
    const closed = (async () => this.#iterator.return?.())().catch(() => {});
    // A Readable's iterator is a generator, which would wait for more data before it closes.
    if (this.source instanceof Readable) this.source.destroy();
    if (await settlesWithin(this.#step, CLOSE_GRACE_MS)) await closed;
  }
}
