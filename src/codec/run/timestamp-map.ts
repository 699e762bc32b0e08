/** Counts of what has gone through a codec's stream. */
export interface CodecStats {
  /** Frames or packets taken from the source. */
  taken: number;
  /** Frames of those that went in as dmabufs, with no copy. */
  imported: number;
  delivered: number;
  /** Frames or packets that the driver flagged as errors, or that gave no result. */
  damaged: number;
}

interface Entry {
  readonly timestamp: bigint;
  state: 'pending' | 'resolved' | 'damaged';
}

/** Far more items than any device holds at once. */
const MAX_ENTRIES = 1024;
/** Drivers leave 0 in buffers that come from no item. */
const FIRST_STAMP = 1e6;
/** Far enough below 2 ** 31 seconds, which is all that every ABI holds, to go on counting from. */
const MAX_STAMP = 2 ** 30 * 1e6;

/**
 * Matches results with the items that they came from. A buffer's time holds only microseconds and need not be unique,
 * so each item gets a stamp that is, and its own timestamp is kept here. Stamps keep the items' spacing where they can,
 * since some encoders spend their bits by it.
 */
export class TimestampMap {
  /** How many items have had no result yet. */
  pending = 0;
  readonly #entries = new Map<number, Entry>();
  #origin: bigint | undefined;
  /** The stamps that were last given out, and last entered. */
  #newestStamp = 0;
  #lastStamp = 0;

  constructor(private readonly stats: CodecStats) {}

  get isEmpty(): boolean {
    return this.#entries.size === 0;
  }

  get isLastPending(): boolean {
    return this.#entries.get(this.#lastStamp)?.state === 'pending';
  }

  /** The microseconds to put in the next buffer. */
  stampFor(timestamp: bigint): number {
    this.#origin ??= timestamp;
    const spaced = FIRST_STAMP + Number((timestamp - this.#origin) / 1000n);
    this.#newestStamp = spaced > this.#newestStamp && spaced < MAX_STAMP ? spaced : this.#newestStamp + 1;
    return this.#newestStamp;
  }

  /** No result is due for a packet that holds only headers. */
  enter(stamp: number, timestamp: bigint, isDue: boolean): void {
    this.#lastStamp = stamp;
    this.#entries.set(stamp, { timestamp, state: isDue ? 'pending' : 'resolved' });
    if (isDue) this.pending++;
    if (this.#entries.size > MAX_ENTRIES) this.#entries.delete(this.#entries.keys().next().value as number);
  }

  has(stamp: number): boolean {
    return this.#entries.has(stamp);
  }

  /** Notes a result, and gives the timestamp of its item. */
  resolve(stamp: number): bigint {
    const entry = this.#find(stamp);
    if (entry.state === 'pending') this.#settle(entry, 'resolved');
    return entry.timestamp;
  }

  /** Counts an item as damaged, once, though a driver may flag both its buffer and that of its result. */
  markDamaged(stamp: number): void {
    const entry = this.#find(stamp);
    if (entry.state !== 'damaged') this.stats.damaged++;
    this.#settle(entry, 'damaged');
  }

  #settle(entry: Entry, state: Entry['state']): void {
    if (entry.state === 'pending') this.pending--;
    entry.state = state;
  }

  /** With a driver that does not copy stamps, results are taken to come in order. */
  #find(stamp: number): Entry {
    const known = this.#entries.get(stamp);
    if (known) return known;
    for (const entry of this.#entries.values()) if (entry.state === 'pending') return entry;
    return this.#entries.get(this.#lastStamp) as Entry;
  }
}
