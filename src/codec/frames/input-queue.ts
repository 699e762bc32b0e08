import { bufferTypes, type Format } from '../../model/format.js';
import { type BufferFields, BufferQueue, type QueueBuffer } from '../../stream/buffers/queue.js';
import { spentDmabufs } from '../../stream/frame.js';
import type { Channel } from '../../sys/channel.js';
import { hasCode, orNull } from '../../sys/errors/error.js';
import { V4L2_FIELD_NONE } from '../../uapi/videodev2/common.js';
import { V4L2_TYPE_IS_MULTIPLANAR } from '../../uapi/videodev2/macros.js';
import type { FilledBuffer, InputQueue, Queues, ResultQueue } from '../run/strategy.js';
import { enoughBuffers, leastBuffers } from '../setup.js';
import type { CheckedFrame } from './frame.js';
import { copyPicture, extendEdges, type FrameLayout, isSameLayout } from './layout.js';

/** A queue's format, and where the picture lies in its buffers. */
export interface PaddedFormat {
  readonly format: Format;
  readonly padded: FrameLayout;
}

/** How drivers refuse memory that they cannot reach, such as a USB camera's where they need it in one piece. */
const UNREACHABLE = ['EINVAL', 'EFAULT', 'ENOMEM', 'EBADF'];

function copyingInput(queue: BufferQueue, { format, padded }: PaddedFormat): InputQueue<CheckedFrame> {
  const used = format.planes.map(({ size }) => size);
  /** Where the picture is laid out in a runtime that has no views of a driver's memory. */
  const staging: Uint8Array[] = [];
  return {
    queue,
    borrows: false,
    load({ planes, layout }, buffer, details) {
      const targets = buffer.planes.map(({ memory }, at) => {
        if (memory.lend) return memory.lend(0, memory.length);
        staging[at] ??= new Uint8Array(memory.length);
        return staging[at];
      });
      const sources = planes.map(({ data }) => data);
      copyPicture(sources, layout, targets, padded);
      extendEdges(targets, padded);
      for (const [at, bytes] of staging.entries()) buffer.planes[at]?.memory.copyFrom(bytes);
      const submit = queue.prepare(buffer, used, { ...details, field: V4L2_FIELD_NONE });
      return { buffer, send: () => submit().then(() => true) };
    },
  };
}

function isImportable({ planes, layout }: CheckedFrame, { format, padded }: PaddedFormat): boolean {
  return (
    isSameLayout(layout, padded) &&
    planes.every(({ data, dmabuf }, at) => {
      return dmabuf?.offset === 0 && !spentDmabufs.has(dmabuf) && data.length >= (format.planes[at]?.size ?? 0);
    })
  );
}

/** Starts the queues of an encoder or a converter, for one stream. Once a frame has had to be copied, all are. */
export class FrameQueues {
  #mayImport = true;
  readonly #slots = new Map<number | undefined, number>();

  constructor(private readonly channel: Channel) {}

  /** `prepare` sets the formats. It is called again if the driver refuses dmabufs, since that ends a run. */
  async start<Result>(
    first: CheckedFrame,
    buffers: number,
    prepare: () => Promise<PaddedFormat & { startResults(): Promise<ResultQueue<Result>> }>,
  ): Promise<Required<Queues<CheckedFrame, Result>>> {
    const side = await prepare();
    const least = await leastBuffers(this.channel, side.format.type);
    // A source lends one frame at a time, so a device that keeps several would wait for ever.
    this.#mayImport &&= least <= 1 && isImportable(first, side);
    const kind = this.#mayImport ? 'dmabuf' : 'mmap';
    let output: ResultQueue<Result> | undefined;
    try {
      const count = enoughBuffers(buffers, least);
      // Both queues get their buffers before either streams, and an encoder has one for its header when it starts.
      const queue = await BufferQueue.allocate(
        this.channel,
        side.format,
        { kind, lent: true },
        count,
        async (fresh) => {
          output = await side.startResults();
          if (kind === 'dmabuf') await fresh.streamOn();
        },
      );
      const input = kind === 'dmabuf' ? this.#importingInput(queue, side) : copyingInput(queue, side);
      return { input, output: output as ResultQueue<Result> };
    } catch (error) {
      await output?.queue.stop().catch(() => {});
      if (kind === 'mmap' || !hasCode(error, 'EINVAL')) throw error;
      this.#mayImport = false;
      return this.start(first, buffers, prepare);
    }
  }

  #importingInput(queue: BufferQueue, side: PaddedFormat): InputQueue<CheckedFrame> {
    const isMultiplanar = V4L2_TYPE_IS_MULTIPLANAR(bufferTypes.value(side.format.type, 'type'));
    const load = (frame: CheckedFrame, _: QueueBuffer, details: BufferFields): FilledBuffer | undefined => {
      this.#mayImport = isImportable(frame, side);
      if (!this.#mayImport) return undefined;
      const planes = side.format.planes.map(({ size }, at) => {
        return { bytesused: size, length: size, m: { fd: frame.planes[at]?.dmabuf?.fd } };
      });
      const fields = { ...(isMultiplanar ? { m: { planes } } : planes[0]), field: V4L2_FIELD_NONE };
      const buffer = this.#slotFor(queue, frame);
      const submit = queue.prepare(buffer, [], { ...details, ...fields });
      const send = async (): Promise<boolean> => {
        this.#mayImport = (await orNull(submit(), ...UNREACHABLE)) !== null;
        return this.#mayImport;
      };
      return { buffer, send };
    };
    return { queue, borrows: true, load };
  }

  /** The kernel maps a dmabuf again whenever it comes in another buffer, so each stays with one. None is queued now. */
  #slotFor({ buffers }: BufferQueue, { planes }: CheckedFrame): QueueBuffer {
    const fd = planes[0]?.dmabuf?.fd;
    const slot = this.#slots.get(fd) ?? this.#slots.size;
    this.#slots.set(fd, slot);
    return buffers[slot % buffers.length] as QueueBuffer;
  }
}
