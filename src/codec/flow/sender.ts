import type { QueueBuffer } from '../../stream/buffers/queue.js';
import type { Feed } from './feed.js';
import type { Inlet, Load } from './job.js';
import type { Ledger } from './ledger.js';

/** Moves a source's items into an inlet. */
export class Sender<Item> {
  /** Whether the inlet has refused an item, which stays in the feed for the next pass. */
  wasRefused = false;
  #loaded: (Load & { readonly timestamp: bigint; readonly stamp: number }) | undefined;

  constructor(
    readonly inlet: Inlet<Item>,
    private readonly feed: Feed<Item>,
    private readonly ledger: Ledger,
  ) {}

  get isBorrowing(): boolean {
    return this.inlet.borrows && this.inlet.queue.queued > 0;
  }

  /** Whether it can go on only when the device gives a buffer back. */
  get isBlocked(): boolean {
    const { queued, buffers } = this.inlet.queue;
    return this.isBorrowing || (queued === buffers.length && this.feed.next !== undefined);
  }

  /** Sends one buffer, or at the start all that are ready, and tells whether there was anything to do. */
  send(): Promise<boolean> {
    return this.inlet.queue.hasStarted ? this.#sendOne() : this.#start();
  }

  /** With a queue to work through, a driver runs on by itself. Given one item, it may work inside the call, then idle. */
  async #start(): Promise<boolean> {
    while (await this.#sendOne());
    await this.inlet.queue.streamOn();
    return true;
  }

  async #sendOne(): Promise<boolean> {
    const { feed, ledger, inlet } = this;
    if (!this.#loaded) this.#load();
    const loaded = this.#loaded;
    if (!loaded) return false;
    this.#loaded = undefined;
    const sending = loaded.send();
    if (!inlet.borrows) {
      // The next item is read and made ready while this call runs on its thread, which it must first be let onto.
      await Promise.race([sending, Promise.resolve().then(() => feed.ask())]);
      this.#load(loaded.buffer);
    }
    if (await sending) {
      ledger.enter(loaded.stamp, loaded.timestamp, loaded.isResultDue ?? true);
      if (inlet.borrows) feed.consume('imported');
    } else {
      this.wasRefused = true;
    }
    return true;
  }

  #load(busy?: QueueBuffer): void {
    const { feed, inlet } = this;
    if (this.wasRefused || this.isBorrowing) return;
    void feed.ask();
    const buffer = inlet.queue.buffers.find((each) => each.owner === 'process' && each !== busy);
    if (!feed.next || !buffer) return;
    const { item, timestamp } = feed.next;
    const stamp = this.ledger.stampFor(timestamp);
    const load = inlet.load(item, buffer, { timestamp: { tv_sec: Math.floor(stamp / 1e6), tv_usec: stamp % 1e6 } });
    this.#loaded = load && { ...load, timestamp, stamp };
    if (!load) this.wasRefused = true;
    else if (!load.isPartial && !inlet.borrows) feed.consume('copied');
  }
}
