import type { Format } from '../../model/format.js';
import type { PlaneMemory } from '../../stream/buffers/memory.js';
import { BufferQueue } from '../../stream/buffers/queue.js';
import type { Channel } from '../../sys/channel.js';
import type { InputQueue } from '../run/strategy.js';

/** Starts a decoder's queue of packets. Without `isFrameDue`, the packets are bytes that may be cut anywhere. */
export async function startPacketInput(
  channel: Channel,
  format: Format,
  buffers: number,
  takesPieces: boolean,
  isFrameDue?: (packet: Uint8Array) => boolean,
): Promise<InputQueue<Uint8Array>> {
  const queue = await BufferQueue.start(channel, format, { kind: 'mmap', lent: false }, buffers);
  /** How much of the present packet has gone in. */
  let sent = 0;
  return {
    queue,
    borrows: false,
    load(data, buffer, details) {
      const { memory } = buffer.planes[0] as PlaneMemory;
      if (data.length > memory.length && !takesPieces) {
        throw new RangeError(
          `Expected a packet of at most ${memory.length} bytes, not ${data.length}; ` +
            'give one frame in each, and open the decoder with the largest width and height of the stream',
        );
      }
      const isResultDue = !isFrameDue || (sent === 0 && isFrameDue(data));
      const piece = data.subarray(sent, sent + memory.length);
      memory.copyFrom(piece);
      sent = sent + piece.length < data.length ? sent + piece.length : 0;
      const submit = queue.prepare(buffer, [piece.length], details);
      return { buffer, isPartial: sent > 0, isResultDue, send: () => submit().then(() => true) };
    },
  };
}
