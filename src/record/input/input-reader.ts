import type { Feed } from '../../device/feed.js';
import type { StreamInfo } from '../../model/format.js';
import { show } from '../../schema/misfit.js';
import type { FrameStream } from '../../stream/capture.js';
import type { StreamStats } from '../../stream/source.js';
import type { RecordSource } from '../types.js';
import { joinFeed } from './history.js';

type Frames = AsyncIterable<unknown> | Iterable<unknown>;

const isIterable = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && (Symbol.asyncIterator in value || Symbol.iterator in value);

const isFeed = (value: unknown): value is Feed => typeof (value as Feed | undefined)?.onStatus === 'function';

function wrongSource(source: unknown): TypeError {
  const { then, frames } = (source ?? {}) as Record<string, unknown>;
  if (then) return new TypeError('The source is a promise; await it first');
  if (frames) return new TypeError('The source is a device; record camera.frames(), or a feed');
  return new TypeError(`The source must be a feed or an iterable of frames, not ${show(source)}`);
}

/** Reads a feed, a stream or any iterable in one way. */
export class InputReader {
  /** When the recording was asked for. */
  readonly calledAt = process.hrtime.bigint();
  readonly feed: Feed | undefined;
  readonly #frames: Frames;
  /** What the source has of a stream's methods. An encoder's packets have some, and a generator none. */
  readonly #stream: Partial<Pick<FrameStream, 'start' | 'close' | 'stats'>>;
  #iterator: AsyncIterator<unknown> | Iterator<unknown> | undefined;
  #first: Promise<IteratorResult<unknown>> | undefined;
  #isReading = false;
  #finalStats: Partial<StreamStats> | undefined;

  constructor(source: RecordSource, before: number | undefined) {
    if (isIterable(source)) {
      if (before) throw new TypeError('`before` needs a feed that keeps a history, such as camera.share({ history })');
      this.#frames = source as Frames;
      this.#stream = source as object;
    } else {
      if (!isFeed(source)) throw wrongSource(source);
      this.feed = source;
      const { stream, frames } = joinFeed(source, before);
      this.#frames = frames;
      this.#stream = stream;
      this.#first = this.next();
      this.#first.catch(() => {});
    }
  }

  /** Whether the frames come straight from a device, and so in real time. */
  get isStream(): boolean {
    return typeof this.#stream.start === 'function' && this.#stream.stats !== undefined;
  }

  get stats(): Partial<StreamStats> {
    return this.#finalStats ?? this.#stream.stats ?? {};
  }

  /** What the driver chose, if the source is a stream that has started. */
  async info(): Promise<StreamInfo | undefined> {
    return this.isStream ? Promise.resolve(this.#stream.start?.()).catch(() => undefined) : undefined;
  }

  async next(): Promise<IteratorResult<unknown>> {
    const [frames, first] = [this.#frames, this.#first];
    this.#first = undefined;
    if (first) return first;
    this.#iterator ??= Symbol.asyncIterator in frames ? frames[Symbol.asyncIterator]() : frames[Symbol.iterator]();
    this.#isReading = true;
    try {
      return await this.#iterator.next();
    } finally {
      this.#isReading = false;
    }
  }

  /** Ends the source as `break` would. One that was never read is left as it is. */
  async close(): Promise<void> {
    if (!this.#iterator) return;
    // What a feed has queued by now is from after the end, and would count as skipped.
    this.#finalStats = this.stats;
    if (this.isStream) await this.#stream.close?.();
    const ended = Promise.resolve(this.#iterator.return?.());
    // A generator ends only after its pending read, which may never settle.
    if (this.#isReading) ended.catch(() => {});
    else await ended;
  }
}
