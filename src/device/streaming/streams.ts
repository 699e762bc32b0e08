import type { BufferType, Format } from '../../model/format.js';
import { Capture, type FrameStream } from '../../stream/capture.js';
import type { DeliveredFrame } from '../../stream/frame.js';
import { OutputQueue } from '../../stream/output/queue.js';
import { type FrameWriter, Writer } from '../../stream/output/writer.js';
import { QueueSource } from '../../stream/queue-source.js';
import { ReadSource } from '../../stream/read-source.js';
import type { FrameSource, Mode, Running } from '../../stream/source.js';
import { takeStill } from '../../stream/still.js';
import { Channel } from '../../sys/channel.js';
import { bufferTypesOf, isMemoryToMemory, Node, queryCapability } from '../capability.js';
import { getFormat } from '../formats/format.js';
import { type Direction, diagnosisOf, explainSetup, explainStart, wrongNodeError } from './failures.js';
import { forgetPastStreams, sharesBuffers } from './loopback.js';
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

/** Starts the streams of one device: at most one for each buffer type. */
export class Streams {
  readonly #node: Node;
  /** The format that the latest capture puts on its frames. */
  #lastRead: Format | undefined;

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
      // A shared queue starts with frames that were written earlier.
      const latest = sharesBuffers(this.#node);
      const frame = await takeStill(this.capture({ ...plan, memory, latest }, true), settle);
      if (frame) return frame;
      throw channel.isClosed
        ? channel.closedError()
        : channel.error('EPIPE', 'the stream ended before it gave a frame');
    }, plan.signal);
  }

  output(options: OutputOptions): FrameWriter {
    const plan = planOutput(options);
    const node = this.#node;
    const kind = plan.memory.kind === 'userptr' ? 'userptr' : 'mmap';
    const memory = { kind, lent: false, shared: sharesBuffers(node) } as const;
    const converts = isMemoryToMemory(node.capability);
    const start = (): Promise<OutputQueue> =>
      this.#start('OUTPUT', plan, async (channel, mode) => {
        // An encoder's size and a converter's colours follow the writer's, even under a reader that started first.
        const read = converts ? this.#lastRead : undefined;
        if (read) Object.assign(read, await getFormat(channel, read.type));
        return OutputQueue.start(channel, mode, memory, plan.count);
      });
    return new Writer({ channel: node.channel, start, signal: plan.signal, timeout: plan.timeout }, converts);
  }

  capture(plan: StreamPlan, ownsTurn = false): Capture {
    const node = this.#node;
    const stats = { delivered: 0, dropped: 0, damaged: 0, skipped: 0 };
    const delivery = {
      get latest() {
        return plan.latest || plan.demand?.skipsAhead === true;
      },
      includeDamaged: plan.includeDamaged,
      keepsCutJpeg: ownsTurn,
      stats,
    };
    const startSource = (channel: Channel, mode: Mode): Promise<FrameSource> => {
      const { deviceCaps } = node.capability;
      const shared = sharesBuffers(node);
      this.#lastRead = mode.format;
      const kind = plan.memory.kind ?? (deviceCaps.includes('STREAMING') ? 'mmap' : 'read');
      if (kind !== 'read') {
        return QueueSource.start(channel, mode, { ...plan.memory, kind, shared }, plan.count, delivery);
      }
      if (deviceCaps.includes('READWRITE')) return ReadSource.start(channel, mode, delivery, shared);
      throw channel.error('EINVAL', 'the driver does not support read(); use the default `memory`', {
        syscall: 'read',
      });
    };
    const start = (): Promise<FrameSource> => this.#start('CAPTURE', plan, startSource);
    const { signal, timeout, demand } = plan;
    const session = { channel: node.channel, start, ownsTurn, signal, timeout, demand };
    return new Capture(session, stats, diagnosisOf(node));
  }

  async #typeFor(direction: Direction, wanted: BufferType | undefined): Promise<BufferType> {
    const node = this.#node;
    const find = (): BufferType | undefined =>
      bufferTypesOf(node.capability).find(
        (type) => type.includes(direction) && !type.includes('OVERLAY') && type === (wanted ?? type),
      );
    // A loopback turns from an output into a camera when a writer starts, and back.
    if (!find() || sharesBuffers(node)) node.capability = await queryCapability(node.channel);
    const type = find();
    if (!type) throw await wrongNodeError(node, direction, wanted);
    if (!node.streams.has(type)) return type;
    throw node.channel.error('EBUSY', 'the device is already streaming; take frames from that stream, or end it first');
  }

  async #start<R extends Running>(
    direction: Direction,
    { request }: StreamPlan,
    start: (channel: Channel, mode: Mode) => Promise<R>,
  ): Promise<R> {
    const node = this.#node;
    await forgetPastStreams(node);
    const type = await this.#typeFor(direction, request.format.type);
    // Where buffers are shared, one file either writes or reads.
    const needsFile = sharesBuffers(node) && node.isStreaming;
    const channel = needsFile ? new Channel(await node.channel.handle.reopen()) : node.channel;
    const leave = async (): Promise<void> => {
      node.streams.delete(type);
      if (needsFile) await channel.close();
      await forgetPastStreams(node);
    };
    node.streams.set(type, channel);
    try {
      const running = await withMode(new Node(channel, node.capability), type, request, async (mode) => {
        try {
          return await start(channel, mode);
        } catch (error) {
          throw await explainStart(node, error);
        }
      });
      const stop = running.stop.bind(running);
      running.stop = () => stop().finally(leave);
      return running;
    } catch (error) {
      await leave();
      throw await explainSetup(node, type, request, error);
    }
  }
}
