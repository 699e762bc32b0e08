import type { StreamInfo } from '../../model/format.js';
import type { Channel } from '../../sys/channel.js';
import type { FrameStream } from '../capture.js';
import type { DeliveredFrame } from '../frame.js';
import { type StreamStats, staleAfter } from '../source.js';

/** Why a stream ended, where that was not by choice. */
export interface Failure {
  readonly error: unknown;
}

/** Where the frames of a feed come from. */
export interface FeedSource {
  readonly channel: Channel;
  readonly signal?: AbortSignal;
  /** A new stream of copied frames, which behaves as with `latest` whenever `skipsAhead` says so. */
  stream(skipsAhead: () => boolean): FrameStream;
}

/** One of those who share a stream. */
export interface Member {
  /** Gives it a frame, and tells whether it was waiting for one. */
  offer(step: IteratorYieldResult<DeliveredFrame>): boolean;
  /** Tells it that the stream is over. It must then leave. */
  end(failure?: Failure): unknown;
}

/**
 * One run of a feed's stream, from its first member to its last. It reads for as long as each frame finds somebody
 * waiting, so members that have stopped reading cost no work and do not keep the process alive.
 */
export class Broadcast {
  /** What the driver chose, or undefined if the stream ended first. */
  readonly started: Promise<StreamInfo | undefined>;
  readonly #stream: FrameStream;
  readonly #members = new Set<Member>();
  readonly #detach: () => void;
  readonly #earlierEnd: Promise<void> | undefined;
  #ending: Promise<void> | undefined;
  #isReading = false;
  /** Whether the frames that wait in the driver may be older than somebody should see. */
  #isBehind = false;
  #lastArrival = 0;
  #staleAfter = 0;

  /** `earlierEnd` is that of the broadcast before, which may still hold the device when this one is called off. */
  constructor({ channel, signal, stream }: FeedSource, earlierEnd?: Promise<void>) {
    this.#earlierEnd = earlierEnd;
    this.#stream = stream(() => this.#isBehind);
    this.#detach = channel.onCloseOrAbort(signal, (failure) => void this.end(failure));
    this.started = this.#stream.start().then(
      (info) => {
        this.#staleAfter = staleAfter(info.fps);
        return info;
      },
      (error) => void this.end({ error }),
    );
  }

  /** From now on, a newcomer needs a new broadcast. Its start takes a turn after this one's stop. */
  get isOver(): boolean {
    return this.#ending !== undefined;
  }

  get stats(): StreamStats {
    return this.#stream.stats;
  }

  /** Whether the frame that was last offered can still pass for the present. */
  get isFresh(): boolean {
    return performance.now() - this.#lastArrival <= this.#staleAfter;
  }

  join(member: Member): void {
    this.#members.add(member);
    this.skipAhead();
  }

  /** Resolves at once, or if the stream is over, once the device is free. */
  async leave(member: Member): Promise<void> {
    this.#members.delete(member);
    await (this.#members.size === 0 ? this.end() : this.#ending);
  }

  /** Makes the next frame the newest that there is. */
  skipAhead(): void {
    this.#isBehind = true;
  }

  /** Called when a member starts to wait. */
  demand(): void {
    if (!this.#isReading) void this.#read();
  }

  /** Ends the stream and every member. Resolves once the device is free; never rejects. */
  end(failure?: Failure): Promise<void> {
    if (!this.#ending) {
      this.#detach();
      this.#ending = this.#stream.close().then(() => this.#earlierEnd);
      for (const member of [...this.#members]) member.end(failure);
    }
    return this.#ending;
  }

  async #read(): Promise<void> {
    this.#isReading = true;
    this.skipAhead();
    try {
      // The stream reports a failure once, and a failed start goes to `started`.
      for (let isWanted = (await this.started) !== undefined; isWanted; ) {
        const step = await this.#stream.next();
        if (step.done) return void this.end();
        this.#isBehind = false;
        this.#lastArrival = performance.now();
        isWanted = false;
        for (const member of this.#members) if (member.offer(step)) isWanted = true;
      }
    } catch (error) {
      void this.end({ error });
    } finally {
      this.#isReading = false;
    }
  }
}
