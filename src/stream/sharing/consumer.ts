import type { StreamInfo } from '../../model/format.js';
import type { Channel } from '../../sys/channel.js';
import { CallSite } from '../../sys/errors/call-site.js';
import { copyOf, V4L2Error } from '../../sys/errors/error.js';
import type { FrameStream } from '../capture.js';
import { ClosableIterator } from '../closable.js';
import type { DeliveredFrame } from '../frame.js';
import { endedError } from '../session.js';
import type { StreamStats } from '../source.js';
import type { Broadcast, Failure, Member } from './broadcast.js';

type Step = IteratorResult<DeliveredFrame, undefined>;

const NO_FRAMES: StreamStats = { delivered: 0, dropped: 0, damaged: 0, skipped: 0 };

/** One reader of a feed. It holds at most one frame, the newest, and shares the life of a plain stream. */
export class Consumer extends ClosableIterator<DeliveredFrame> implements FrameStream, Member {
  readonly #channel: Channel;
  readonly #tuneIn: () => Broadcast;
  readonly #signal: AbortSignal | undefined;
  readonly #site = new CallSite();
  readonly #readers: ((step: Step | Promise<never>) => void)[] = [];
  #broadcast: Broadcast | undefined;
  #held: Step | undefined;
  #ending: Promise<void> | undefined;
  #failure: Failure | undefined;
  #offered = 0;
  #delivered = 0;
  /** The counts of the shared stream before this consumer's time, and at its end. */
  #before = NO_FRAMES;
  #final: StreamStats | undefined;
  #markEnded = (): void => {};
  readonly #ended = new Promise<undefined>((resolve) => {
    this.#markEnded = () => resolve(undefined);
  });

  /** `tuneIn` gives the running broadcast, or starts one, or throws. */
  constructor(channel: Channel, tuneIn: () => Broadcast, signal?: AbortSignal) {
    super();
    this.#channel = channel;
    this.#tuneIn = tuneIn;
    this.#signal = signal;
  }

  get stats(): StreamStats {
    const shared = this.#final ?? this.#broadcast?.stats ?? NO_FRAMES;
    const missed = this.#offered - this.#delivered - (this.#held ? 1 : 0);
    return {
      delivered: this.#delivered,
      dropped: shared.dropped - this.#before.dropped,
      damaged: shared.damaged - this.#before.damaged,
      skipped: shared.skipped - this.#before.skipped + missed,
    };
  }

  async start(): Promise<StreamInfo> {
    // The broadcast may be slow to start, and this consumer can end meanwhile.
    const info = await Promise.race([this.#join()?.started, this.#ended]);
    if (info && !this.#ending) return structuredClone(info);
    await this.#ending;
    return this.#site.rejection((this.#takeFailure() ?? { error: endedError(this.#channel) }).error);
  }

  next(): Promise<Step> {
    const broadcast = this.#broadcast ?? this.#join();
    const held = this.#held;
    if (held) {
      this.#held = undefined;
      if (broadcast?.isFresh) {
        this.#delivered++;
        return Promise.resolve(held);
      }
      broadcast?.skipAhead();
    }
    if (this.#ending) void this.#ending.then(() => this.#dismissReaders());
    else broadcast?.demand();
    return new Promise(this.#wait);
  }

  readonly #wait = (resolve: (step: Step | Promise<never>) => void): void => {
    this.#readers.push(resolve);
  };

  offer(step: IteratorYieldResult<DeliveredFrame>): boolean {
    if (this.#offered++ === 0) {
      // What was lost on the way to its first frame is from before its time.
      this.#before = { ...(this.#broadcast as Broadcast).stats, damaged: this.#before.damaged };
    }
    const reader = this.#readers.shift();
    if (!reader) {
      this.#held = step;
      return false;
    }
    this.#delivered++;
    reader(step);
    return true;
  }

  /** Waiting reads settle once it has left, so for the last consumer, once the device is free. */
  end(failure?: Failure): Promise<void> {
    if (!this.#ending) {
      this.#failure = failure;
      this.#held = undefined;
      this.#final = this.#broadcast?.stats;
      this.#signal?.removeEventListener('abort', this.#abort);
      this.#ending = Promise.resolve(this.#broadcast?.leave(this)).then(() => this.#dismissReaders());
      this.#markEnded();
    }
    return this.#ending;
  }

  readonly #abort = (): void => void this.end({ error: this.#signal?.reason });

  #join(): Broadcast | undefined {
    if (this.#broadcast || this.#ending) return this.#broadcast;
    try {
      this.#signal?.throwIfAborted();
      this.#broadcast = this.#tuneIn();
      this.#broadcast.join(this);
      this.#before = this.#broadcast.stats;
      this.#signal?.addEventListener('abort', this.#abort);
    } catch (error) {
      void this.end({ error });
    }
    return this.#broadcast;
  }

  /** The failure, if it has not been reported yet. A fault is copied, so that its stack can show this consumer. */
  #takeFailure(): Failure | undefined {
    const failure = this.#failure;
    this.#failure = undefined;
    return failure?.error instanceof V4L2Error ? { error: copyOf(failure.error) } : failure;
  }

  #dismissReaders(): void {
    for (const reader of this.#readers.splice(0)) {
      const failure = this.#takeFailure();
      reader(failure ? this.#site.rejection(failure.error) : { done: true, value: undefined });
    }
  }

  close(): Promise<void> {
    return this.end();
  }
}
