import { isH26x } from '../../model/bitstream.js';
import { MAX_TIMER_MS } from '../../stream/watchdog.js';
import type { Sample } from '../destination.js';
import { recordingError } from '../errors.js';
import type { RecordingEnd, RecordOptions } from '../types.js';
import { FrameFilter, type SkipReason } from './frame-filter.js';
import { checkRecordable } from './frames.js';
import type { InputReader } from './input-reader.js';
import { Timeline } from './timeline.js';

/** How long frames may come that cannot be recorded. Cameras send a key frame as seldom as every ten seconds. */
const PATIENCE_MS = { damaged: 5000, skipped: 30_000, headers: 30_000 };
/** A camera that is slow but sound still gets this many tries. */
const LEAST_REFUSALS = 4;
/** A frame that was taken just before the end arrives a little after it. */
const LATENCY_MS = 100;
/** Timestamps are rounded, so the frame that is due at the very end may seem to come just before it. */
const ROUNDING_SECONDS = 0.0005;

/** Takes the frames that belong in a recording from its source, and decides when the recording is over. */
export class Sampler {
  readonly filter: FrameFilter;
  endedBy: RecordingEnd | undefined;
  /** Where the recording ends, if it was a moment that ended it and not a frame. */
  endSeconds: number | undefined;
  /** What the source threw, or why its frames were given up on. */
  failure: { error: unknown } | undefined;
  readonly #reader: InputReader;
  readonly #path: string;
  readonly #options: RecordOptions;
  readonly #timeline: Timeline;
  readonly #stop = new AbortController();
  #limit = Infinity;
  #taken = 0;
  #refused: { since: number; count: number; last: SkipReason } | undefined;
  #endTimer: NodeJS.Timeout | undefined;
  #waitTimer: NodeJS.Timeout | undefined;
  #interrupt: (() => void) | undefined;

  constructor(reader: InputReader, path: string, options: RecordOptions, isBare: boolean) {
    this.#reader = reader;
    this.#path = path;
    this.#options = options;
    this.#timeline = new Timeline(reader.isStream);
    this.filter = new FrameFilter(isBare);
  }

  /** Aborts when the recording is told to stop, by its signal, its duration or a failure. */
  get stopped(): AbortSignal {
    return this.#stop.signal;
  }

