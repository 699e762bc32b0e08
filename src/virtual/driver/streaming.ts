import { type BufferType, bufferTypes, type Format, fields } from '../../model/format.js';
import type { Decoded, Encodable } from '../../schema/index.js';
import { joined } from '../../stream/frame.js';
import * as uapi from '../../uapi/videodev2/buffers.js';
import { VIDEO_MAX_PLANES } from '../../uapi/videodev2/common.js';
import * as ioctls from '../../uapi/videodev2/ioctls.js';
import { V4L2_TYPE_IS_MULTIPLANAR, V4L2_TYPE_IS_OUTPUT } from '../../uapi/videodev2/macros.js';
import type { DriverOptions } from '../options.js';
import { painterOf } from '../pictures/painter.js';
import { type Answers, type File, refuse } from './answers.js';
import type { Block } from './block.js';
import type { Modes } from './modes.js';
import { type FrameFaults, type SimulatedBuffer, SimulatedQueue } from './queue.js';

type RawBuffer = Decoded<typeof uapi.v4l2_buffer>;

const READ_BUFFERS = 2;
const MAX_INDEX = 64;

/** A plane's offset for `mmap` names its queue, buffer and plane. */
const offsetOf = (type: number, index: number, plane: number): number =>
  ((type * MAX_INDEX + index) * VIDEO_MAX_PLANES + plane) * 4096;

/** The queues of a simulated device, through ioctls or `read`. */
export class Streaming {
  readonly faults: FrameFaults = { isStalled: false, drops: 0, damages: [] };
  /** Memory that the process has made for `userptr`, by address. */
  readonly userBlocks = new Map<bigint, Block>();
  readonly queues = new Map<number, SimulatedQueue>();

  constructor(
    private readonly modes: Modes,
    private readonly types: BufferType[],
    private readonly options: DriverOptions,
    private readonly isUsb: boolean,
  ) {
    for (const type of types)
      this.queues.set(bufferTypes.value(type, 'type'), new SimulatedQueue(this.faults, isUsb ? 1 : 2));
  }

