import type { Encodable } from '../../schema/index.js';
import type { Channel } from '../../sys/channel.js';
import { O_CLOEXEC, O_RDWR } from '../../sys/libc.js';
import type { Dmabufs, Memory } from '../../sys/seam.js';
import {
  V4L2_MEMORY_DMABUF,
  V4L2_MEMORY_MMAP,
  V4L2_MEMORY_USERPTR,
  type v4l2_plane,
} from '../../uapi/videodev2/buffers.js';
import { VIDIOC_EXPBUF } from '../../uapi/videodev2/ioctls.js';

export const memoryNumbers = { mmap: V4L2_MEMORY_MMAP, userptr: V4L2_MEMORY_USERPTR, dmabuf: V4L2_MEMORY_DMABUF };

/** Where a queue's buffers come from. */
export interface MemoryPlan {
  readonly kind: keyof typeof memoryNumbers;
  /** Whether users will get views of the buffers. */
  readonly lent: boolean;
  /** Whether other programs map the same buffers. */
  readonly shared?: boolean;
  readonly exportDmabuf?: boolean;
  /** For `dmabuf`: the descriptor of each plane of each buffer. */
  readonly dmabufs?: readonly (readonly number[])[];
}

/** One plane of one buffer, as the driver described it. */
export interface PlaneSlot {
  readonly type: number;
  readonly index: number;
  readonly plane: number;
  readonly offset: number;
  readonly length: number;
}

export interface PlaneMemory {
  readonly memory: Memory;
  /** How `QBUF` names this memory. */
  readonly reference: Pick<NonNullable<Encodable<typeof v4l2_plane>['m']>, 'userptr' | 'fd'>;
  /** Its dmabuf descriptor, imported or exported. */
  readonly fd?: number;
  release(): void;
}

function dmabufsOf(channel: Channel): Dmabufs {
  if (channel.handle.dmabufs) return channel.handle.dmabufs;
  throw channel.error('ENOTSUP', 'a virtual device has no dmabufs; use mmap, userptr or read');
}

/** Gets the memory of one plane. On failure it holds nothing. */
export async function acquirePlane(channel: Channel, plan: MemoryPlan, slot: PlaneSlot): Promise<PlaneMemory> {
  const { type, index, plane, offset, length } = slot;
  if (plan.kind === 'userptr') {
    const memory = channel.handle.allocate(length, plan.lent);
    return { memory, reference: { userptr: memory.address }, release: memory.release };
  }
  if (plan.kind === 'dmabuf') {
    const fd = plan.dmabufs?.[index]?.[plane];
    if (fd === undefined) {
      throw channel.error('EINVAL', `the driver needs a descriptor for plane ${plane} of buffer ${index} in dmabufs`);
    }
    const memory = mapImported(channel, fd, length, plan.lent);
    return { memory, reference: { fd }, fd, release: memory.release };
  }
  const memory = channel.handle.map(offset, length, plan.lent);
  if (!plan.exportDmabuf) return { memory, reference: {}, release: memory.release };
  try {
    const dmabufs = dmabufsOf(channel);
    const exported = await channel.callQuickly(VIDIOC_EXPBUF, { type, index, plane, flags: O_RDWR | O_CLOEXEC });
    const fd = dmabufs.adopt(exported.fd);
    const release = (): void => {
      dmabufs.close(fd);
      memory.release();
    };
    return { memory, reference: {}, fd, release };
  } catch (error) {
    memory.release();
    throw error;
  }
}

function mapImported(channel: Channel, fd: number, length: number, lent: boolean): Memory {
  const dmabufs = dmabufsOf(channel);
  try {
    return dmabufs.map(fd, length, lent);
  } catch (cause) {
    const reason = `descriptor ${fd} must be a writable dmabuf of at least ${length} bytes`;
    throw channel.error('EINVAL', reason, { syscall: 'mmap', cause });
  }
}
