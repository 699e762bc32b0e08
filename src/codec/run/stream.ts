import { milliseconds } from '../../device/streaming/stream-options.js';
import { abortSignal, checkOptions, integer, optional } from '../../model/arguments.js';
import { ClosableIterator, type Step } from '../../stream/closable.js';
import { CallSite } from '../../sys/errors/call-site.js';
import type { CodecNode } from '../node.js';
import { CodecRun, type RunPlan } from './codec-run.js';
import { CodecEvents } from './events.js';
import { SourceReader } from './source-reader.js';
import type { CodecStrategy } from './strategy.js';
import type { CodecStats } from './timestamp-map.js';
import { Wakeup } from './wakeup.js';

/** Options of `encode()`, `decode()` and `convert()`. */
export interface CodecStreamOptions {
  /** How many buffers to ask for on each side. The default is 4, and a driver that needs more gets more. */
  buffers?: number;
  /** Milliseconds that the device may do nothing while it has work, or `Infinity`. The default is 5 seconds. */
  timeout?: number;
  /** Ends the stream without draining it. It rejects with the signal's reason. */
  signal?: AbortSignal;
}

/**
 * The results of a codec. It starts when first read, and reads its source only as fast as it is read itself. However it
 * ends, it closes the source first. A generator that is stuck in an `await` cannot be closed, and is given a second.
 */
export interface CodecStream<T> extends AsyncIterableIterator<T>, AsyncDisposable {
  /** The counts so far. */
  readonly stats: CodecStats;
  /** Ends the stream without draining it. Resolves once the codec is free. */
  close(): Promise<void>;
}

const DEFAULT_BUFFERS = 4;
/** `VIDEO_MAX_FRAME`, which every queue allows. */
const MAX_BUFFERS = 32;
const DEFAULT_TIMEOUT_MS = 5000;

/** Makes one run after another until the source ends. It reports its end only after all is released, and a failure once. */
export class ResultStream<Item, Result> extends ClosableIterator<Result> implements CodecStream<Result> {
  readonly #plan: RunPlan<Item, Result>;
  readonly #signal: AbortSignal | undefined;
  readonly #results: AsyncGenerator<Result, undefined>;
  readonly #site = new CallSite();
  #release: (() => void) | undefined;
  #ending: Promise<void> | undefined;
  #failure: { error: unknown } | undefined;

  /** `claim` takes the codec for this stream, and gives a function that frees it. */
  constructor(
    node: CodecNode,
    strategy: CodecStrategy<Item, Result>,
    source: unknown,
    options: CodecStreamOptions,
    private readonly claim: () => () => void,
  ) {
    super();
    checkOptions(options, 'The options', ['buffers', 'timeout', 'signal']);
    const buffers = optional(options.buffers, (count) => integer(count, 'buffers', 1, MAX_BUFFERS)) ?? DEFAULT_BUFFERS;
    const { timeout = DEFAULT_TIMEOUT_MS } = options;
    if (timeout !== Infinity) milliseconds(timeout, 'timeout', 1);
    this.#signal = abortSignal(options.signal);
    const stats = { taken: 0, imported: 0, delivered: 0, damaged: 0 };
    const wakeup = new Wakeup();
    this.#plan = {
      node,
      strategy,
      buffers,
      timeout,
      stats,
      wakeup,
      reader: new SourceReader(source, strategy, stats, wakeup.notify),
    };
    this.#results = this.#run();
  }

  get stats(): CodecStats {
    return { ...this.#plan.stats };
  }

  async *#run(): AsyncGenerator<Result, undefined> {
    const { node, strategy, reader, wakeup, stats } = this.#plan;
    this.#signal?.throwIfAborted();
    this.#release = this.claim();
    this.#signal?.addEventListener('abort', this.#abort);
    while (!this.#ending && !reader.isOver) {
      void reader.ask();
      if (reader.next) yield* this.#runOnce(reader.next.item);
      else await wakeup.sleep();
    }
    if (this.#ending) return;
    // What came before a failure of the source has been drained by now.
    if (reader.failure) throw reader.failure.error;
    if (stats.taken === 0 || stats.delivered > 0) return;
    if (strategy.startResults) {
      const reason = 'the decoder found no picture in the stream; check the codec and the pixel format asked for';
      throw node.channel.error('EBADMSG', reason);
    }
    const reason = `the ${node.info.kind} gave nothing for its ${stats.taken} frames; they were damaged, or it failed on them`;
    throw node.channel.error('EIO', reason);
  }

  async *#runOnce(first: Item): AsyncGenerator<Result, undefined> {
    const plan = this.#plan;
    const { channel } = plan.node;
    const events = new CodecEvents(plan.node, plan.wakeup.notify);
    let started: CodecRun<Item, Result> | undefined;
    try {
      const run = await channel.turn(async () => {
        started = new CodecRun(plan, await plan.strategy.start(first, plan), events);
        // Starting may open the node again, which ends all subscriptions. No event comes before the first item.
        await events.subscribe();
        return started;
      });
      while (!run.isFinished && !this.#ending) {
        await run.step();
        for (const result of run.results.splice(0)) {
          if (this.#ending) return;
          plan.stats.delivered++;
          yield result;
        }
        if (!this.#ending) await run.wait();
      }
    } catch (error) {
      // It is noted here, so that a failure to stop cannot take its place.
      const explained = (await plan.strategy.explain?.(error)) ?? error;
      this.#failure ??= plan.reader.failure ?? { error: explained };
      throw error;
    } finally {
      await channel.turn(async () => started?.stop()).finally(() => channel.turn(() => events.close()));
    }
  }

  readonly #abort = (): void => {
    this.#failure ??= { error: this.#signal?.reason };
    void this.close();
  };

  async next(): Promise<Step<Result>> {
    try {
      const step = await this.#results.next();
      if (!step.done) return step;
    } catch (error) {
      this.#failure ??= { error };
    }
    await this.close();
    const failure = this.#failure;
    this.#failure = undefined;
    if (failure) return this.#site.rejection(failure.error);
    return { done: true, value: undefined };
  }

  close(): Promise<void> {
    this.#ending ??= this.#end();
    return this.#ending;
  }

  async #end(): Promise<void> {
    this.#signal?.removeEventListener('abort', this.#abort);
    this.#plan.wakeup.notify();
    // The queues first, as the device may be reading the source's memory.
    await this.#results.return(undefined).catch(() => {});
    await this.#plan.reader.close();
    this.#release?.();
  }
}
