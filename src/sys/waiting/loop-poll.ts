import { koffi, syscall, syscallSync, unixSocket } from '../libc.js';
import type { Watcher } from '../seam.js';
import { Epoll } from './epoll.js';

// All that depends on `koffi.node.poll`, which koffi does not document, is in this file.

/** A handle that nothing refers to is collected and goes silent. */
const live = new Set<object>();

/** Each trip to the thread pool lets the event loop poll. A working poll needs at most three for each wake-up. */
const TRIAL_TRIPS = 10;

/** Whether koffi's poll does all that `pollOnLoop` asks of it, since any version may change it or drop it. */
export async function tryLoopPoll(): Promise<boolean> {
  const cleanups: (() => void)[] = [];
  let wakes = 0;
  try {
    // A socket that is not connected is always ready.
    const socket = unixSocket();
    cleanups.push(() => syscallSync('close', socket));
    const epoll = new Epoll();
    cleanups.push(() => epoll.close());
    epoll.add(socket, 'write');
    const handle = koffi().node.poll(epoll.fd, { readable: true }, () => {});
    try {
      handle.unref();
      handle.ref();
      handle.stop();
      handle.start({ readable: true }, () => wakes++);
      // Two wake-ups show that it goes on reporting a descriptor that stays ready.
      for (let trip = 0; trip < TRIAL_TRIPS && wakes < 2; trip++) await syscall('poll', null, 0, 0);
    } finally {
      handle.close();
    }
    return wakes >= 2;
  } catch {
    return false;
  } finally {
    for (const cleanup of cleanups) cleanup();
  }
}

/** Watches an epoll descriptor from the event loop, with no thread. Some other kinds of file abort the process. */
export function pollOnLoop(fd: number, onReady: () => void): Watcher {
  let isWaiting = false;
  let isStarted = true;
  // Stopping is put off until a wake-up finds nobody waiting, so that a steady stream never pays for it.
  const wake = (): void => {
    if (isWaiting) {
      onReady();
    } else if (live.has(handle)) {
      isStarted = false;
      handle.stop();
    }
  };
  const handle = koffi().node.poll(fd, { readable: true }, wake);
  live.add(handle);
  handle.unref();
  // Any use of a closed handle is a crash, hence the checks on `live`.
  return {
    wait() {
      if (isWaiting || !live.has(handle)) return;
      if (!isStarted) handle.start({ readable: true }, wake);
      isStarted = isWaiting = true;
      handle.ref();
    },
    rest() {
      if (isWaiting) handle.unref();
      isWaiting = false;
    },
    close() {
      isWaiting = false;
      if (live.delete(handle)) handle.close();
    },
  };
}
