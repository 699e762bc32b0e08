import { bufferTypes, type Format } from '../model/format.js';
import type { Encodable } from '../schema/index.js';
import { Call, ioctlError } from '../sys/call.js';
import type { Channel } from '../sys/channel.js';
import { EAGAIN } from '../sys/errno.js';
import { orNull } from '../sys/error.js';
import type { v4l2_buffer } from '../uapi/videodev2/buffers.js';
import {
  VIDIOC_DQBUF,
  VIDIOC_QBUF,
  VIDIOC_QUERYBUF,
  VIDIOC_REQBUFS,
  VIDIOC_STREAMOFF,
  VIDIOC_STREAMON,
} from '../uapi/videodev2/ioctls.js';
import { V4L2_TYPE_IS_MULTIPLANAR } from '../uapi/videodev2/macros.js';
import { prepareDequeue, type Report, roomForPlanes } from './dequeue.js';
import { acquirePlane, type MemoryPlan, memoryNumbers, type PlaneMemory } from './memory.js';

type BufferFields = Encodable<typeof v4l2_buffer>;

export interface QueueBuffer {
  readonly index: number;
  readonly planes: PlaneMemory[];
  /** Exactly one side owns a buffer at a time. */
  owner: 'driver' | 'process';
  /** Its `QBUF`, encoded once. */
  requeue?: Call;
}

/** The buffers of one type on one descriptor, which may have other queues beside this one. */
export class BufferQueue {
  readonly buffers: QueueBuffer[] = [];
  /** About the buffer that `dequeue` gave last. */
  readonly report: Report;
  /** How many buffers the driver has. */
  queued = 0;
  readonly #channel: Channel;
  readonly #plan: MemoryPlan;
  readonly #type: number;
  readonly #memory: number;
  #dequeue: (() => number) | undefined;

  private constructor(channel: Channel, format: Format, plan: MemoryPlan) {
    this.#channel = channel;
    this.#plan = plan;
    this.#type = bufferTypes.value(format.type, 'type');
    this.#memory = memoryNumbers[plan.kind];
    const [starts, ends] = [format.planes.map(() => 0), format.planes.map(() => 0)];
    this.report = { index: 0, flags: 0, field: 0, sequence: 0, seconds: 0, microseconds: 0, starts, ends };
  }

  /** Asks for `count` buffers, gives them to `prime`, and starts streaming. On failure nothing is left allocated. */
  static async start(
    channel: Channel,
    format: Format,
    plan: MemoryPlan,
    count: number,
    prime?: (queue: BufferQueue) => Promise<void>,
  ): Promise<BufferQueue> {
    const queue = new BufferQueue(channel, format, plan);
    const granted = await channel.call(VIDIOC_REQBUFS, { count, type: queue.#type, memory: queue.#memory });
    try {
      if (granted.count === 0) throw channel.error('ENOMEM', undefined, { ioctl: 'VIDIOC_REQBUFS' });
      for (let index = 0; index < granted.count; index++) await queue.#acquire(index, format);
      await prime?.(queue);
      await channel.call(VIDIOC_STREAMON, queue.#type);
      return queue;
    } catch (error) {
      await queue.stop().catch(() => {});
      throw error;
    }
  }

  async #acquire(index: number, format: Format): Promise<void> {
    const type = this.#type;
    const m = roomForPlanes(type);
    const answer = await this.#channel.call(VIDIOC_QUERYBUF, { index, type, memory: this.#memory, m });
    const buffer: QueueBuffer = { index, planes: [], owner: 'process' };
    this.buffers.push(buffer);
    for (const [plane, { size }] of format.planes.entries()) {
      const described = answer.m.planes?.[plane];
      const offset = described?.m.mem_offset ?? answer.m.offset;
      const length = (described ?? answer).length || size;
      buffer.planes.push(await acquirePlane(this.#channel, this.#plan, { type, index, plane, offset, length }));
    }
  }

  #describe({ index, planes }: QueueBuffer, used: readonly number[] = []): BufferFields {
    const described = planes.map(({ memory, reference }, plane) => ({
      bytesused: used[plane] ?? 0,
      length: memory.length,
      m: reference,
    }));
    const rest = V4L2_TYPE_IS_MULTIPLANAR(this.#type) ? { m: { planes: described } } : described[0];
    return { index, type: this.#type, memory: this.#memory, ...rest };
  }

  #handOver(buffer: QueueBuffer, errno: number): void {
    if (errno !== 0) throw ioctlError(VIDIOC_QBUF, errno, this.#channel.handle.path);
    buffer.owner = 'driver';
    this.queued++;
  }

  /** Gives the driver every buffer to fill. The first time pins and maps pages, so it is done off the event loop. */
  async enqueueAll(): Promise<void> {
    for (const buffer of this.buffers) {
      this.#handOver(buffer, (await this.#channel.send(VIDIOC_QBUF, this.#describe(buffer))).errno);
    }
  }

  /** Gives the driver a buffer to fill again. */
  enqueue(buffer: QueueBuffer): void {
    if (this.#plan.kind === 'dmabuf') this.#syncCaches(buffer, 'end');
    buffer.requeue ??= new Call(this.#channel.handle, VIDIOC_QBUF, this.#describe(buffer));
    this.#handOver(buffer, buffer.requeue.sendSync());
  }

  /** Gives the driver a buffer to show, with `used` bytes in each plane. */
  enqueueFilled(buffer: QueueBuffer, used: readonly number[], details: BufferFields): void {
    const call = new Call(this.#channel.handle, VIDIOC_QBUF, { ...this.#describe(buffer, used), ...details });
    this.#handOver(buffer, call.sendSync());
  }

  /** Takes a buffer that the driver has finished with, if there is one. */
  dequeue(): QueueBuffer | undefined {
    this.#dequeue ??= prepareDequeue(this.#channel.handle, this.#type, this.#memory, this.report);
    const errno = this.#dequeue();
    if (errno === EAGAIN) return undefined;
    if (errno !== 0) throw ioctlError(VIDIOC_DQBUF, errno, this.#channel.handle.path);
    const buffer = this.buffers[this.report.index];
    if (buffer?.owner !== 'driver') {
      const reason = `the driver gave back buffer ${this.report.index}, which it did not have; this is a fault in it`;
      throw this.#channel.error('EPROTO', reason, { ioctl: 'VIDIOC_DQBUF' });
    }
    buffer.owner = 'process';
    this.queued--;
    if (this.#plan.kind === 'dmabuf') this.#syncCaches(buffer, 'start');
    return buffer;
  }

  #syncCaches({ planes }: QueueBuffer, edge: 'start' | 'end'): void {
    for (const { fd } of planes) if (fd !== undefined) this.#channel.handle.dmabufs?.sync(fd, edge);
  }

  /** Stops streaming and frees everything, even if the driver fails or is gone. */
  async stop(): Promise<void> {
    try {
      await orNull(this.#channel.call(VIDIOC_STREAMOFF, this.#type), 'ENODEV');
    } finally {
      for (const { planes } of this.buffers.splice(0)) for (const plane of planes) plane.release();
      // Old drivers refuse a count of 0, and free their buffers when these are unmapped.
      await this.#channel.send(VIDIOC_REQBUFS, { count: 0, type: this.#type, memory: this.#memory });
    }
  }
}
