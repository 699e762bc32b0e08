import type { BufferQueue } from '../../stream/buffers/queue.js';
import { hasCode } from '../../sys/errors/error.js';
import type { Watcher } from '../../sys/seam.js';
import { watchSteadily } from '../../sys/waiting/steady-watch.js';
import type { CodecNode } from '../node.js';
import { UNSUPPORTED } from '../setup.js';
import { Collector, reclaimInputs } from './collector.js';
import type { CodecEvents } from './events.js';
import { InputSender } from './sender.js';
import type { SourceReader } from './source-reader.js';
import type { CodecStrategy, Queues, StreamContext } from './strategy.js';
import { TimestampMap } from './timestamp-map.js';
import type { Wakeup } from './wakeup.js';

/** Silence after which a driver is taken to be waiting for a command. */
const HOLDING_MS = 100;
/** Silence that stands in for a flag or an event which a driver leaves out. */
const SETTLED_MS = 500;
/** How long a decoder that was told its size is given to announce the stream anyway, as most do. */
const ANNOUNCEMENT_MS = 50;

export interface RunPlan<Item, Result> extends StreamContext {
  readonly node: CodecNode;
  readonly strategy: CodecStrategy<Item, Result>;
  readonly reader: SourceReader<Item>;
  readonly wakeup: Wakeup;
  readonly timeout: number;
}

/**
 * Drives a device from the start of its queues to the end of a drain. A step is taken only once `results` has been
 * emptied, and the source is read only one item ahead of the free buffers, which bounds what is in flight.
 */
export class CodecRun<Item, Result> {
  readonly results: Result[] = [];
  isFinished = false;
  readonly #plan: RunPlan<Item, Result>;
  readonly #events: CodecEvents;
  readonly #timestamps: TimestampMap;
  readonly #sender: InputSender<Item>;
  readonly #input: BufferQueue;
  #collector: Collector<Result> | undefined;
  #watchers: Partial<Record<'read' | 'write' | 'event', Watcher>> = {};
  #stopCommand: 'unsent' | 'sent' | 'unknown' = 'unsent';
  /** Whether a decoder has been asked for its format since it last got data. */
  #hasProbed = false;
  /** Whether a decoder's queue of results was started without an event, and has given no frame yet. */
  #isFormatGuessed = false;
  #firstSentAt: number | undefined;
  #activeAt = performance.now();
  /** Silence counts only up to the last look at the device, since a source may block the event loop after it. */
  #checkedAt = 0;
  /** How long the device may stay silent before there is something to do. */
  #waitLimit = 0;
  #supplying: Promise<void> | undefined;
  #failure: { error: unknown } | undefined;

  constructor(plan: RunPlan<Item, Result>, { input, output }: Queues<Item, Result>, events: CodecEvents) {
    this.#plan = plan;
    this.#events = events;
    this.#timestamps = new TimestampMap(plan.stats, !plan.strategy.hasUnalignedItems);
    this.#sender = new InputSender(input, plan.reader, this.#timestamps);
    this.#input = input.queue;
    this.#collector = output && new Collector(output, this.#timestamps);
  }

