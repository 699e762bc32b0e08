import type { QueueBuffer } from '../../stream/buffers/queue.js';
import type { SourceReader } from './source-reader.js';
import type { FilledBuffer, InputQueue } from './strategy.js';
import type { TimestampMap } from './timestamp-map.js';

/** Moves a source's items into the input queue. */
export class InputSender<Item> {
  /** Whether the queue has refused an item, which stays in the reader for the next run. */
  wasRefused = false;
  #loaded: (FilledBuffer & { readonly timestamp: bigint; readonly stamp: number }) | undefined;

  constructor(
    readonly input: InputQueue<Item>,
    private readonly reader: SourceReader<Item>,
    private readonly timestamps: TimestampMap,
  ) {}

  get isBorrowing(): boolean {
    return this.input.borrows && this.input.queue.queued > 0;
  }

  /** Whether it can go on only when the device gives a buffer back. */
  get isBlocked(): boolean {
    const { queued, buffers } = this.input.queue;
    return this.isBorrowing || (queued === buffers.length && this.reader.next !== undefined);
  }

  /** Sends one buffer, or at the start all that are ready, and tells whether there was anything to do. */
  send(): Promise<boolean> {
    return this.input.queue.hasStarted ? this.#sendOne() : this.#start();
  }

  /** Queues all that is ready before streaming. Given one item at a time, a driver may idle between the calls. */
  async #start(): Promise<boolean> {
    while (await this.#sendOne());
    await this.input.queue.streamOn();
    return true;
  }

  async #sendOne(): Promise<boolean> {
    const { reader, timestamps, input } = this;
    if (!this.#loaded) this.#load();
    const loaded = this.#loaded;
    if (!loaded) return false;
    this.#loaded = undefined;
    const sending = loaded.send();
    if (!input.borrows) {
      // The next item is read and copied while this call runs on its thread. The microtask lets the call start first.
      await Promise.race([sending, Promise.resolve().then(() => reader.ask())]);
      this.#load(loaded.buffer);
    }
    if (await sending) {
      timestamps.enter(loaded.stamp, loaded.timestamp, loaded.isResultDue ?? true);
      if (input.borrows) reader.consume('imported');
    } else {
      this.wasRefused = true;
    }
    return true;
  }

  #load(busy?: QueueBuffer): void {
    const { reader, input } = this;
    if (this.wasRefused || this.isBorrowing) return;
    void reader.ask();
    const buffer = input.queue.buffers.find((each) => each.owner === 'process' && each !== busy);
    if (!reader.next || !buffer) return;
    const { item, timestamp } = reader.next;
    const stamp = this.timestamps.stampFor(timestamp);
    const load = input.load(item, buffer, { timestamp: { tv_sec: Math.floor(stamp / 1e6), tv_usec: stamp % 1e6 } });
    this.#loaded = load && { ...load, timestamp, stamp };
    if (!load) this.wasRefused = true;
    else if (!load.isPartial && !input.borrows) reader.consume('copied');
  }
}
