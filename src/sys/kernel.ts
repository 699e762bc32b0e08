import { access, constants } from 'node:fs/promises';
import { isMainThread } from 'node:worker_threads';
import { encodeWith } from '../schema/coding.js';
import { s32, struct, u32, u64, writeOnly } from '../schema/index.js';
import { requestNumber } from '../schema/request.js';
import { VIDIOC_QUERYCAP } from '../uapi/videodev2/ioctls.js';
import { adopt, adoptInPlace, closeAdopted, closeAdoptedSync, replaceDescriptor, vacate } from './descriptors.js';
import { DriverLock } from './driver-lock.js';
import { EAGAIN, EINTR } from './errors/errno.js';
import { checked, isIoctlReplaced, koffi, native, O_CLOEXEC, O_RDWR, syscall, syscallSync } from './libc.js';
import { mapMemory } from './mapping.js';
import { hostAbi } from './platform.js';
import type { Dmabufs, Handle, Interest, Memory, Port, Watcher } from './seam.js';
import { DeviceWatcher, prepareWaiting } from './waiting/readiness.js';

const O_NOCTTY = 0x100;
const O_NONBLOCK = 0x800;
const OPEN_FLAGS = O_RDWR | O_NONBLOCK | O_CLOEXEC | O_NOCTTY;

const pollfd = struct({ fd: s32, events: u32 });

const DMA_BUF_IOCTL_SYNC = writeOnly(0, u64, 'b');
const DMA_BUF_SYNC_READ = 0x1;
const DMA_BUF_SYNC_END = 0x4;
/** An exporter may answer EAGAIN, which asks for the same call again. One that always does must not hang us. */
const MAX_SYNC_TRIES = 1000;

/** Whether a device's descriptor is moved to one that Node closes. A preloaded library knows it only by its number. */
const isMoved = (): boolean => !isMainThread && !isIoctlReplaced();

/** Sends ioctls to a descriptor that someone else owns. */
export class KernelPort implements Port {
  readonly abi = hostAbi();
  readonly #ioctl = native('ioctl');

  constructor(public fd: number) {}

  addressOf(block: Uint8Array): bigint {
    return koffi().address(block);
  }

  // Not through `syscallSync`: this runs twice a frame.
  ioctlSync(request: number, argument: Uint8Array): number {
    while (this.#ioctl(this.fd, request, argument) < 0) {
      const errno = koffi().errno();
      if (errno !== EINTR) return errno;
    }
    return 0;
  }

  async ioctl(request: number, argument: Uint8Array): Promise<number> {
    return Math.max(0, -(await syscall('ioctl', this.fd, request, argument)));
  }
}

const dmabufs: Dmabufs = {
  map: (fd, length, lent) => mapMemory({ fd, length, path: `dmabuf ${fd}` }, lent),
  sync(fd, edge) {
    const abi = hostAbi().current;
    const flags = encodeWith(u64, DMA_BUF_SYNC_READ | (edge === 'end' ? DMA_BUF_SYNC_END : 0), abi);
    const request = requestNumber(DMA_BUF_IOCTL_SYNC, abi);
    for (let left = MAX_SYNC_TRIES; left > 0; left--) if (syscallSync('ioctl', fd, request, flags) !== -EAGAIN) return;
  },
  adopt,
  close: closeAdoptedSync,
};

class KernelHandle extends KernelPort implements Handle {
  readonly dmabufs = dmabufs;
  lock = new DriverLock();

  constructor(
    fd: number,
    readonly path: string,
  ) {
    super(fd);
  }

  override ioctl(request: number, argument: Uint8Array): Promise<number> {
    return this.lock.hold(() => super.ioctl(request, argument));
  }

  /** The driver's poll takes the lock of the queue, and any plain request takes that of the node. */
  async probe(): Promise<void> {
    const abi = this.abi.current;
    await syscall('poll', encodeWith(pollfd, { fd: this.fd }, abi), 1, 0);
    await super.ioctl(requestNumber(VIDIOC_QUERYCAP, abi), encodeWith(VIDIOC_QUERYCAP.type, {}, abi));
  }

  map(offset: number, length: number, lent: boolean): Memory {
    const mapThrough = (fd: number): Memory => mapMemory({ fd, offset, length, path: this.path }, lent);
    // A mapping keeps its file open, and a terminated worker unmaps nothing. Made through a second file, it does not
    // keep the one that owns the queue, so the device is freed all the same.
    const second = !isMoved() ? -1 : syscallSync('open', `/proc/self/fd/${this.fd}`, OPEN_FLAGS);
    if (second < 0) return mapThrough(this.fd);
    try {
      return mapThrough(second);
    } catch {
      // A codec has separate queues for each file.
      return mapThrough(this.fd);
    } finally {
      syscallSync('close', second);
    }
  }

  allocate(length: number, lent: boolean): Memory {
    return mapMemory({ length, path: this.path }, lent);
  }

  read(target: Uint8Array): Promise<number> {
    return this.lock.hold(() => syscall('read', this.fd, target, target.length));
  }

  readSync(target: Uint8Array): number {
    return syscallSync('read', this.fd, target, target.length);
  }

  watch(interest: Interest, onReady: () => void): Watcher {
    return new DeviceWatcher(this, interest, onReady);
  }

  async reopen(): Promise<Handle> {
    return Object.assign(await openHandle(this.path), { lock: this.lock });
  }

  async renew(): Promise<void> {
    // A process that has given up its rights since it opened the node must keep the file that it has.
    if (await access(this.path, constants.R_OK | constants.W_OK).catch(() => true)) return;
    const swap = async (): Promise<void> => {
      vacate(this.fd);
      const fresh = checked(await syscall('open', this.path, OPEN_FLAGS), 'open', this.path);
      replaceDescriptor(this.fd, fresh);
      syscallSync('close', fresh);
    };
    await this.lock.hold(swap, { exclusive: true });
  }

  async close(): Promise<void> {
    const { fd } = this;
    if (fd < 0) return;
    this.fd = -1;
    await this.lock.hold(() => closeAdopted(fd));
  }
}

/** Opens a device node, non-blocking and close-on-exec. */
export async function openHandle(path: string): Promise<Handle> {
  const take = isMoved() ? adopt : adoptInPlace;
  await prepareWaiting();
  const fd = await syscall('open', path, OPEN_FLAGS);
  return new KernelHandle(take(checked(fd, 'open', path)), path);
}
