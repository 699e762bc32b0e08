import { errnoOf } from '../../sys/errors/errno.js';
import { V4L2_MEMORY_MMAP } from '../../uapi/videodev2/buffers.js';
import { VIDIOC_QUERYBUF } from '../../uapi/videodev2/ioctls.js';
import type { MemoryPlan } from './memory.js';
import { BufferQueue, type QueueBuffer } from './queue.js';

const EINVAL = errnoOf('EINVAL');
const MAX_BUFFERS = 32;

/** The kind of queue that a plan needs. */
export const queueFor = ({ shared }: MemoryPlan): typeof BufferQueue => (shared ? SharedQueue : BufferQueue);

/**
 * The queue of a driver whose writer and readers all map one ring of buffers, as v4l2loopback's do. Nobody owns a buffer
 * there, and what one program asks for reaches the others. Its user frees it by closing the file.
 */
export class SharedQueue extends BufferQueue {
  override readonly isShared = true;
  #next = 0;

  /** Up to 0.13 a reader may use the buffers unasked, and asking resets them under the other readers. */
  protected override async request(count: number): Promise<number> {
    const offsets = new Set<number>();
    while (!this.isOutput && offsets.size < MAX_BUFFERS) {
      const query = await this.query(offsets.size);
      // Indexes past the end of the ring wrap around.
      if (query.errno !== 0 || offsets.has(query.decode().m.offset)) break;
      offsets.add(query.decode().m.offset);
    }
    return offsets.size || super.request(count);
  }

  protected override async free(): Promise<void> {}

  protected override accept(errno: number): QueueBuffer | undefined {
    if (errno === EINVAL && !this.isOutput) {
      // Another program's REQBUFS made the driver forget that the buffers are mapped. Mapping them again reminds it.
      for (const { offset, planes } of this.buffers)
        this.channel.handle.map(offset, planes[0]?.memory.length ?? 0, false).release();
      return undefined;
    }
    const buffer = errno === 0 ? this.buffers[this.report.index] : undefined;
    return buffer?.owner === 'process' ? buffer : super.accept(errno);
  }

  /** The driver offers the buffer that was written last, which is the one being read. The oldest is taken instead. */
  override vacant(): QueueBuffer | undefined {
    let buffer = this.buffers[this.#next];
    // A reader that asks for fewer buffers shortens the ring.
    if (!buffer || this.#offsetNow(buffer) !== buffer.offset) buffer = this.buffers[0] as QueueBuffer;
    this.#next = buffer.index + 1;
    if (buffer.owner === 'driver') this.dequeue();
    return buffer;
  }

  #offsetNow({ index }: QueueBuffer): number {
    return this.channel.callSync(VIDIOC_QUERYBUF, { index, type: this.type, memory: V4L2_MEMORY_MMAP }).m.offset;
  }
}
