import { decodeWith, encodeWith } from '../../schema/coding.js';
import { struct, u32, u64 } from '../../schema/index.js';
import { adopt, closeAdoptedSync } from '../descriptors.js';
import { checked, O_CLOEXEC, syscall, syscallSync } from '../libc.js';
import { hostAbi } from '../platform.js';
import type { Interest } from '../seam.js';

const epoll_event = struct({ events: u32, data: u64 }, { packed: process.arch === 'x64' || process.arch === 'ia32' });

const EPOLL_CTL_ADD = 1;
const EPOLL_CTL_DEL = 2;
const masks: Readonly<Record<Interest, number>> = { read: 0x1, event: 0x2, write: 0x4 };
const MAX_READY = 64;
const oneEvent = new Uint8Array(new ArrayBuffer(16));

/** An epoll descriptor. It is readable while one of its members is ready, has failed or has hung up. */
export class Epoll {
  readonly fd = adopt(checked(syscallSync('epoll_create1', O_CLOEXEC), 'epoll_create1'));

  add(fd: number, interest: Interest): void {
    const event = encodeWith(epoll_event, { events: masks[interest], data: fd }, hostAbi().current);
    checked(syscallSync('epoll_ctl', this.fd, EPOLL_CTL_ADD, fd, event), 'epoll_ctl');
  }

  remove(fd: number): void {
    syscallSync('epoll_ctl', this.fd, EPOLL_CTL_DEL, fd, null);
  }

  isReady(): boolean {
    return syscallSync('epoll_wait', this.fd, oneEvent, 1, 0) > 0;
  }

  /** The members that are ready. It holds a pool thread for up to `milliseconds`. */
  async ready(milliseconds: number): Promise<number[]> {
    const abi = hostAbi().current;
    const { size } = epoll_event.codec(abi);
    const events = new Uint8Array(new ArrayBuffer(size * MAX_READY));
    const count = checked(await syscall('epoll_wait', this.fd, events, MAX_READY, milliseconds), 'epoll_wait');
    return Array.from({ length: count }, (_, at) =>
      Number(decodeWith(epoll_event, events.subarray(at * size), abi).data),
    );
  }

  close(): void {
    closeAdoptedSync(this.fd);
  }
}
