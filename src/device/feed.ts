import { abortSignal, checkOptions } from '../model/arguments.js';
import type { FrameStream } from '../stream/capture.js';
import type { DeliveredFrame } from '../stream/frame.js';
import { endedError } from '../stream/session.js';
import { Broadcast, type FeedSource } from '../stream/sharing/broadcast.js';
import { Consumer } from '../stream/sharing/consumer.js';
import { snapshotFrom } from '../stream/sharing/snapshot.js';
import type { Channel } from '../sys/channel.js';
import { traced } from '../sys/errors/call-site.js';
import { type CaptureOptions, milliseconds, planCapture } from './streaming/stream-options.js';
import type { Streams } from './streaming/streams.js';

/** Options that hand out the driver's buffers, which one slow consumer could then keep from all the others. */
const LENDING = ['zeroCopy', 'exportDmabuf', 'dmabufs'] as const;

/** Options of `share()`. */
export interface ShareOptions extends Omit<CaptureOptions, (typeof LENDING)[number] | 'memory'> {
  /** The default is `'mmap'`, or `'read'` on a device that cannot stream. */
  memory?: 'mmap' | 'userptr' | 'read';
}

/** Options of a feed's `frames()`. The mode belongs to `share()`. */
export interface FeedOptions {
  /** Ends this consumer alone, which rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** Options of a feed's `snapshot()`. */
export interface FeedSnapshotOptions extends FeedOptions {
  /** Milliseconds of frames to throw away first, while automatic exposure settles. The default is 0. */
  settle?: number;
}

function sourceOf(channel: Channel, streams: Streams, options: ShareOptions): FeedSource {
  const plan = planCapture(options);
  const lending = LENDING.find((name) => (options as CaptureOptions)[name]);
  if (lending) throw new TypeError(`A feed takes no ${lending}, as its frames outlive their buffers; use frames()`);
  return {
    channel,
    signal: plan.signal,
    stream: (skipsAhead) =>
      streams.capture({
        ...plan,
        get latest() {
          return plan.latest || skipsAhead();
        },
      }),
  };
}

/** One stream for any number of consumers, from `share()`. It runs from the first consumer's start to the last one's end. */
export class Feed implements AsyncDisposable {
  readonly #source: FeedSource;
  #broadcast: Broadcast | undefined;
  #isClosed = false;

  /** @internal */
  constructor(channel: Channel, streams: Streams, options: ShareOptions) {
    this.#source = sourceOf(channel, streams, options);
  }

  /**
   * A consumer, which joins when it is first read. If it is slow it gets the newest frame, and counts the rest as
   * `skipped`. All consumers get the same frames: keep them, but do not change or transfer their bytes.
   */
  frames(options: FeedOptions = {}): FrameStream {
    checkOptions(options, 'The options', ['signal']);
    return new Consumer(this.#source.channel, this.#tuneIn, abortSignal(options.signal));
  }

  /** One frame from after the call, as a copy of your own. */
  async snapshot(options: FeedSnapshotOptions = {}): Promise<DeliveredFrame> {
    checkOptions(options, 'The options', ['settle', 'signal']);
    const settle = milliseconds(options.settle ?? 0, 'settle', 0);
    // A stream that starts now has no earlier frames, whatever its timestamps say.
    const since = this.#broadcast?.isOver === false ? process.hrtime.bigint() : 0n;
    const frame = await traced(snapshotFrom(this.frames({ signal: options.signal }), since, settle));
    if (frame) return frame;
    throw endedError(this.#source.channel);
  }

  readonly #tuneIn = (): Broadcast => {
    const { channel, signal } = this.#source;
    signal?.throwIfAborted();
    if (this.#isClosed) throw channel.error('EPIPE', 'the feed has been closed; share the camera again');
    if (this.#broadcast?.isOver !== false) this.#broadcast = new Broadcast(this.#source, this.#broadcast?.end());
    return this.#broadcast;
  };

  /** Ends every consumer, and takes no more. Resolves once the device is free. It can be called twice. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#broadcast?.end();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
