/** Counts of what has gone through a codec's stream. */
export interface CodecStats {
  /** Frames or packets taken from the source. Bytes that a decoder cuts into frames count as those frames. */
  taken: number;
  /** Frames of those that went in as dmabufs, with no copy. */
  imported: number;
  /** Packets or frames that have come out. */
  delivered: number;
  /**
   * Frames or packets that were cut short, that the driver flagged as errors, or that gave no result. When the source
   * has ended and been drained, every frame has been either delivered or counted here. Until then, a frame that the
   * device skipped is counted about 32 frames later. Only a decoder that cuts bytes into frames itself, as for FWHT,
   * can skip one unseen.
   */
  damaged: number;
}

interface Entry {
  readonly timestamp: bigint;
  /** How many results were due before its own. */
  readonly position: number;
  state: 'pending' | 'resolved' | 'damaged';
}

/** Far more items than any device holds at once. */
const MAX_ENTRIES = 1024;
/** An item that has no result after those of this many later ones was skipped. No codec reorders further. */
const MAX_REORDERING = 32;
/** Drivers leave 0 in buffers that come from no item. */
const FIRST_STAMP = 1e6;
/** Some ABIs hold only 2 ** 31 seconds. This leaves room to go on counting one by one. */
const MAX_STAMP = 2 ** 30 * 1e6;

/**
 * Matches results with the items that they came from. A buffer's time holds only microseconds, and a source's times
 * may repeat. So each item gets a unique stamp, and its own timestamp is kept here. Stamps keep the items' spacing
 * where they can, since some encoders spend their bits by it.
 */
export class TimestampMap {
  readonly #entries = new Map<number, Entry>();
  /** The items that have had no result yet, the oldest first. */
  readonly #pending = new Set<Entry>();
  #due = 0;
  /** Results that bore the stamp of an item which awaited none. Each stands for an item whose stamp never comes. */
  #misstamped = 0;
  #origin: bigint | undefined;
  /** The stamps that were last given out, and last entered. */
  #newestStamp = 0;
  #lastStamp = 0;

  /** With `isOneForOne`, an item that is due a result and gets none counts as damaged. */
  constructor(
    private readonly stats: CodecStats,
    private readonly isOneForOne: boolean,
  ) {}

  /** How many items have had no result yet. */
  get pending(): number {
    return this.#pending.size;
  }

  get isEmpty(): boolean {
    return this.#entries.size === 0;
  }

  /** The microseconds to put in the next buffer. */
  stampFor(timestamp: bigint): number {
    this.#origin ??= timestamp;
    const spaced = FIRST_STAMP + Number((timestamp - this.#origin) / 1000n);
    this.#newestStamp = spaced > this.#newestStamp && spaced < MAX_STAMP ? spaced : this.#newestStamp + 1;
    return this.#newestStamp;
  }

  enter(stamp: number, timestamp: bigint, isDue: boolean): void {
    this.#lastStamp = stamp;
    const entry: Entry = {
      timestamp,
      position: isDue ? this.#due++ : this.#due,
      state: isDue ? 'pending' : 'resolved',
    };
    this.#entries.set(stamp, entry);
    if (isDue) this.#pending.add(entry);
    for (const [oldStamp, old] of this.#entries) {
      if (this.#entries.size <= MAX_ENTRIES) break;
      this.#entries.delete(oldStamp);
      if (old.state === 'pending') this.#giveUp(old);
    }
  }

  isPending(stamp: number): boolean {
    return this.#entries.get(stamp)?.state === 'pending';
  }

  /** Notes a result, and gives the timestamp of its item. */
  resolve(stamp: number): bigint {
    const entry = this.#find(stamp);
    if (entry.state === 'resolved') this.#misstamped++;
    if (entry.state === 'pending') this.#settle(entry, 'resolved');
    for (const older of this.isOneForOne ? this.#pending : []) {
      if (older.position >= entry.position - MAX_REORDERING) break;
      this.#giveUp(older);
    }
    return entry.timestamp;
  }

  /** Counts an item as damaged, once, though a driver may flag both its buffer and that of its result. */
  markDamaged(stamp: number): void {
    this.#settle(this.#find(stamp), 'damaged');
  }

  /** Counts what is still missing after a drain. */
  finish(): void {
    // Bytes whose last frame was cut short give no frame and no error.
    if (!this.isOneForOne && this.isPending(this.#lastStamp)) this.markDamaged(this.#lastStamp);
    for (const entry of this.#pending) this.#giveUp(entry);
  }

  /** Ends the wait for an item's result. wave5 stamps a frame as the packet that it read last, which may be another. */
  #giveUp(entry: Entry): void {
    const isLost = this.isOneForOne && this.#misstamped === 0;
    if (this.#misstamped > 0) this.#misstamped--;
    this.#settle(entry, isLost ? 'damaged' : 'resolved');
  }

  #settle(entry: Entry, state: Entry['state']): void {
    if (state === 'damaged' && entry.state !== 'damaged') this.stats.damaged++;
    this.#pending.delete(entry);
    entry.state = state;
  }

  /** With a driver that does not copy stamps, results are taken to come in order. */
  #find(stamp: number): Entry {
    const [oldest] = this.#pending;
    return this.#entries.get(stamp) ?? oldest ?? (this.#entries.get(this.#lastStamp) as Entry);
  }
}
