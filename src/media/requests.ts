// What a program needs beside ioctls to use requests from `v4l2-ffi/raw`.

import { fstatSync } from 'node:fs';
import { isV4l2Number } from '../device/graph/dev.js';
import { abortSignal, checkOptions, integer } from '../model/arguments.js';
import type { OwnedBytes } from '../model/bytes.js';
import { DriverLock } from '../sys/driver-lock.js';
import { traced } from '../sys/errors/call-site.js';
import { V4L2Error } from '../sys/errors/error.js';
import { checked, syscallSync } from '../sys/libc.js';
import { mapMemory } from '../sys/mapping.js';
import { Epoll } from '../sys/waiting/epoll.js';
import { DeviceWatcher } from '../sys/waiting/readiness.js';

/** Options of `waitForRequest()`. */
export interface RequestWaitOptions {
  /** Milliseconds until ETIMEDOUT. The default is 10000, and `Infinity` waits for ever. */
  timeout?: number;
  signal?: AbortSignal;
}

const MAX_INT = 2 ** 31 - 1;
const EPOLLPRI = 0x2;

/** A request tells its state only to a poll, which reports an error while it is neither queued nor complete. */
function isComplete(fd: number): boolean {
  const epoll = new Epoll();
  try {
    epoll.add(fd, 'event');
    const event = Buffer.from(new ArrayBuffer(16));
    if (checked(syscallSync('epoll_wait', epoll.fd, event, 1, 0), 'epoll_wait') === 0) return false;
    if (event.readUInt32LE() === EPOLLPRI) return true;
    const reason = 'this is not a queued request; send it MEDIA_REQUEST_IOC_QUEUE first';
    throw new V4L2Error({ code: 'EINVAL', syscall: 'epoll_wait', reason });
  } finally {
    epoll.close();
  }
}

async function wait(fd: number, options: RequestWaitOptions): Promise<void> {
  integer(fd, 'fd', 0, MAX_INT);
  checkOptions(options, 'The options', ['timeout', 'signal']);
  const { timeout = 10_000 } = options;
  if (timeout !== Infinity) integer(timeout, 'timeout', 1, MAX_INT);
  const signal = abortSignal(options.signal);
  let isLate = false;
  let wake = (): void => {};
  const onWake = (): void => wake();
  const expire = (): void => {
    isLate = true;
    wake();
  };
  // Polling a request takes no driver's lock.
  const watcher = new DeviceWatcher({ fd, lock: new DriverLock(), probe: async () => {} }, 'event', onWake);
  const timer = timeout === Infinity ? undefined : setTimeout(expire, timeout);
  signal?.addEventListener('abort', onWake);
  try {
    for (signal?.throwIfAborted(); !isComplete(fd); signal?.throwIfAborted()) {
      const reason = `the request did not complete in ${timeout} ms; check that its queue is streaming`;
      if (isLate) throw new V4L2Error({ code: 'ETIMEDOUT', syscall: 'epoll_wait', reason });
      watcher.wait();
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', onWake);
    watcher.close();
  }
}

/** Resolves once a queued request is complete: its buffer can be dequeued, and its controls hold what was applied. */
export function waitForRequest(fd: number, options: RequestWaitOptions = {}): Promise<void> {
  return traced(wait(fd, options));
}

/** A copy of the first `length` bytes of an `MMAP` buffer, whose `offset` is the `m.offset` that the driver gave. */
export function readBuffer(fd: number, offset: number, length: number): OwnedBytes {
  integer(fd, 'fd', 0, MAX_INT);
  integer(offset, 'offset');
  integer(length, 'length', 0, MAX_INT);
  // A driver refuses to map beyond a buffer, where other files allow it and then crash the reader.
  if (!isV4l2Number(fstatSync(fd).rdev)) throw new RangeError(`fd must be an open V4L2 node, which ${fd} is not`);
  if (length === 0) return new Uint8Array(0);
  const memory = mapMemory({ fd, offset, length, path: `descriptor ${fd}` }, false);
  try {
    const bytes = new Uint8Array(length);
    memory.copyTo(bytes, 0);
    return bytes;
  } finally {
    memory.release();
  }
}
