import type { Report } from '../../stream/buffers/dequeue.js';
import type { BufferQueue, QueueBuffer } from '../../stream/buffers/queue.js';
import { hasCode } from '../../sys/errors/error.js';
import { V4L2_BUF_FLAG_ERROR, V4L2_BUF_FLAG_LAST } from '../../uapi/videodev2/buffers.js';
import type { ResultQueue } from './strategy.js';
import type { TimestampMap } from './timestamp-map.js';

const stampOf = ({ seconds, microseconds }: Report): number => seconds * 1e6 + microseconds;

/** Takes back the buffers that the driver has read. Tells whether there were any. */
export function reclaimInputs(queue: BufferQueue, timestamps: TimestampMap): boolean {
  const before = queue.queued;
  // It asks even with none queued, since that is how an unplug shows.
  while (queue.dequeue()) {
    if (queue.report.flags & V4L2_BUF_FLAG_ERROR) timestamps.markDamaged(stampOf(queue.report));
    if (queue.queued === 0) break;
  }
  return queue.queued < before;
}

/** Takes the results that the driver has finished, up to its last buffer. */
export class Collector<Result> {
  /** Whether the driver has said that nothing more will come. */
  hasEnded = false;

  constructor(
    readonly output: ResultQueue<Result>,
    private readonly timestamps: TimestampMap,
  ) {}

  /** Adds to `results`, and tells whether the driver gave any buffer or said that it has ended. */
  collect(results: Result[]): boolean {
    const { queue } = this.output;
    let hasProgress = false;
    try {
      while (!this.hasEnded) {
        const buffer = queue.dequeue();
        if (!buffer) break;
        hasProgress = true;
        this.hasEnded = (queue.report.flags & V4L2_BUF_FLAG_LAST) !== 0;
        const result = this.#read(buffer, queue.report);
        if (result) results.push(result);
      }
    } catch (error) {
      // coda ends a drain this way alone, when it has no frame left to flag.
      if (!hasCode(error, 'EPIPE')) throw error;
      hasProgress = this.hasEnded = true;
    }
    return hasProgress;
  }

  #read(buffer: QueueBuffer, report: Report): Result | undefined {
    const { timestamps, output } = this;
    const stamp = stampOf(report);
    const isFlagged = (report.flags & V4L2_BUF_FLAG_ERROR) !== 0;
    const payload = (plane: number): number => (report.ends[plane] as number) - (report.starts[plane] as number);
    if (payload(0) === 0) {
      // An empty buffer marks an end, or was flushed, unless it is flagged and names an item that awaits its result.
      if (isFlagged && !this.hasEnded && timestamps.isPending(stamp)) timestamps.markDamaged(stamp);
      return undefined;
    }
    const isWhole = buffer.planes.every(
      ({ memory }, at) => (report.ends[at] as number) <= memory.length && payload(at) >= (output.leastSizes[at] ?? 0),
    );
    if (isWhole && !isFlagged) return output.take(buffer, report, () => timestamps.resolve(stamp));
    timestamps.markDamaged(stamp);
    return undefined;
  }

  /**
   * Gives the driver the buffers that have been read. Tells whether there were any. `isQuick` says that these calls
   * need no thread: the driver's lock is free, and it has no input to start work on.
   */
  async refill(isQuick: boolean): Promise<boolean> {
    const { queue } = this.output;
    if (this.hasEnded || queue.queued === queue.buffers.length) return false;
    for (const buffer of queue.buffers) {
      if (buffer.owner === 'driver') continue;
      if (isQuick) queue.enqueue(buffer);
      else await queue.submit(buffer);
    }
    return true;
  }
}