  stop(reason: RecordingEnd | undefined): void {
    if (this.stopped.aborted) return;
    this.endedBy ??= reason;
    const now = this.#timeline.secondsAt();
    if (reason === 'duration') this.endSeconds = this.#limit;
    else if (reason === 'signal' && now !== undefined) this.endSeconds = Math.min(now, this.#limit);
    this.#stop.abort();
    this.#interrupt?.();
  }

  fail(error: unknown): void {
    this.failure ??= { error };
    this.stop(undefined);
  }

  /** It returns and never throws, so that an encoder gives out what it still holds. */
  async *samples(onKeyFrameWait: () => void): AsyncGenerator<Sample> {
    const { count = Infinity, signal } = this.#options;
    try {
      while (this.#taken < count) {
        const step = await this.#read();
        if (!step || step.done) return this.stop('source');
        const usable = this.filter.admit(checkRecordable(step.value));
        if (typeof usable === 'string') {
          if (this.stopped.aborted) return;
          if (usable === 'skipped' && this.#taken === 0) onKeyFrameWait();
          this.#refuse(usable);
          continue;
        }
        this.#endWait();
        const seconds = this.#timeline.place(usable.frame, isH26x(usable.pixelFormat));
        if (this.#taken === 0) this.#begin();
        else if (seconds + ROUNDING_SECONDS >= (this.endSeconds ?? this.#limit)) return this.stop('duration');
        this.#taken++;
        yield { ...usable, seconds };
      }
      this.endedBy ??= 'count';
    } catch (error) {
      // The source may have been given the same signal.
      if (signal?.aborted && error === signal.reason) this.stop('signal');
      else this.fail(error);
    }
  }

  /** Stops the timers, and ends the source. */
  close(): Promise<void> {
    clearTimeout(this.#endTimer);
    clearTimeout(this.#waitTimer);
    return this.#reader.close();
  }

  /** Undefined after the stop, once a stream has given up the frames that it had queued by then. */
  #read(): Promise<IteratorResult<unknown> | undefined> | undefined {
    if (this.stopped.aborted && !(this.#reader.isStream && this.endSeconds !== undefined)) return undefined;
    const patience = this.#patience();
    if (patience !== Infinity) this.#waitTimer ??= setTimeout(() => this.#giveUp(patience), patience);
    return new Promise((resolve, reject) => {
      this.#interrupt = () => setImmediate(resolve, undefined);
      if (this.stopped.aborted) this.#interrupt();
      this.#reader.next().then(resolve, reject);
    });
  }

  /** A feed waits through any outage, so a recording of a fixed length must itself give up on a first frame. */
  #patience(): number {
    const { timeout, duration = Infinity } = this.#options;
    if (timeout !== undefined) return timeout;
    if (!this.#reader.feed || this.#taken > 0 || duration > MAX_TIMER_MS) return Infinity;
    return Math.max(duration, PATIENCE_MS[this.#refused?.last ?? 'damaged']);
  }

  /** A feed that sees nothing wrong has a slow camera, and a longer timeout of its own. */
  #giveUp(patience: number): void {
    if (this.#options.timeout === undefined && !this.#reader.feed?.status.error) this.#waitTimer?.refresh();
    else this.fail(this.#timedOut(patience));
  }

  #refuse(last: SkipReason): void {
    // The wait for a first frame is over, though not the wait for a good one.
    if (!this.#refused && this.#options.timeout === undefined) this.#endWait();
    const { since = performance.now(), count = 0 } = this.#refused ?? {};
    this.#refused = { since, count: count + 1, last };
    const limit = this.#options.timeout ?? PATIENCE_MS[last];
    // On a feed, that is an outage like any other.
    if (this.#reader.feed && this.#taken > 0) return;
    if (count >= LEAST_REFUSALS && performance.now() - since > limit) throw this.#timedOut(limit);
  }

  #endWait(): void {
    clearTimeout(this.#waitTimer);
    [this.#waitTimer, this.#refused] = [undefined, undefined];
  }

  #timedOut(limit: number): Error {
    const time = `${Math.round(limit)} ms`;
    const reason = !this.#refused
      ? `no frame came for ${time}`
      : this.#refused.last === 'damaged'
        ? `only damaged frames came for ${time}; check the cable, or try a smaller size or another format`
        : `no key frame came for ${time}, so nothing could be decoded; shorten the camera's key frame interval`;
    const outage = this.#reader.feed?.status.error ?? undefined;
    return recordingError(
      'ETIMEDOUT',
      this.#path,
      `ETIMEDOUT: ${reason}${outage ? `; ${outage.message}` : ''}`,
      outage,
    );
  }

  #begin(): void {
    const { duration = Infinity, before } = this.#options;
    const lead = before ? Math.max(0, this.#timeline.secondsAt(this.#reader.calledAt) ?? 0) : 0;
    this.#limit = lead + duration / 1000;
    if (duration !== Infinity) this.#stopOnTime();
  }

  /** A timer ends the recording even if no further frame comes, or a write is stuck. */
  #stopOnTime(): void {
    const elapsed = this.#timeline.secondsAt();
    if (elapsed === undefined) return;
    const left = (this.#limit - elapsed) * 1000 + LATENCY_MS;
    const next = left > MAX_TIMER_MS ? () => this.#stopOnTime() : () => this.stop('duration');
    this.#endTimer = setTimeout(next, Math.min(Math.max(left, 1), MAX_TIMER_MS));
  }
}
