import { hasKeyFrame, hasPicture } from '../../model/bitstream.js';
import type { Format } from '../../model/format.js';
import { BufferQueue } from '../../stream/buffers/queue.js';
import { joined } from '../../stream/frame.js';
import type { Channel } from '../../sys/channel.js';
import { V4L2_BUF_FLAG_KEYFRAME } from '../../uapi/videodev2/buffers.js';
import type { ResultQueue } from '../run/strategy.js';
import type { Packet } from './packet.js';

/** Starts an encoder's queue of packets. */
export async function startPacketResults(
  channel: Channel,
  format: Format,
  buffers: number,
): Promise<ResultQueue<Packet>> {
  const codec = format.pixelFormat;
  const plan = { kind: 'mmap', lent: false } as const;
  const queue = await BufferQueue.start(channel, format, plan, buffers, (fresh) => fresh.enqueueAll());
  /** mediatek and s5p-mfc put headers in a buffer of their own. They wait here for their frame. */
  const headers: { data: Uint8Array }[] = [];
  let isFirst = true;
  return {
    queue,
    leastSizes: [1],
    take({ planes }, { starts: [start = 0], ends: [end = 0], flags }, timestampOfResult) {
      const data = new Uint8Array(Buffer.allocUnsafeSlow(end - start).buffer as ArrayBuffer);
      planes[0]?.memory.copyTo(data, start);
      if (!hasPicture(codec, data)) {
        headers.push({ data });
        return undefined;
      }
      const keyFrame = isFirst || (flags & V4L2_BUF_FLAG_KEYFRAME) !== 0 || hasKeyFrame(codec, data);
      isFirst = false;
      const whole = headers.length > 0 ? joined([...headers.splice(0), { data }]) : data;
      return { data: whole, keyFrame, timestamp: timestampOfResult() };
    },
  };
}
