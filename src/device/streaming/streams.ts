import type { BufferType } from '../../model/format.js';
import { Capture, type FrameStream } from '../../stream/capture.js';
import type { DeliveredFrame } from '../../stream/frame.js';
import { type FrameWriter, Output, Sink } from '../../stream/output.js';
import { QueueSource } from '../../stream/queue-source.js';
import { ReadSource } from '../../stream/read-source.js';
import type { FrameSource, Mode, Running } from '../../stream/source.js';
import { takeStill } from '../../stream/still.js';
import { hasCode, reworded } from '../../sys/error.js';
import { bufferTypesOf, type Node, queryCapability } from '../capability.js';
import { withMode } from './negotiate.js';
import {
  type CaptureOptions,
  milliseconds,
  type OutputOptions,
  planCapture,
  planOutput,
  type SnapshotOptions,
  type StreamPlan,
} from './stream-options.js';

type Direction = 'CAPTURE' | 'OUTPUT';

/** Starts the streams of one device: at most one for each buffer type. */
export class Streams {
  readonly #node: Node;
  readonly #running = new Set<BufferType>();

  constructor(node: Node) {
    this.#node = node;
  }

  frames(options: CaptureOptions): FrameStream {
    return this.capture(planCapture(options));
  }

  /** The whole life of its stream is one turn, so that snapshots asked for together are taken one after another. */
  async snapshot(options: SnapshotOptions): Promise<DeliveredFrame> {
    const plan = planCapture(options, 'settle');
    const settle = milliseconds(options.settle ?? 0, 'settle', 0);
    // The frame outlives the stream, so it is always a copy.
    const memory = { ...plan.memory, lent: false, exportDmabuf: false };
    const { channel } = this.#node;
    return channel.turn(async () => {
      const frame = await takeStill(this.capture({ ...plan, memory, latest: false }, true), settle);
      if (frame) return frame;
      throw channel.isClosed
        ? channel.closedError()
        : channel.error('EPIPE', 'the stream ended before it gave a frame');
    }, plan.signal);
  }

  output(options: OutputOptions): FrameWriter {
    const plan = planOutput(options);
    const { channel } = this.#node;
    const memory = { kind: plan.memory.kind === 'userptr' ? 'userptr' : 'mmap', lent: false } as const;
    const start = (): Promise<Sink> =>
      this.#start('OUTPUT', plan, (mode) => Sink.start(channel, mode, memory, plan.count));
    return new Output({ channel, start, signal: plan.signal, timeout: plan.timeout });
  }

  /** It looks at `plan.latest` for each read. */
  capture(plan: StreamPlan, ownsTurn = false): Capture {
    const { channel } = this.#node;
    const stats = { delivered: 0, dropped: 0, damaged: 0, skipped: 0 };
    const delivery = {
      get latest() {
        return plan.latest;
      },
      includeDamaged: plan.includeDamaged,
      stats,
    };
    const startSource = (mode: Mode): Promise<FrameSource> => {
      const { deviceCaps } = this.#node.capability;
      const kind = plan.memory.kind ?? (deviceCaps.includes('STREAMING') ? 'mmap' : 'read');
      if (kind !== 'read') return QueueSource.start(channel, mode, { ...plan.memory, kind }, plan.count, delivery);
      if (deviceCaps.includes('READWRITE')) return ReadSource.start(channel, mode, delivery);
      throw channel.error('EINVAL', 'the driver does not support read(); use the default `memory`', {
        syscall: 'read',
      });
    };
    const start = (): Promise<FrameSource> => this.#start('CAPTURE', plan, startSource);
    return new Capture({ channel, start, ownsTurn, signal: plan.signal, timeout: plan.timeout }, stats);
  }

  async #typeFor(direction: Direction, wanted: BufferType | undefined): Promise<BufferType> {
    const node = this.#node;
    const find = (): BufferType | undefined =>
      bufferTypesOf(node.capability).find(
        (type) => type.includes(direction) && !type.includes('OVERLAY') && type === (wanted ?? type),
      );
    // v4l2loopback turns from an output into a camera when a writer starts.
    if (!find()) node.capability = await queryCapability(node.channel);
    const type = find();
    if (type) return type;
    const has = bufferTypesOf(node.capability).join(', ') || 'no buffers';
    const reason = `this node cannot ${direction.toLowerCase()} ${wanted ?? 'frames'}, as it carries ${has}`;
    throw node.channel.error('EINVAL', `${reason}; \`v4l2 list\` shows the kind of each node`);
  }

  async #start<R extends Running>(
    direction: Direction,
    plan: StreamPlan,
    start: (mode: Mode) => Promise<R>,
  ): Promise<R> {
    const { channel, capability } = this.#node;
    const type = await this.#typeFor(direction, plan.wish.format.type);
    if (this.#running.has(type)) {
      throw channel.error('EBUSY', 'the device is already streaming; take frames from that stream, or end it first');
    }
    try {
      const running = await withMode(channel, type, plan.wish, start);
      const stop = running.stop.bind(running);
      this.#running.add(type);
      running.stop = () => stop().finally(() => this.#running.delete(type));
      return running;
    } catch (error) {
      const isPipelineFault =
        hasCode(error, 'EPIPE', 'EINVAL', 'ENOLINK', 'ENXIO') && error.ioctl === 'VIDIOC_STREAMON';
      if (!isPipelineFault || !capability.deviceCaps.includes('IO_MC')) throw error;
      const reason =
        'the media pipeline behind this node must be set up first, with media-ctl or libcamera, in a matching format';
      throw reworded(error, { reason });
    }
  }
}
