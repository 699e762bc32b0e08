import { fields, leastPlaneSizes, type StreamInfo } from '../../model/format.js';
import { findModel } from '../../model/pixel-formats.js';
import type { Channel } from '../../sys/channel.js';
import { V4L2_FIELD_BOTTOM, V4L2_FIELD_TOP } from '../../uapi/videodev2/common.js';
import type { MemoryPlan } from '../buffers/memory.js';
import type { BufferQueue } from '../buffers/queue.js';
import { queueFor } from '../buffers/shared-queue.js';
import { describeStream, type Mode, type Running } from '../source.js';

function split(whole: Uint8Array, sizes: number[]): Uint8Array[] {
  let end = 0;
  return sizes.map((size) => {
    end += size;
    return whole.subarray(end - size, end);
  });
}

/** The driver's side of an output stream. */
export class OutputQueue implements Running {
  readonly info: StreamInfo;
  progress = 0;
  #written = 0;

  private constructor(
    readonly handle: Running['handle'],
    private readonly queue: BufferQueue,
    readonly mode: Mode,
    plan: MemoryPlan,
  ) {
    this.info = describeStream(mode, plan.kind, queue.buffers.length);
  }

  static async start(channel: Channel, mode: Mode, plan: MemoryPlan, count: number): Promise<OutputQueue> {
    return new OutputQueue(channel.handle, await queueFor(plan).start(channel, mode.format, plan, count), mode, plan);
  }

  /** Splits a frame into planes, and refuses one that does not fit the format. */
  planesOf(parts: Uint8Array[]): Uint8Array[] {
    const { format, isRaw } = this.mode;
    const sizes = format.planes.map(({ size }) => size);
    const least = isRaw ? leastPlaneSizes(format) : sizes.map(() => 1);
    const [whole] = parts;
    const joinedAs = [sizes, least].find((each) => whole?.length === each.reduce((sum, size) => sum + size));
    const planes = whole && parts.length === 1 && joinedAs ? split(whole, joinedAs) : parts;
    if (isRaw && whole && parts.length === 1 && this.#isRoundedUp(whole)) return parts;
    const fits = ({ length }: Uint8Array, at: number): boolean =>
      isRaw ? length === sizes[at] || length === least[at] : length > 0 && length <= (sizes[at] ?? 0);
    if (planes.length === sizes.length && planes.every(fits)) return planes;
    const wanted = `${isRaw ? '' : '1 to '}${sizes.join(' + ')} bytes`;
    const given = parts.map(({ length }) => length).join(' + ');
    throw new RangeError(`A ${format.width}x${format.height} ${format.pixelFormat} frame has ${wanted}, not ${given}`);
  }

  /** At an odd size, a driver may round the last row and column of chroma away, though its buffers have room for them. */
  #isRoundedUp({ length }: Uint8Array): boolean {
    const { pixelFormat, height, planes } = this.mode.format;
    const [plane] = planes;
    const chroma = findModel(pixelFormat)?.shapes.slice(1) ?? [];
    if (!plane || planes.length > 1 || chroma.length === 0) return false;
    const whole = chroma.reduce(
      (sum, { across, down, groupBytes }) =>
        sum + Math.ceil(plane.stride / across) * groupBytes * Math.ceil(height / down),
      plane.stride * height,
    );
    return length === whole && length <= (this.queue.buffers[0]?.planes[0]?.memory.length ?? 0);
  }

  /** Queues a frame if a buffer is free. */
  put(planes: Uint8Array[], timestamp: bigint): true | undefined {
    const buffer = this.queue.vacant();
    if (!buffer) return undefined;
    this.progress++;
    for (const [at, data] of planes.entries()) buffer.planes[at]?.memory.copyFrom(data);
    const { field } = this.mode.format;
    const alternating = this.#written++ % 2 ? V4L2_FIELD_BOTTOM : V4L2_FIELD_TOP;
    const used = planes.map(({ length }) => length);
    this.queue.enqueueFilled(buffer, used, {
      field: field === 'ALTERNATE' ? alternating : fields.value(field, 'field'),
      timestamp: { tv_sec: timestamp / 1_000_000_000n, tv_usec: (timestamp % 1_000_000_000n) / 1000n },
    });
    return true;
  }

  /** Whether the driver has no more than `kept` frames left. In a shared queue a frame is out once it is written. */
  isDrained(kept: number): true | undefined {
    for (; !this.queue.isShared && this.queue.queued > kept; this.progress++)
      if (!this.queue.dequeue()) return undefined;
    return true;
  }

  stop(): Promise<void> {
    return this.queue.stop();
  }
}