  get #isDecoder(): boolean {
    return this.#plan.strategy.startResults !== undefined;
  }

  get #isDraining(): boolean {
    const hasEndedUnasked = !this.#isDecoder && this.#collector?.hasEnded === true;
    return this.#plan.reader.isOver || this.#sender.wasRefused || hasEndedUnasked;
  }

  /** Does one thing that can be done now. */
  async step(): Promise<void> {
    await this.#supplying;
    this.#plan.wakeup.reset();
    this.#waitLimit = 0;
    this.#checkedAt = performance.now();
    // Nothing can be collected while another call holds the driver's lock, so that time does not count as silence.
    if (this.#plan.node.channel.handle.lock?.isHeld) this.#activeAt = this.#checkedAt;
    if (!this.#timestamps.isEmpty) this.#collect();
    if (this.results.length > 0) return this.#supplyMeanwhile();
    if (this.#failure) throw this.#failure.error;
    this.#waitLimit = Infinity;
    if ((await this.#supply()) || (await this.#followFormat()) || (await this.#drain())) {
      this.#activeAt = performance.now();
      this.#waitLimit = 0;
      return;
    }
    // A device may hold items back until it gets more, so there is no timeout while the source is awaited.
    const isAwaited = this.#isDraining || this.#sender.isBlocked;
    if (this.#waitLimit === Infinity && isAwaited && this.#isSilentFor(this.#plan.timeout)) {
      const { node, timeout } = this.#plan;
      const reason = `the ${node.info.kind} did nothing for ${Math.round(timeout)} ms; see the kernel log, or raise the timeout option`;
      throw node.channel.error('ETIMEDOUT', reason, { syscall: 'poll' });
    }
  }

  /** Resolves when another step is due. */
  async wait(): Promise<void> {
    if (this.#waitLimit === 0 || this.#plan.wakeup.isNotified) return;
    // An empty queue polls as an error, and one that has ended polls as ready, so neither is watched.
    if (this.#input.queued > 0) this.#watch('write', this.#collect);
    if (this.#collector?.hasEnded === false) this.#watch('read', this.#collect);
    this.#watch('event', () => this.#events.read() || this.#collect());
    await this.#plan.wakeup.sleep(this.#waitLimit);
    for (const watcher of Object.values(this.#watchers)) watcher.rest();
  }

  #watch(interest: 'read' | 'write' | 'event', serve: () => boolean): void {
    this.#watchers[interest] ??= watchSteadily(this.#plan.node.channel.handle, interest, serve);
    this.#watchers[interest].wait();
  }

  /** Takes whatever the driver has ready, and tells whether there was anything. */
  readonly #collect = (): boolean => {
    let hasProgress = true;
    try {
      const hasResults = this.#collector?.collect(this.results) ?? false;
      const hasRoom = reclaimInputs(this.#input, this.#timestamps);
      if (hasRoom) this.#hasProbed = false;
      if (this.results.length > 0) this.#isFormatGuessed = false;
      // Events are read after the buffers, since they tell whether a last buffer means a new format or the end.
      const needsEvents = this.#collector?.hasEnded !== false || this.#isDraining;
      hasProgress = (needsEvents && this.#events.read()) || hasResults || hasRoom;
    } catch (error) {
      this.#failure ??= { error };
    }
    if (hasProgress) {
      this.#activeAt = performance.now();
      this.#plan.wakeup.notify();
    }
    return hasProgress;
  };

  #isSilentFor(milliseconds: number): boolean {
    return this.#hasPassed(this.#activeAt + milliseconds);
  }

  /** If that time has not come yet, the next wait ends when it does. */
  #hasPassed(time: number): boolean {
    const left = time - this.#checkedAt;
    if (left > 0) this.#waitLimit = Math.min(this.#waitLimit, left);
    return left <= 0;
  }

  async #supply(): Promise<boolean> {
    const isQuick = this.#input.queued === 0 && !this.#plan.node.channel.handle.lock?.isHeld;
    const hasRefilled = await this.#collector?.refill(isQuick);
    const hasSent = await this.#sender.send();
    if (hasSent) {
      this.#hasProbed = false;
      this.#firstSentAt ??= performance.now();
    }
    return hasRefilled || hasSent;
  }

  /** Gives the device its next work while the consumer has the results. */
  #supplyMeanwhile(): void {
    if (this.#failure) return;
    this.#supplying = this.#supply().then(
      () => {
        this.#activeAt = performance.now();
      },
      (error) => {
        this.#failure ??= { error };
      },
    );
  }

  /** Starts a decoder's queue of results: after the first header, and after each change. */
  async #followFormat(): Promise<boolean> {
    const { startResults } = this.#plan.strategy;
    if (!startResults || this.#timestamps.isEmpty || !this.#areResultsDue()) return false;
    const old = this.#collector;
    const isAnnounced = this.#events.hasSourceChanged;
    this.#isFormatGuessed = !isAnnounced;
    this.#collector = undefined;
    this.#events.hasSourceChanged = false;
    // Stopping the queue cancels a drain on some drivers. mediatek tells the new format only afterwards.
    this.#stopCommand = 'unsent';
    await old?.output.queue.stop();
    const output = await startResults(this.#plan, isAnnounced);
    this.#collector = output && new Collector(output, this.#timestamps);
    this.#hasProbed = true;
    return true;
  }

  #areResultsDue(): boolean {
    const { hasSourceChanged, tellsOfSourceChanges } = this.#events;
    if (!this.#collector) {
      if (hasSourceChanged || this.#hasProbed) return hasSourceChanged;
      // s5p-mfc never announces the first header, and a Raspberry Pi does not if it was told the right size.
      const limit = this.#plan.strategy.isSizeKnown ? ANNOUNCEMENT_MS : SETTLED_MS;
      return !tellsOfSourceChanges || this.#hasPassed((this.#firstSentAt ?? Infinity) + limit);
    }
    if (hasSourceChanged) {
      // mediatek flags no last buffer at a change, and no driver needs to at the first header.
      return this.#collector.hasEnded || this.#isSilentFor(this.#isFormatGuessed ? HOLDING_MS : SETTLED_MS);
    }
    // An end mark in the stream stops the decoder too, and more may follow it.
    return this.#collector.hasEnded && this.#stopCommand !== 'sent' && this.#isSilentFor(SETTLED_MS);
  }

  async #drain(): Promise<boolean> {
    const { strategy } = this.#plan;
    if (!this.#isDraining || this.#events.hasSourceChanged) return false;
    const isIdle = this.#input.queued === 0;
    if (this.#collector?.hasEnded === false && this.#stopCommand === 'unsent' && !this.#timestamps.isEmpty) {
      // The stop command is sent as late as possible, since a change of resolution cancels it.
      if (strategy.stop && !(isIdle && this.#timestamps.pending === 0) && !this.#isSilentFor(HOLDING_MS)) return false;
      this.#events.hasStreamEnded = false;
      this.#stopCommand = (await this.#sendStop()) ? 'sent' : 'unknown';
      return true;
    }
    this.isFinished = this.#isDrained(isIdle);
    if (this.isFinished) this.#timestamps.finish();
    return this.isFinished;
  }

  async #sendStop(): Promise<boolean> {
    try {
      return (await this.#plan.strategy.stop?.()) !== undefined;
    } catch (error) {
      // EBUSY says that an earlier drain goes on.
      if (hasCode(error, 'EBUSY', ...UNSUPPORTED)) return error.code === 'EBUSY';
      throw error;
    }
  }

  #isDrained(isIdle: boolean): boolean {
    if (this.#timestamps.isEmpty) return true;
    if (!this.#collector) return isIdle && this.#hasProbed;
    if (this.#collector.hasEnded) {
      // s5p-mfc flags the last buffer before it tells of a change, but then it still has packets.
      return !this.#isDecoder || (this.#stopCommand === 'sent' && (isIdle || this.#isSilentFor(SETTLED_MS)));
    }
    if (!isIdle) return false;
    const hasAllResults = !this.#isDecoder && this.#timestamps.pending === 0;
    if (this.#stopCommand === 'unknown') return hasAllResults || (this.#isDecoder && this.#isSilentFor(SETTLED_MS));
    // The encoder of s5p-mfc flags no last buffer. The event alone is no end, as it can come before the last results.
    return (hasAllResults || this.#events.hasStreamEnded) && this.#isSilentFor(SETTLED_MS);
  }

  /** Ends both queues, even if the driver fails or is gone. It runs in a turn of the device. */
  async stop(): Promise<void> {
    await this.#supplying;
    for (const watcher of Object.values(this.#watchers)) watcher.close();
    try {
      // The input goes first. Stopping it during a drain leaves state that only stopping the output clears.
      await this.#input.stop();
    } finally {
      await this.#collector?.output.queue.stop();
    }
  }
}
