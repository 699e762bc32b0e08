import { bufferTypes, type Format } from '../../model/format.js';
import type { Encodable } from '../../schema/index.js';
import { Call, exchange, ioctlError } from '../../sys/call.js';
import type { Channel } from '../../sys/channel.js';
import { EAGAIN } from '../../sys/errors/errno.js';
import { orNull } from '../../sys/errors/error.js';
import type { v4l2_buffer } from '../../uapi/videodev2/buffers.js';
import {
  VIDIOC_DQBUF,
  VIDIOC_QBUF,
  VIDIOC_QUERYBUF,
  VIDIOC_REQBUFS,
  VIDIOC_STREAMOFF,
  VIDIOC_STREAMON,
} from '../../uapi/videodev2/ioctls.js';
import { V4L2_TYPE_IS_MULTIPLANAR, V4L2_TYPE_IS_OUTPUT } from '../../uapi/videodev2/macros.js';
import { prepareDequeue, type Report, roomForPlanes } from './dequeue.js';
import { acquirePlane, type MemoryPlan, memoryNumbers, type PlaneMemory } from './memory.js';

export type BufferFields = Encodable<typeof v4l2_buffer>;

export interface QueueBuffer {
  readonly index: number;
  /** Where the driver keeps a buffer of one plane. */
  readonly offset: number;
  readonly planes: PlaneMemory[];
  /** Exactly one side owns a buffer at a time. */
  owner: 'driver' | 'process';
  /** Its `QBUF`, encoded once. */
  requeue?: Call;
}

type Prime = (queue: BufferQueue) => Promise<void>;

/** The buffers of one type on one descriptor, which may have other queues beside this one. */
export class BufferQueue {
  readonly buffers: QueueBuffer[] = [];
  /** About the buffer that `dequeue` gave last. */
  readonly report: Report;
  /** How many buffers the driver has. */
  queued = 0;
  hasStarted = false;
  /** Whether other programs use the same buffers, so that none is ever ours alone. */
  readonly isShared: boolean = false;
  protected readonly channel: Channel;
  protected readonly type: number;
  readonly #plan: MemoryPlan;
  readonly #memory: number;
  #dequeue: (() => number) | undefined;

  protected constructor(channel: Channel, format: Format, plan: MemoryPlan) {
    this.channel = channel;
    this.#plan = plan;
    this.type = bufferTypes.value(format.type, 'type');
    this.#memory = memoryNumbers[plan.kind];
    const [starts, ends] = [format.planes.map(() => 0), format.planes.map(() => 0)];
    this.report = { index: 0, flags: 0, field: 0, sequence: 0, seconds: 0, microseconds: 0, starts, ends };
  }

  /** Like `allocate`, and then starts streaming. */
  static start(channel: Channel, format: Format, plan: MemoryPlan, count: number, prime?: Prime): Promise<BufferQueue> {
    // biome-ignore lint/complexity/noThisInStatic: a subclass makes a queue of its own kind.
    return this.allocate(channel, format, plan, count, async (queue) => {
      await prime?.(queue);
      await queue.streamOn();
    });
  }

  /** Asks for `count` buffers and gives them to `prime`. On failure nothing is left allocated. */
  static async allocate(
    channel: Channel,
    format: Format,
    plan: MemoryPlan,
    count: number,
    prime: Prime,
  ): Promise<BufferQueue> {
    const queue = new this(channel, format, plan);
    const granted = await queue.request(count);
    try {
      if (granted === 0) throw channel.error('ENOMEM', undefined, { ioctl: 'VIDIOC_REQBUFS' });
      for (let index = 0; index < granted; index++) await queue.#acquire(index, format);
      await prime(queue);
      return queue;
    } catch (error) {
      await queue.stop().catch(() => {});
      throw error;
    }
  }

  async streamOn(): Promise<void> {
    await this.channel.call(VIDIOC_STREAMON, this.type);
    this.hasStarted = true;
  }

  protected get isOutput(): boolean {
    return V4L2_TYPE_IS_OUTPUT(this.type);
  }

