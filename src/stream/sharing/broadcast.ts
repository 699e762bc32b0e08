import type { StreamInfo } from '../../model/format.js';
import { type FrameStream, WITHDRAWN } from '../capture.js';
import type { DeliveredFrame } from '../frame.js';
import { type Demand, type StreamStats, staleAfter } from '../source.js';
import { Backlog } from './selection.js';
import type { StatusKeeper } from './status.js';

/** Why a stream ended, where that was not by choice. */
export interface Failure {
  readonly error: unknown;
}

/** Where the frames of a feed come from. */
export interface FeedSource {
  readonly status: StatusKeeper;
  /** Ends the feed for good. Its reason is what consumers reject with. */
  readonly signal?: AbortSignal;
  /** Whether its streams outlast a fault. */
  readonly recovers: boolean;
  /** A new stream of copied frames. */
  stream(demand: Demand): FrameStream;
  /** Calls `end` if the device closes under a stream. Returns a function that calls it off. */
  onClose?(end: () => void): () => void;
  /** The error for a consumer that asks for more after its end. */
  endedError(): Error;
  /** The error for a newcomer to a closed feed. */
  closedError(): Error;
}

/** One of those who share a stream. */
export interface BroadcastMember {
  /** When its present wait began, by `performance.now()`, or `Infinity` if it is not waiting. */
  readonly waitingSince: number;
  /** Whether it wants frames while it is not waiting. */
  readonly collects: boolean;
  /** Gives it a frame, and tells whether it wanted one. */
  offer(step: IteratorYieldResult<DeliveredFrame>): boolean;
  /** Tells it that the stream is over. */
  end(failure?: Failure): unknown;
}

/**
 * One run of a feed's stream, from its first member to its last. It reads for as long as each frame is wanted, so
 * members that have stopped reading cost no work and do not keep the process alive.
 */
export class Broadcast implements Demand {
  /** Whether the frames that wait in the driver are from a time when nobody read. */
  skipsAhead = false;
  /** What the driver chose at first, or undefined if the stream ended before that. */
  readonly #started: Promise<StreamInfo | undefined>;
  readonly #source: FeedSource;
  readonly #stream: FrameStream;
  readonly #members = new Set<BroadcastMember>();
  readonly #detach: (() => void) | undefined;
  readonly #earlierEnd: Promise<void> | undefined;
  #ending: Promise<void> | undefined;
  #isReading = false;
  #lastArrival: number | undefined;

  /** `earlierEnd` is that of the broadcast before, which may still hold the device when this one is called off. */
  constructor(source: FeedSource, earlierEnd?: Promise<void>) {
    this.#source = source;
    this.#earlierEnd = earlierEnd;
    this.#stream = source.stream(this);
    this.#detach = source.onClose?.(() => void this.end());
    source.signal?.addEventListener('abort', this.#abort);
    source.status.setRead(true);
    this.#started = this.#start();
  }

  /** From now on, a newcomer needs a new broadcast, which starts only after this one has stopped. */
  get isOver(): boolean {
    return this.#ending !== undefined;
  }

  get stats(): StreamStats {
    return this.#stream.stats;
  }

  /** What the driver chose last. */
  get info(): StreamInfo | null {
    return this.#source.status.info;
  }

  /** Whether the frame that was last offered can still pass for the present. */
  get isFresh(): boolean {
    return performance.now() - (this.#lastArrival ?? -Infinity) <= staleAfter(this.info?.fps ?? null);
  }

  get waitingSince(): number {
    return Math.min(...Array.from(this.#members, ({ waitingSince }) => waitingSince));
  }

  get isWanted(): boolean {
    return [...this.#members].some(({ collects, waitingSince }) => collects || waitingSince < Infinity);
  }

  /** What the driver chose, once the camera streams. It is undefined if the broadcast ends first. */
  async started(): Promise<StreamInfo | undefined> {
    const first = await this.#started;
    if (!first || this.isOver) return undefined;
    // Such a stream may be between two starts, and have another mode by now.
    return this.#source.recovers ? this.#start() : first;
  }

  join(member: BroadcastMember): void {
    this.#members.add(member);
    if (member.collects) this.demand();
  }

  /** Resolves at once, or if the stream is over, once the device is free. */
  async leave(member: BroadcastMember): Promise<void> {
    this.#members.delete(member);
    await (this.#members.size === 0 ? this.end() : this.#ending);
  }

  /** What a member must pass over to be at the present. If nobody reads, the next read skips it for all. */
  backlog(): Backlog | undefined {
    const { info } = this;
    return this.#isReading && info && this.#lastArrival !== undefined ? new Backlog(info, !this.isFresh) : undefined;
  }

  /** Called when a member starts to wait. */
  demand(): void {
    if (!this.#isReading) void this.#read();
  }

  /** Ends the stream and every member. Resolves once the device is free; never rejects. */
  end(failure?: Failure): Promise<void> {
    if (!this.#ending) {
      const { status, signal } = this.#source;
      this.#detach?.();
      signal?.removeEventListener('abort', this.#abort);
      this.#ending = this.#stream.close().then(() => this.#earlierEnd);
      if (signal?.aborted) status.closed({ error: signal.reason });
      else if (failure) status.failed(failure.error);
      status.setRead(false);
      for (const member of [...this.#members]) member.end(failure);
    }
    return this.#ending;
  }

  readonly #abort = (): void => void this.end({ error: this.#source.signal?.reason });

  #start(): Promise<StreamInfo | undefined> {
    return this.#stream.start().then(
      (info) => (this.#source.status.info = info),
      (error) => void this.end({ error }),
    );
  }

  async #read(): Promise<void> {
    this.#isReading = true;
    this.skipsAhead = true;
    try {
      // The stream reports a failure once, and a failed start goes to `#started`.
      for (let isWanted = (await this.#started) !== undefined; isWanted; ) {
        const step = await this.#stream.next();
        isWanted = step === WITHDRAWN && this.isWanted;
        if (step === WITHDRAWN) continue;
        if (step.done || this.isOver) return void this.end();
        this.skipsAhead = false;
        this.#lastArrival = performance.now();
        this.#source.status.gotFrame();
        for (const member of this.#members) if (member.offer(step)) isWanted = true;
      }
    } catch (error) {
      void this.end({ error });
    } finally {
      this.#isReading = false;
    }
  }
}
