import { type Format, fields } from '../../model/format.js';
import type { Rectangle } from '../../model/size.js';
import { BufferQueue } from '../../stream/buffers/queue.js';
import { bufferFlags, CapturedFrame, type DeliveredFrame } from '../../stream/frame.js';
import type { Channel } from '../../sys/channel.js';
import { V4L2_BUF_FLAG_LAST } from '../../uapi/videodev2/buffers.js';
import type { ResultQueue, StreamContext } from '../run/strategy.js';
import { enoughBuffers, leastBuffers } from '../setup.js';
import { copyPicture, layoutsOf, splitPlanes, totalSize } from './layout.js';

/** Starts a queue whose buffers become frames of the `visible` part alone, tightly packed. */
export async function startFrameResults(
  channel: Channel,
  format: Format,
  visible: Rectangle,
  { buffers, stats }: StreamContext,
): Promise<ResultQueue<DeliveredFrame>> {
  const { padded, tight } = layoutsOf(format, visible);
  const cropped = { ...format, width: visible.width, height: visible.height };
  const count = enoughBuffers(buffers, await leastBuffers(channel, format.type));
  const queue = await BufferQueue.start(channel, format, { kind: 'mmap', lent: true }, count, (it) => it.enqueueAll());
  const leastSizes = padded.planes.map(({ end }) => end);
  /** Where a buffer is copied to first, in a runtime that has no views of a driver's memory. */
  const staging: Uint8Array[] = [];
  let sequence = stats.delivered;
  return {
    queue,
    leastSizes,
    take(buffer, report, timestampOfResult) {
      const sources = buffer.planes.map(({ memory }, at) => {
        const [start, length] = [report.starts[at] as number, leastSizes[at] as number];
        if (memory.lend) return memory.lend(start, length);
        staging[at] ??= new Uint8Array(length);
        memory.copyTo(staging[at], start);
        return staging[at];
      });
      // Not cleared, since all of it is overwritten.
      const data = new Uint8Array(Buffer.allocUnsafeSlow(totalSize(tight)).buffer);
      const targets = splitPlanes(data, tight);
      copyPicture(sources, padded, targets, tight);
      const facts = {
        planes: targets.map((plane, at) => ({ data: plane, stride: tight.planes[at]?.stride ?? 0 })),
        field: report.field === 0 ? format.field : fields.name(report.field),
        sequence: sequence++,
        timestamp: timestampOfResult(),
        clock: 'writer' as const,
        flags: bufferFlags.flags(report.flags & ~V4L2_BUF_FLAG_LAST),
      };
      return new CapturedFrame(cropped, facts, data);
    },
  };
}
