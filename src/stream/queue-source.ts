import { leastPlaneSizes, type StreamInfo } from '../model/format.js';
import { markReleased } from '../model/ownership.js';
import { isJpegFormat } from '../model/pixel-formats.js';
import type { Channel } from '../sys/channel.js';
import type { Handle } from '../sys/seam.js';
import {
  V4L2_BUF_FLAG_ERROR,
  V4L2_BUF_FLAG_LAST,
  V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC,
} from '../uapi/videodev2/buffers.js';
import type { Report } from './buffers/dequeue.js';
import type { MemoryPlan, PlaneMemory } from './buffers/memory.js';
import type { BufferQueue, QueueBuffer } from './buffers/queue.js';
import { queueFor } from './buffers/shared-queue.js';
import { holdsCutJpeg } from './cut-jpeg.js';
import { type DeliveredFrame, type Frame, type Holder, spentDmabufs } from './frame.js';
import { FrameMaker } from './frame-maker.js';
import {
  CUT_JPEG,
  type Delivery,
  describeStream,
  type FrameSource,
  type Mode,
  staleAfter,
  tooShort,
} from './source.js';

/** Frames from a queue of buffers: it checks each buffer, keeps the counts, and gives buffers back. */
export class QueueSource implements FrameSource, Holder {
  readonly info: StreamInfo;
  progress = 0;
  damage = '';
  readonly #queue: BufferQueue;
  readonly #frames: FrameMaker;
  readonly #delivery: Delivery;
  /** Whether a frame's buffer stays out of the driver's hands while the user has the frame. */
  readonly #holds: boolean;
  readonly #isLent: boolean;
  readonly #hasDmabufs: boolean;
  readonly #leastSizes: number[];
  readonly #checksJpeg: boolean;
  #heldFrame: Frame | undefined;
  #heldBuffer: QueueBuffer | undefined;
  #lastSequence = -1;
  #mayDiscard = false;
  #isStopped = false;
  /** A failure met while there was a good frame to deliver, or nobody to tell. */
  #deferred: unknown;

  private constructor(
    readonly handle: Handle,
    queue: BufferQueue,
    mode: Mode,
    plan: MemoryPlan,
    delivery: Delivery,
  ) {
    this.info = describeStream(mode, plan.kind, queue.buffers.length);
    this.#queue = queue;
    this.#isLent = plan.lent && queue.buffers.every(({ planes }) => planes.every(({ memory }) => memory.lend));
    this.#frames = new FrameMaker(mode.format, this.#isLent);
    this.#delivery = delivery;
    this.#hasDmabufs = plan.kind === 'dmabuf' || plan.exportDmabuf === true;
    this.#holds = this.#isLent || this.#hasDmabufs;
    this.#leastSizes = mode.isRaw ? leastPlaneSizes(mode.format) : [1];
    this.#checksJpeg = isJpegFormat(mode.format.pixelFormat) && !delivery.keepsCutJpeg;
  }

  static async start(
    channel: Channel,
    mode: Mode,
    plan: MemoryPlan,
    count: number,
    delivery: Delivery,
  ): Promise<QueueSource> {
    const queue = await queueFor(plan).start(channel, mode.format, plan, count, (fresh) => fresh.enqueueAll());
    return new QueueSource(channel.handle, queue, mode, plan, delivery);
  }

