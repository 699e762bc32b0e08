import { show } from '../../schema/misfit.js';
import type { Report } from '../../stream/buffers/dequeue.js';
import type { BufferFields, BufferQueue, QueueBuffer } from '../../stream/buffers/queue.js';
import type { CodecStats } from './timestamp-map.js';

/** A checked frame or packet that is ready for the device. */
export interface TimedItem<Item> {
  readonly item: Item;
  readonly timestamp: bigint | undefined;
  /** The source's value and its views, if the item still uses their bytes, which a release would take away. */
  readonly owners?: readonly object[];
}

/** Items in their order. `undefined` stands for a damaged one, which is counted and which the device never sees. */
export type Parsed<Item> = (TimedItem<Item> | undefined)[];

/** Makes items of what a source gives. One value may hold several, or only a part of one. */
export interface SourceParser<Item> {
  /** Checks a value, and gives the items that it completes. */
  parse(value: unknown): Parsed<Item> | Promise<Parsed<Item>>;
  /** Gives what it has kept back, because the source has ended, has failed, or has paused for `pauseLimit`. */
  flush?(cause: 'end' | 'failure' | 'pause'): Parsed<Item>;
  /** The milliseconds of a pause after which what is kept back counts as complete. Without it, no pause is enough. */
  readonly pauseLimit?: number | undefined;
}

/** A buffer that holds an item, and has not been queued yet. */
export interface FilledBuffer {
  readonly buffer: QueueBuffer;
  /** Whether the rest of the item needs another buffer. */
  readonly isPartial?: boolean;
  /** False for a packet that gives no frame of its own, such as one that holds only headers. */
  readonly isResultDue?: boolean;
  /** Queues it. Resolves to false if the driver refuses borrowed memory. */
  send(): Promise<boolean>;
}

/** The queue that carries a source's items to the device. */
export interface InputQueue<Item> {
  /** If it is not streaming yet, it is started once it has the items that are ready. */
  readonly queue: BufferQueue;
  /** Whether the device reads an item's own memory, which is valid only until the source is asked for the next. */
  readonly borrows: boolean;
  /** Puts an item into a buffer. Gives undefined if the item needs a new run. */
  load(item: Item, buffer: QueueBuffer, details: BufferFields): FilledBuffer | undefined;
}

/** The queue that carries results from the device. */
export interface ResultQueue<Result> {
  readonly queue: BufferQueue;
  /** The fewest bytes that each plane of a whole result has. */
  readonly leastSizes: readonly number[];
  /** Copies a result out of a checked buffer. It calls `timestampOfResult` once, unless the buffer holds no result. */
  take(buffer: QueueBuffer, report: Report, timestampOfResult: () => bigint): Result | undefined;
}

/** Both queues of a device that has been started. */
export interface Queues<Item, Result> {
  readonly input: InputQueue<Item>;
  /** A decoder has none until it has read a header. */
  readonly output?: ResultQueue<Result>;
}

/** What a strategy is told about its stream. */
export interface StreamContext {
  /** How many buffers to ask for, unless the driver needs more. */
  readonly buffers: number;
  readonly stats: CodecStats;
}

/** The steps in which an encoder, a decoder and a converter differ. Each stream has a strategy of its own. */
export interface CodecStrategy<Item, Result> {
  readonly parser: SourceParser<Item>;
  /** Nanoseconds from one item to the next, for items without a timestamp. Without it they are stamped as they come. */
  readonly period?: bigint;
  /** Sets the formats and starts streaming. On failure it leaves nothing behind. */
  start(first: Item, context: StreamContext): Promise<Queues<Item, Result>>;
  /** Sends the command that starts a drain. */
  stop?(): Promise<unknown>;
  /**
   * Starts the queue of results in the format of the stream, if the driver can tell it yet. `isAnnounced` says that an
   * event has told of a new format. Only a decoder has this.
   */
  startResults?(context: StreamContext, isAnnounced: boolean): Promise<ResultQueue<Result> | undefined>;
  /** Whether the items are bytes that may be cut anywhere, so that their number says nothing of the results due. */
  readonly hasUnalignedItems?: boolean;
  /** Whether a decoder has been told the size of its stream, so that it need not announce it. */
  readonly isSizeKnown?: boolean;
  /** Gives a failure of the driver again, with its cause if that can be found. It never rejects. */
  explain?(error: unknown): Promise<unknown>;
}

/** The checked timestamp of a frame or a packet. */
export function timestampOf({ timestamp }: { timestamp?: unknown }): bigint | undefined {
  if (timestamp === undefined || typeof timestamp === 'bigint') return timestamp;
  throw new TypeError(`timestamp must be a bigint of nanoseconds, not ${show(timestamp)}`);
}
