import { show } from '../../schema/misfit.js';
import type { Report } from '../../stream/buffers/dequeue.js';
import type { BufferFields, BufferQueue, QueueBuffer } from '../../stream/buffers/queue.js';
import type { CodecStats } from './timestamp-map.js';

/** What the flow needs to know about any checked item of a source. */
export interface TimedItem<Item> {
  readonly item: Item;
  readonly timestamp: bigint | undefined;
}

/** A buffer that is ready for the device. */
export interface FilledBuffer {
  readonly buffer: QueueBuffer;
  /** Whether the rest of the item needs another buffer. */
  readonly isPartial?: boolean;
  /** False for a packet that holds only headers. */
  readonly isResultDue?: boolean;
  /** False if the driver refuses borrowed memory. */
  send(): Promise<boolean>;
}

/** The queue that carries a source's items to the device. */
export interface InputQueue<Item> {
  /** If it is not streaming yet, it is started once it has the items that are ready. */
  readonly queue: BufferQueue;
  /** Whether the device reads an item's own memory, which holds only until the source is asked for the next. */
  readonly borrows: boolean;
  /** Undefined if the device must be set up afresh for this item. */
  load(item: Item, buffer: QueueBuffer, details: BufferFields): FilledBuffer | undefined;
}

/** The queue that carries results from the device. */
export interface ResultQueue<Result> {
  readonly queue: BufferQueue;
  /** Where the payload of each plane of a whole result ends at the earliest, counted from its start. */
  readonly leastSizes: readonly number[];
  /** Copies a result out of a checked buffer. It calls `answer` for the timestamp, unless the buffer holds no result. */
  take(buffer: QueueBuffer, report: Report, timestampOfResult: () => bigint): Result | undefined;
}

/** Both queues of a device that has been started. */
export interface Queues<Item, Result> {
  readonly input: InputQueue<Item>;
  /** A decoder has none until it has read a header. */
  readonly output?: ResultQueue<Result>;
}

/** What one stream of a job is given. */
export interface StreamContext {
  /** How many buffers to ask for, unless the driver needs more. */
  readonly buffers: number;
  readonly stats: CodecStats;
}

/** What sets an encoder, a decoder and a converter apart. Each stream has a job of its own. */
export interface CodecStrategy<Item, Result> {
  /** Nanoseconds from one item to the next, for items without a timestamp. Without it they are stamped as they come. */
  readonly period?: bigint;
  /** Checks what the source gave. Undefined stands for a damaged item that the device must not see. */
  check(value: unknown): TimedItem<Item> | undefined;
  /** Sets the formats and starts streaming. On failure it leaves nothing behind. */
  start(first: Item, context: StreamContext): Promise<Queues<Item, Result>>;
  /** Sends the command that starts a drain. */
  stop?(): Promise<unknown>;
  /**
   * Starts the outlet in the format of the stream, if the driver can tell it yet. Only a decoder has this, and only a
   * decoder's results do not match its items one for one.
   */
  startResults?(context: StreamContext): Promise<ResultQueue<Result> | undefined>;
}

/** The checked timestamp of a frame or a packet, whose bytes must still be its own. */
export function timestampOf({ timestamp, released }: { timestamp?: unknown; released?: unknown }): bigint | undefined {
  if (released === true) {
    throw new TypeError('This zero-copy frame has been released; pass its stream as the source, or leave zeroCopy out');
  }
  if (timestamp === undefined || typeof timestamp === 'bigint') return timestamp;
  throw new TypeError(`timestamp must be a bigint of nanoseconds, not ${show(timestamp)}`);
}
