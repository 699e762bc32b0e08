import { checkOptions } from '../model/arguments.js';
import { show } from '../schema/misfit.js';
import type { FrameStream } from '../stream/capture.js';
import { toNanoseconds } from '../stream/clock.js';
import type { DeliveredFrame } from '../stream/frame.js';
import { endedError } from '../stream/session.js';
import { Broadcast, type FeedSource } from '../stream/sharing/broadcast.js';
import { Consumer } from '../stream/sharing/consumer.js';
import type { History } from '../stream/sharing/history.js';
import { snapshotFrom } from '../stream/sharing/snapshot.js';
import { type FeedStatus, StatusKeeper } from '../stream/sharing/status.js';
import type { Channel } from '../sys/channel.js';
import { traced } from '../sys/errors/call-site.js';
import {
  type FeedOptions,
  type FeedSnapshotOptions,
  historyOf,
  planConsumer,
  planShared,
  type ShareOptions,
} from './streaming/feed-options.js';
import { milliseconds } from './streaming/stream-options.js';
import type { Streams } from './streaming/streams.js';

/** Counts for a whole feed. Each consumer has its own `stats` too. */
export interface FeedStats {
  /** How often something went wrong while all was well. */
  outages: number;
  /** What the history holds now. */
  historyFrames: number;
  historyBytes: number;
  /** Frames that left the history early, to keep it within `historyBytes`. */
  overflowed: number;
}

/**
 * One stream for any number of consumers, from `share()` or `openFeed()`. The camera streams from the first consumer's
 * start to the last one's end, or all the time if the feed keeps a history. A consumer that has started and does not
 * read keeps the camera running, which makes snapshots quick and well exposed. The feed keeps the process alive while a
 * consumer waits or has a queue, while it keeps a history, and while it is getting a consumer through an outage.
 *
 * Frames that pile up while the event loop is blocked are delivered in order, unless the feed has `latest`. A snapshot
 * or a new consumer skips them. After a fault of a feed from `share()`, the next consumer starts a new stream.
 */
export class Feed implements AsyncDisposable {
  readonly #source: FeedSource;
  readonly #history: History | undefined;
  #broadcast: Broadcast | undefined;
  #isClosed = false;

  /** @internal */
  constructor(source: FeedSource, history: History | undefined) {
    this.#source = source;
    this.#history = history;
    if (history && !source.signal?.aborted) this.#tuneIn();
  }

  /** What the feed is doing now, and what is wrong if anything is. */
  get status(): FeedStatus {
    return this.#source.status.status;
  }

  /** The milliseconds of frames that it was asked to keep, or 0. */
  get history(): number {
    return this.#history?.milliseconds ?? 0;
  }

  /** The counts so far. */
  get stats(): FeedStats {
    const { frames = [], bytes = 0, overflowed = 0 } = this.#history?.queue ?? {};
    return { outages: this.#source.status.outages, historyFrames: frames.length, historyBytes: bytes, overflowed };
  }

  /**
   * Calls `listener` on each change of state, and returns a function that stops that. What the listener throws becomes
   * a process warning, and the feed goes on.
   */
  onStatus(listener: (status: FeedStatus) => void): () => void {
    if (typeof listener !== 'function') throw new TypeError(`onStatus must be given a function, not ${show(listener)}`);
    return this.#source.status.listen(listener);
  }

  /**
   * A consumer, which joins when it is first read or started. While it is busy, the newest frame is kept for it, or
   * as many as `queue` allows. Those that it does not get count in its `stats.skipped`. All consumers get the same
   * frames: keep them, but do not change or transfer their bytes.
   *
   * @example
   * ```js
   * for await (const frame of feed.frames({ fps: 1 })) console.log(frame.timestamp);
   * ```
   * @throws A `TypeError` or `RangeError` for a bad option, such as `before` on a feed that keeps no history.
   */
  frames(options: FeedOptions = {}): FrameStream {
    const { before, ...plan } = planConsumer(options);
    const history = before > 0 ? this.#history : undefined;
    if (before > 0 && !history) {
      throw new RangeError(`before needs a feed that keeps its frames; open it with { history: ${before} }`);
    }
    const since = process.hrtime.bigint() - toNanoseconds(before);
    const earlier = history && (() => history.since(since));
    return new Consumer({ ...plan, earlier, tuneIn: this.#tuneIn, endedError: this.#source.endedError });
  }

  /**
   * One frame from after the call, as a copy of your own.
   *
   * @example
   * ```js
   * const frame = await feed.snapshot({ settle: 500 });
   * ```
   * @throws A `V4L2Error` that says why no frame came within the feed's `timeout`.
   */
  async snapshot(options: FeedSnapshotOptions = {}): Promise<DeliveredFrame> {
    checkOptions(options, 'The options', ['settle', 'signal']);
    const settle = milliseconds(options.settle ?? 0, 'settle', 0);
    // A stream that starts now has no earlier frames, whatever its timestamps say.
    const since = this.#broadcast?.isOver === false ? process.hrtime.bigint() : 0n;
    const frames = this.frames({ signal: options.signal });
    const frame = await traced(this.inTime(frames, settle, snapshotFrom(frames, since, settle)));
    if (frame) return frame;
    throw this.#source.endedError();
  }

  /** @internal Bounds the wait for a snapshot. A plain stream's own timeout already does. */
  protected inTime<T>(_frames: FrameStream, _settle: number, snapshot: Promise<T>): Promise<T> {
    return snapshot;
  }

  readonly #tuneIn = (): Broadcast => {
    this.#source.signal?.throwIfAborted();
    if (this.#isClosed) throw this.#source.closedError();
    if (this.#broadcast?.isOver !== false) {
      this.#broadcast = new Broadcast(this.#source, this.#broadcast?.end());
      if (this.#history) this.#broadcast.join(this.#history);
    }
    return this.#broadcast;
  };

  /** Ends every consumer, and takes no more. Resolves once the device is free. It can be called twice. */
  async close(): Promise<void> {
    this.#isClosed = true;
    this.#source.status.closed();
    this.#history?.queue.clear();
    await this.#broadcast?.end();
  }

  /** Closes the feed at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

/** The feed of an open device, which ends its consumers on a fault. */
export function shareDevice(channel: Channel, streams: Streams, options: ShareOptions): Feed {
  const plan = planShared(options);
  const source: FeedSource = {
    status: new StatusKeeper(channel.handle.path),
    signal: plan.signal,
    recovers: false,
    stream: (demand) => streams.capture({ ...plan, demand }),
    onClose: (end) => channel.onClose(end),
    endedError: () => endedError(channel),
    closedError: () => channel.error('EPIPE', 'the feed has been closed; share the camera again'),
  };
  return new Feed(source, historyOf(options, false));
}