  ask(): DeliveredFrame | undefined {
    if (this.#heldFrame) this.release(this.#heldFrame);
    if (this.#deferred) throw this.#deferred;
    // The writer of a shared queue never runs out of buffers, so its newest frame is the present one, however old.
    this.#mayDiscard = !this.#queue.isShared;
    // Otherwise a frame is seldom there yet, and going through the event loop lets other work run.
    return this.#delivery.latest ? this.#takeLatest(true) : undefined;
  }

  take(): DeliveredFrame | undefined {
    if (this.#deferred) throw this.#deferred;
    if (this.#delivery.latest) return this.#takeLatest(false);
    const buffer = this.#dequeue();
    return buffer && this.#deliver(buffer, this.#queue.report);
  }

  stop(): Promise<void> {
    this.#isStopped = true;
    if (this.#heldFrame) this.release(this.#heldFrame);
    return this.#queue.stop();
  }

  /** Takes one buffer, counts it, and gives it straight back if it is damaged and not wanted. */
  #dequeue(): QueueBuffer | undefined {
    const buffer = this.#queue.dequeue();
    if (!buffer) return undefined;
    const { report } = this.#queue;
    const { stats, includeDamaged } = this.#delivery;
    this.progress++;
    // In 32 bits a wrap is a small step forward, and a repeat (two fields of a frame) or a restart is negative.
    const gap = (report.sequence - this.#lastSequence - 1) | 0;
    if (gap > 0 && this.#lastSequence >= 0) stats.dropped += gap;
    this.#lastSequence = report.sequence;
    const damage = this.#damageOf(buffer, report);
    if (damage === undefined) return buffer;
    this.damage = damage;
    // A codec may end its stream with an empty buffer.
    const isEndMarker = report.flags & V4L2_BUF_FLAG_LAST && report.ends[0] === 0;
    if (!isEndMarker) stats.damaged++;
    report.flags |= V4L2_BUF_FLAG_ERROR;
    if (includeDamaged && !isEndMarker) return buffer;
    this.#queue.enqueue(buffer);
    return undefined;
  }

  /** What is wrong with a buffer, if anything. It also trims the report to the memory that exists. */
  #damageOf({ planes }: QueueBuffer, { flags, starts, ends }: Report): string | undefined {
    let damage = flags & V4L2_BUF_FLAG_ERROR ? 'was flagged as bad by the driver' : undefined;
    for (let at = 0; at < planes.length; at++) {
      const { length } = (planes[at] as PlaneMemory).memory;
      const start = starts[at] as number;
      const end = ends[at] as number;
      const least = this.#leastSizes[at] ?? 0;
      if (end <= length && end - start >= least) continue;
      damage ??= end > length ? 'was larger than its buffer' : tooShort(Math.max(0, end - start), least);
      ends[at] = Math.min(end, length);
      starts[at] = Math.min(start, end, length);
    }
    if (damage || !this.#checksJpeg) return damage;
    const isCut = holdsCutJpeg((planes[0] as PlaneMemory).memory, starts[0] as number, ends[0] as number);
    return isCut ? CUT_JPEG : undefined;
  }

  #takeLatest(isAfterPause: boolean): DeliveredFrame | undefined {
    const { stats } = this.#delivery;
    const waiting = this.#queue.queued;
    const before = this.progress;
    let newest: { buffer: QueueBuffer; report: Report } | undefined;
    for (let taken = 0; taken < waiting && this.progress - before === taken; taken++) {
      const buffer = this.#dequeue();
      if (!buffer) continue;
      if (newest) {
        stats.skipped++;
        this.#queue.enqueue(newest.buffer);
      }
      const { report } = this.#queue;
      newest = { buffer, report: { ...report, starts: [...report.starts], ends: [...report.ends] } };
      if (report.flags & V4L2_BUF_FLAG_LAST) return this.#deliver(buffer, newest.report);
    }
    if (!newest) return undefined;
    // A driver that ran out of buffers stopped capturing then, so even its newest frame may be old.
    const wasStarved = this.progress - before === waiting && (isAfterPause || waiting > 1);
    if (this.#mayDiscard && (wasStarved || (isAfterPause && this.#isOld(newest.report)))) {
      this.#mayDiscard = isAfterPause;
      stats.skipped++;
      this.#queue.enqueue(newest.buffer);
      return undefined;
    }
    return this.#deliver(newest.buffer, newest.report);
  }

  #isOld({ flags, seconds, microseconds }: Report): boolean {
    if ((flags & V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC) === 0) return false;
    const age = Number(process.hrtime.bigint()) / 1e6 - seconds * 1e3 - microseconds / 1e3;
    return age > staleAfter(this.info.fps);
  }

  #deliver(buffer: QueueBuffer, report: Report): DeliveredFrame {
    const frame = this.#frames.make(buffer, report, this.#holds ? this : undefined);
    if (this.#holds) {
      this.#heldFrame = frame;
      this.#heldBuffer = buffer;
    } else {
      this.#requeue(buffer);
    }
    return frame;
  }

  isStale(frame: Frame): boolean {
    return this.#isLent && this.#heldFrame !== frame;
  }

  release(frame: Frame): void {
    if (this.#heldFrame !== frame) return;
    this.#heldFrame = undefined;
    for (const { data, dmabuf } of frame.planes) {
      if (this.#isLent) markReleased(data);
      if (dmabuf) spentDmabufs.add(dmabuf);
    }
    this.#requeue(this.#heldBuffer as QueueBuffer);
  }

  #requeue(buffer: QueueBuffer): void {
    if (this.#isStopped) return;
    try {
      if (this.handle.lock?.isHeld) this.handle.lock.defer(() => this.#requeue(buffer));
      else this.#queue.enqueue(buffer);
    } catch (error) {
      this.#deferred ??= error;
    }
  }
}
