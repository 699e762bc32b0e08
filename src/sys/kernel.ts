import { encodeWith } from '../schema/coding.js';
import { u64, writeOnly } from '../schema/index.js';
import { requestNumber } from '../schema/request.js';
import { Epoll } from './epoll.js';
import { EINTR } from './errno.js';
import { checked, koffi, native, O_CLOEXEC, syscall, syscallOnce, syscallSync } from './libc.js';
import { canPollOnLoop, pollOnLoop } from './loop-poll.js';
import { mapMemory } from './mapping.js';
import { hostAbi } from './platform.js';
import type { Dmabufs, Handle, Interest, Memory, Port, Watcher } from './seam.js';
import { pollOnThread } from './thread-poll.js';
import { atWorkerExit } from './worker-exit.js';

const O_RDWR = 0x2;
const O_NOCTTY = 0x100;
const O_NONBLOCK = 0x800;

const DMA_BUF_IOCTL_SYNC = writeOnly(0, u64, 'b');
const DMA_BUF_SYNC_READ = 0x1;
const DMA_BUF_SYNC_END = 0x4;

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
    syscallSync('ioctl', fd, requestNumber(DMA_BUF_IOCTL_SYNC, abi), flags);
  },
  close: (fd) => native('close')(fd),
};

class KernelHandle extends KernelPort implements Handle {
  readonly dmabufs = dmabufs;
  readonly #callOffExit = atWorkerExit(() => native('close')(this.fd));

  constructor(
    fd: number,
    readonly path: string,
  ) {
    super(fd);
  }

  map(offset: number, length: number, lent: boolean): Memory {
    return mapMemory({ fd: this.fd, offset, length, path: this.path }, lent);
  }

  allocate(length: number, lent: boolean): Memory {
    return mapMemory({ length, path: this.path }, lent);
  }

  read(target: Uint8Array): Promise<number> {
    return syscall('read', this.fd, target, target.length);
  }

  readSync(target: Uint8Array): number {
    return syscallSync('read', this.fd, target, target.length);
  }

  /** Through an epoll descriptor, which can wait for events, reports an unplug, and lets watchers share a device. */
  watch(interest: Interest, onReady: () => void): Watcher {
    const epoll = new Epoll();
    try {
      epoll.add(this.fd, interest);
      const watcher = (canPollOnLoop() ? pollOnLoop : pollOnThread)(epoll.fd, onReady);
      let isOpen = true;
      const close = (): void => {
        if (!isOpen) return;
        isOpen = false;
        callOffExit();
        watcher.close();
        epoll.close();
      };
      const callOffExit = atWorkerExit(close);
      return { ...watcher, close };
    } catch (error) {
      epoll.close();
      throw error;
    }
  }

  reopen(): Promise<Handle> {
    return openHandle(this.path);
  }

  async close(): Promise<void> {
    const { fd } = this;
    if (fd < 0) return;
    this.fd = -1;
    this.#callOffExit();
    // Linux frees the descriptor whatever `close` answers, so it is neither checked nor tried again.
    await syscallOnce('close', fd);
  }
}

/** Opens a device node, non-blocking and close-on-exec. */
export async function openHandle(path: string): Promise<Handle> {
  const fd = await syscall('open', path, O_RDWR | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
  return new KernelHandle(checked(fd, 'open', path), path);
}
