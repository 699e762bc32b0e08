import type { StreamInfo } from '../../model/format.js';
import { CallSite } from '../../sys/errors/call-site.js';
import { copyOf, V4L2Error } from '../../sys/errors/error.js';
import type { FrameStream } from '../capture.js';
import { takenAt } from '../clock.js';
import { ClosableIterator, type Step } from '../closable.js';
import type { DeliveredFrame } from '../frame.js';
import type { StreamStats } from '../source.js';
import type { Broadcast, BroadcastMember, Failure } from './broadcast.js';
import type { FrameQueue } from './frame-queue.js';
import type { Backlog, RateLimit } from './selection.js';

const NO_FRAMES: StreamStats = { delivered: 0, dropped: 0, damaged: 0, skipped: 0 };

/** What a consumer is made from. */
export interface ConsumerPlan {
  /** Gives the running broadcast, or starts one, or throws. */
  tuneIn(): Broadcast;
  endedError(): Error;
  /** The frames of the history that it starts with. */
  earlier?: () => DeliveredFrame[];
  /** Where frames wait while it is busy. Without one, only the newest does. */
  readonly queue?: FrameQueue;
  readonly rate?: RateLimit;
  readonly signal?: AbortSignal;
}

/** One reader of a feed. It starts, ends and fails as a plain stream does. */
export class Consumer extends ClosableIterator<DeliveredFrame> implements FrameStream, BroadcastMember {
  waitingSince = Infinity;
  readonly collects: boolean;
  readonly #plan: ConsumerPlan;
  readonly #site = new CallSite();
  readonly #readers: ((step: Step<DeliveredFrame> | Promise<never>) => void)[] = [];
  #broadcast: Broadcast | undefined;
  #backlog: Backlog | undefined;
  #earlier: DeliveredFrame[] = [];
  #newest: DeliveredFrame | undefined;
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

  constructor(plan: ConsumerPlan) {
    super();
    this.#plan = plan;
    this.collects = plan.queue !== undefined;
  }

  get stats(): StreamStats {
    const shared = this.#final ?? this.#broadcast?.stats ?? NO_FRAMES;
    const kept = this.#earlier.length + (this.#plan.queue?.frames.length ?? 0) + (this.#newest ? 1 : 0);
    return {
      delivered: this.#delivered,
      dropped: shared.dropped - this.#before.dropped,
      damaged: shared.damaged - this.#before.damaged,
      skipped: shared.skipped - this.#before.skipped + this.#offered - this.#delivered - kept,
    };
  }

  async start(): Promise<StreamInfo> {
    // The broadcast may be slow to start, and this consumer can end meanwhile.
    const info = await Promise.race([this.#join()?.started(), this.#ended]);
    if (info && !this.#ending) return structuredClone(info);
    await this.#ending;
    return this.#site.rejection((this.#takeFailure() ?? { error: this.#plan.endedError() }).error);
  }

  next(): Promise<Step<DeliveredFrame>> {
    const broadcast = this.#broadcast ?? this.#join();
    const value = this.#earlier.shift() ?? this.#plan.queue?.shift() ?? this.#takeNewest();
    if (value) {
      this.#delivered++;
      return Promise.resolve({ done: false, value });
    }
    if (this.#readers.length === 0) this.waitingSince = performance.now();
    if (this.#ending) void this.#ending.then(() => this.#dismissReaders());
    else broadcast?.demand();
    return new Promise(this.#wait);
  }

  readonly #wait = (resolve: (step: Step<DeliveredFrame> | Promise<never>) => void): void => {
    this.#readers.push(resolve);
  };

  /** The frame that came while it was busy, if that can still pass for the present. */
  #takeNewest(): DeliveredFrame | undefined {
    const frame = this.#newest;
    if (!frame) return undefined;
    this.#newest = undefined;
    if (!this.#broadcast?.isFresh) {
      this.#backlog = this.#broadcast?.backlog();
      return undefined;
    }
    this.#plan.rate?.take(frame);
    return frame;
  }

  offer(step: IteratorYieldResult<DeliveredFrame>): boolean {
    const { queue, rate } = this.#plan;
    const broadcast = this.#broadcast as Broadcast;
    const isWanted = this.collects || this.#readers.length > 0;
    if (this.#backlog?.includes(step.value)) return isWanted;
    this.#backlog = undefined;
    // What was lost on the way to its first frame is from before its time.
    if (this.#offered++ === 0) this.#before = { ...broadcast.stats, damaged: this.#before.damaged };
    // A recorder may read it long after, so a frame without a usable timestamp is given its time now.
    if (queue) takenAt(step.value);
    if (rate && !rate.isDue(step.value, broadcast.info)) return isWanted;
    if (!isWanted) {
      this.#newest = step.value;
      return false;
    }
    rate?.take(step.value);
    const reader = this.#readers.shift();
    if (this.#readers.length === 0) this.waitingSince = Infinity;
    if (reader) this.#delivered++;
    if (reader) reader(step);
    else queue?.push(step.value);
    return true;
  }

  /**
   * Waiting reads settle once it has left, so for the last consumer, once the device is free. After a fault of the
   * device, the frames in its queue can still be read.
   */
  end(failure?: Failure): Promise<void> {
    if (!(failure?.error instanceof V4L2Error)) {
      this.#earlier = [];
      this.#plan.queue?.clear();
    }
    if (!this.#ending) {
      this.#failure = failure;
      this.#newest = undefined;
      this.#final = this.#broadcast?.stats;
      this.#plan.signal?.removeEventListener('abort', this.#abort);
      this.#ending = Promise.resolve(this.#broadcast?.leave(this)).then(() => this.#dismissReaders());
      this.#markEnded();
    }
    return this.#ending;
  }

  readonly #abort = (): void => void this.end({ error: this.#plan.signal?.reason });

  #join(): Broadcast | undefined {
    if (this.#broadcast || this.#ending) return this.#broadcast;
    const { tuneIn, earlier, signal } = this.#plan;
    try {
      signal?.throwIfAborted();
      const broadcast = tuneIn();
      this.#broadcast = broadcast;
      this.#before = broadcast.stats;
      if (earlier) this.#startWith(earlier(), broadcast);
      else this.#backlog = broadcast.backlog();
      broadcast.join(this);
      signal?.addEventListener('abort', this.#abort);
    } catch (error) {
      void this.end({ error });
    }
    return this.#broadcast;
  }

  #startWith(frames: DeliveredFrame[], { info }: Broadcast): void {
    const { rate } = this.#plan;
    this.#offered = frames.length;
    for (const frame of frames) {
      if (rate && !rate.isDue(frame, info)) continue;
      rate?.take(frame);
      this.#earlier.push(frame);
    }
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