  /** `onFree` hears when a file has asked for no buffers. */
  answer(answers: Answers, onFree: (file: File) => void): void {
    answers.on(ioctls.VIDIOC_REQBUFS, ({ count, type, memory }, file) => {
      if (memory !== uapi.V4L2_MEMORY_MMAP && memory !== uapi.V4L2_MEMORY_USERPTR) refuse('EINVAL');
      const queue = this.#queue(type);
      queue.allocate(file, count, memory, this.#format(type));
      if (count === 0) onFree(file);
      return {
        count: queue.buffers.length,
        type,
        memory,
        capabilities: uapi.V4L2_BUF_CAP_SUPPORTS_MMAP | uapi.V4L2_BUF_CAP_SUPPORTS_USERPTR,
      };
    });
    answers.on(ioctls.VIDIOC_QUERYBUF, (raw) =>
      this.#describe(raw, this.#queue(raw.type).buffers[raw.index] ?? refuse('EINVAL')),
    );
    answers.on(ioctls.VIDIOC_QBUF, (raw, file) => this.#enqueue(raw, this.#queue(raw.type, file)));
    answers.on(ioctls.VIDIOC_DQBUF, (raw, file) => this.#describe(raw, this.#queue(raw.type, file).dequeue()));
    answers.on(ioctls.VIDIOC_STREAMON, (type, file) => void this.#start(type, this.#queue(type, file)));
    answers.on(ioctls.VIDIOC_STREAMOFF, (type, file) => void this.#queue(type, file).stop());
    if (!this.isUsb) return;
    answers.before(ioctls.VIDIOC_S_PARM, () => {
      if ([...this.queues.values()].some(({ isStreaming }) => isStreaming)) refuse('EBUSY');
    });
  }

  /** Refuses a change while buffers of a type, or of any, exist. */
  checkIdle(type?: number): void {
    for (const [each, queue] of this.queues) if (each === (type ?? each) && queue.owner) refuse('EBUSY');
  }

  /** The queue that `file` waits on, in one direction. */
  queueOf(file: File, isOutput: boolean): SimulatedQueue | undefined {
    return [...this.queues].find(([type, { owner }]) => owner === file && V4L2_TYPE_IS_OUTPUT(type) === isOutput)?.[1];
  }

  blockAt(offset: number): Block | undefined {
    for (const [type, { buffers }] of this.queues) {
      for (const { index, blocks } of buffers) {
        const block = blocks.find((_, plane) => offsetOf(type, index, plane) === offset);
        if (block) return block;
      }
    }
    return undefined;
  }

  /** As in the kernel, the first read starts a stream with buffers of its own. */
  read(file: File, target: Uint8Array): number {
    const type = bufferTypes.value(this.types.find((each) => each.includes('CAPTURE')) ?? refuse('EINVAL'), 'type');
    const queue = this.#queue(type, file);
    if (!queue.isStreaming) {
      queue.allocate(file, READ_BUFFERS, uapi.V4L2_MEMORY_MMAP, this.#format(type));
      for (const buffer of queue.buffers) queue.enqueue(buffer);
      this.#start(type, queue);
    }
    const buffer = queue.dequeue();
    const data = payloadOf(buffer).subarray(0, target.length);
    target.set(data);
    queue.enqueue(buffer);
    return data.length;
  }

  #queue(type: number, user?: File): SimulatedQueue {
    const queue = this.queues.get(type) ?? refuse('EINVAL');
    if (user) queue.checkOwner(user);
    return queue;
  }

  #format(type: number): Format {
    return this.modes.format(bufferTypes.name(type)) ?? refuse('EINVAL');
  }

  #start(type: number, queue: SimulatedQueue): void {
    if (queue.buffers.length === 0) refuse('EINVAL');
    const format = this.#format(type);
    const paint = V4L2_TYPE_IS_OUTPUT(type) ? undefined : painterOf(format, this.options);
    queue.start(this.modes.fps(format.type), this.options.pace === 'on-demand', paint);
  }

  #enqueue(raw: RawBuffer, queue: SimulatedQueue): Encodable<typeof uapi.v4l2_buffer> {
    const buffer = queue.buffers[raw.index];
    if (buffer?.state !== 'dequeued' || raw.memory !== queue.memory) refuse('EINVAL');
    const given = V4L2_TYPE_IS_MULTIPLANAR(raw.type) ? (raw.m.planes ?? []) : [raw];
    const planes = buffer.blocks.map((block, at) => {
      const { m, bytesused } = given[at] ?? refuse('EINVAL');
      const memory =
        raw.memory === uapi.V4L2_MEMORY_USERPTR ? (this.userBlocks.get(m.userptr) ?? refuse('EFAULT')) : block;
      if (memory.length < block.length || bytesused > memory.length) refuse('EINVAL');
      return { memory, bytesused };
    });
    buffer.blocks = planes.map(({ memory }) => memory);
    if (V4L2_TYPE_IS_OUTPUT(raw.type)) {
      buffer.used = planes.map(({ bytesused }) => bytesused);
      this.options.onOutput?.(payloadOf(buffer), structuredClone(this.#format(raw.type)));
    } else {
      for (const block of buffer.blocks) block.spoil();
    }
    queue.enqueue(buffer);
    return raw;
  }

  #describe({ type, m, length }: RawBuffer, buffer: SimulatedBuffer): Encodable<typeof uapi.v4l2_buffer> {
    const { index, sequence, timestamp, state, blocks, used } = buffer;
    const stateFlag = { dequeued: 0, queued: uapi.V4L2_BUF_FLAG_QUEUED, done: uapi.V4L2_BUF_FLAG_DONE }[state];
    const shared = {
      ...{ index, type, sequence, memory: this.#queue(type).memory },
      flags:
        stateFlag |
        uapi.V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC |
        (this.isUsb ? uapi.V4L2_BUF_FLAG_TSTAMP_SRC_SOE : 0) |
        (buffer.damage === 'flagged' ? uapi.V4L2_BUF_FLAG_ERROR : 0),
      field: fields.value(this.#format(type).field, 'field'),
      timestamp: { tv_sec: timestamp / 1_000_000_000n, tv_usec: (timestamp % 1_000_000_000n) / 1000n },
    };
    const planes = blocks.map((block, at) => ({
      bytesused: used[at],
      length: block.length,
      m: { mem_offset: offsetOf(type, index, at) },
    }));
    if (!V4L2_TYPE_IS_MULTIPLANAR(type)) return { ...shared, ...planes[0], m: { offset: offsetOf(type, index, 0) } };
    if (!m.planes || length < planes.length) refuse('EINVAL');
    // The array keeps its identity, which is what sends it back into the caller's memory.
    return { ...shared, length: planes.length, m: { planes: Object.assign(m.planes, planes) } };
  }
}

function payloadOf({ blocks, used }: SimulatedBuffer): Uint8Array {
  return joined(blocks.map(({ bytes }, at) => ({ data: bytes.subarray(0, used[at]) })));
}