  /** Gives how many buffers the driver granted. */
  protected async request(count: number): Promise<number> {
    return (await this.channel.call(VIDIOC_REQBUFS, { count, type: this.type, memory: this.#memory })).count;
  }

  protected async free(): Promise<void> {
    // Old drivers refuse a count of 0, and free their buffers when these are unmapped.
    await this.channel.send(VIDIOC_REQBUFS, { count: 0, type: this.type, memory: this.#memory });
  }

  protected query(index: number): Promise<Call<typeof v4l2_buffer>> {
    const { type } = this;
    return this.channel.send(VIDIOC_QUERYBUF, { index, type, memory: this.#memory, m: roomForPlanes(type) });
  }

  async #acquire(index: number, format: Format): Promise<void> {
    const { type } = this;
    const answer = (await this.query(index)).result(this.channel.handle.path);
    const buffer: QueueBuffer = { index, offset: answer.m.offset, planes: [], owner: 'process' };
    this.buffers.push(buffer);
    // Without a list of descriptors, each `submit` names its own, and nothing is mapped.
    if (this.#plan.kind === 'dmabuf' && !this.#plan.dmabufs) return;
    for (const [plane, { size }] of format.planes.entries()) {
      const described = answer.m.planes?.[plane];
      const offset = described?.m.mem_offset ?? answer.m.offset;
      const length = (described ?? answer).length || size;
      buffer.planes.push(await acquirePlane(this.channel, this.#plan, { type, index, plane, offset, length }));
    }
  }

  #describe({ index, planes }: QueueBuffer, used: readonly number[] = []): BufferFields {
    const described = planes.map(({ memory, reference }, plane) => ({
      bytesused: used[plane] ?? 0,
      length: memory.length,
      m: reference,
    }));
    const rest = V4L2_TYPE_IS_MULTIPLANAR(this.type) ? { m: { planes: described } } : described[0];
    return { index, type: this.type, memory: this.#memory, ...rest };
  }

  #setOwner(buffer: QueueBuffer, owner: QueueBuffer['owner']): void {
    if (buffer.owner !== owner) this.queued += owner === 'driver' ? 1 : -1;
    buffer.owner = owner;
  }

  #handOver(buffer: QueueBuffer, errno: number): void {
    if (errno !== 0) throw ioctlError(VIDIOC_QBUF, errno, this.channel.handle.path);
    this.#setOwner(buffer, 'driver');
  }

  /** Gives the driver a buffer, off the event loop: a codec may do a whole frame's work in this call. */
  submit(buffer: QueueBuffer): Promise<void> {
    return this.prepare(buffer)();
  }

  /** Encodes a `submit` of `used` bytes in each plane, for later, so that a device need not wait for that. */
  prepare(buffer: QueueBuffer, used: readonly number[] = [], details: BufferFields = {}): () => Promise<void> {
    const { handle } = this.channel;
    const fields = { ...this.#describe(buffer, used), ...details };
    const call = new Call(handle, VIDIOC_QBUF, fields);
    return async () => {
      // The driver may give it back before this call is seen to end.
      this.#setOwner(buffer, 'driver');
      try {
        const { errno } = await exchange(handle, call, fields);
        if (errno !== 0) throw ioctlError(VIDIOC_QBUF, errno, handle.path);
      } catch (error) {
        this.#setOwner(buffer, 'process');
        throw error;
      }
    };
  }

  /** Gives the driver every buffer to fill. The first time pins and maps pages, so it is done off the event loop. */
  async enqueueAll(): Promise<void> {
    for (const buffer of this.buffers) await this.submit(buffer);
  }

  /** Gives the driver a buffer to fill again. */
  enqueue(buffer: QueueBuffer): void {
    if (this.#plan.kind === 'dmabuf') this.#syncCaches(buffer, 'end');
    buffer.requeue ??= new Call(this.channel.handle, VIDIOC_QBUF, this.#describe(buffer));
    this.#handOver(buffer, buffer.requeue.sendSync());
  }

  /** Gives the driver a buffer to show, with `used` bytes in each plane. */
  enqueueFilled(buffer: QueueBuffer, used: readonly number[], details: BufferFields): void {
    const call = new Call(this.channel.handle, VIDIOC_QBUF, { ...this.#describe(buffer, used), ...details });
    this.#handOver(buffer, call.sendSync());
  }

  /** Takes a buffer that the driver has finished with, if there is one and the driver's lock is free. */
  dequeue(): QueueBuffer | undefined {
    const { handle } = this.channel;
    if (handle.lock?.isHeld) return undefined;
    this.#dequeue ??= prepareDequeue(handle, this.type, this.#memory, this.report);
    const errno = this.#dequeue();
    return errno === EAGAIN ? undefined : this.accept(errno);
  }

  /** Checks what `DQBUF` answered. */
  protected accept(errno: number): QueueBuffer | undefined {
    if (errno !== 0) throw ioctlError(VIDIOC_DQBUF, errno, this.channel.handle.path);
    const buffer = this.buffers[this.report.index];
    if (buffer?.owner !== 'driver') {
      const reason = `the driver gave back buffer ${this.report.index}, which it did not have; this is a fault in it`;
      throw this.channel.error('EPROTO', reason, { ioctl: 'VIDIOC_DQBUF' });
    }
    this.#setOwner(buffer, 'process');
    if (this.#plan.kind === 'dmabuf') this.#syncCaches(buffer, 'start');
    return buffer;
  }

  /** The buffer to fill next, if one is free. */
  vacant(): QueueBuffer | undefined {
    return this.buffers.find(({ owner }) => owner === 'process') ?? this.dequeue();
  }

  #syncCaches({ planes }: QueueBuffer, edge: 'start' | 'end'): void {
    for (const { fd } of planes) if (fd !== undefined) this.channel.handle.dmabufs?.sync(fd, edge);
  }

  /** Stops streaming and frees everything, even if the driver fails or is gone. */
  async stop(): Promise<void> {
    try {
      await orNull(this.channel.call(VIDIOC_STREAMOFF, this.type), 'ENODEV');
    } finally {
      for (const { planes } of this.buffers.splice(0)) for (const plane of planes) plane.release();
      await this.free();
    }
  }
}
