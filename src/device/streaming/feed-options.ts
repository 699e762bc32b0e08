import { abortSignal, checkOptions, integer, optional } from '../../model/arguments.js';
import { periodOf, rateOf } from '../../model/fraction.js';
import type { ConsumerPlan } from '../../stream/sharing/consumer.js';
import { DEFAULT_BYTES, FrameQueue } from '../../stream/sharing/frame-queue.js';
import { History } from '../../stream/sharing/history.js';
import { RateLimit } from '../../stream/sharing/selection.js';
import { type CaptureOptions, milliseconds, planCapture, type StreamPlan } from './stream-options.js';

/** Options that hand out the driver's buffers, which one slow consumer could then keep from all the others. */
const LENDING = ['zeroCopy', 'exportDmabuf', 'dmabufs'] as const;

/** Options of `share()`. */
export interface ShareOptions extends Omit<CaptureOptions, 'zeroCopy' | 'exportDmabuf' | 'dmabufs' | 'memory'> {
  /** The default is `'mmap'`, or `'read'` on a device that cannot stream. */
  memory?: 'mmap' | 'userptr' | 'read';
  /** Milliseconds of frames to keep for a consumer's `before`. The camera then streams until the feed is closed. */
  history?: number;
  /** The most bytes that the history may hold. The default is 256 MiB. */
  historyBytes?: number;
}

/** Options of a feed's `frames()`. The mode belongs to the feed. */
export interface FeedOptions {
  /**
   * How many frames to keep while this consumer is busy, or `Infinity`. The oldest give way. Without it, only the newest
   * is kept, for 100 ms or two frame periods, whichever is longer.
   */
  queue?: number;
  /** The most bytes that the queue may hold. The default is 256 MiB. */
  queueBytes?: number;
  /** The most frames a second that this consumer gets, such as 0.1 for one in ten seconds. */
  fps?: number;
  /** Start this many milliseconds before the call, from the feed's history. `queue` is then `Infinity` by default. */
  before?: number;
  /** Ends this consumer alone, which rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** Options of a feed's `snapshot()`. */
export interface FeedSnapshotOptions extends Pick<FeedOptions, 'signal'> {
  /** Milliseconds of frames to throw away first, while automatic exposure settles. The default is 0. */
  settle?: number;
}

export const HISTORY_OPTIONS = ['history', 'historyBytes'] as const;

const limit = (value: unknown, what: string): number =>
  value === Infinity ? value : integer(value, what, 1, Number.MAX_SAFE_INTEGER);

/** The plan of a feed's stream. `others` are the options that the caller checks itself. */
export function planShared(options: ShareOptions, others: readonly string[] = []): StreamPlan {
  const plan = planCapture(options, ...HISTORY_OPTIONS, ...others);
  const lending = LENDING.find((name) => (options as CaptureOptions)[name]);
  if (lending) throw new TypeError(`A feed takes no ${lending}, as its frames outlive their buffers; use frames()`);
  return plan;
}

export function historyOf(
  { history = 0, historyBytes = DEFAULT_BYTES }: ShareOptions,
  waits: boolean,
): History | undefined {
  const bytes = limit(historyBytes, 'historyBytes');
  return milliseconds(history, 'history', 0) > 0 ? new History(history, bytes, waits) : undefined;
}

export function planConsumer(
  options: FeedOptions,
): Pick<ConsumerPlan, 'queue' | 'rate' | 'signal'> & { before: number } {
  checkOptions(options, 'The options', ['queue', 'queueBytes', 'fps', 'before', 'signal']);
  const before = milliseconds(options.before ?? 0, 'before', 0);
  const { queueBytes, queue = before > 0 || queueBytes !== undefined ? Infinity : 0 } = options;
  const bytes = limit(queueBytes ?? DEFAULT_BYTES, 'queueBytes');
  return {
    queue: queue === 0 ? undefined : new FrameQueue(limit(queue, 'queue'), bytes),
    rate: optional(options.fps, (fps) => new RateLimit(rateOf(periodOf(fps)))),
    signal: abortSignal(options.signal),
    before,
  };
}
