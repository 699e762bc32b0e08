import { koffi } from '../libc.js';
import type { Watcher } from '../seam.js';

// All that depends on `koffi.node.poll`, which koffi does not document, is in this file.

/** A handle that nothing refers to is collected and goes silent. */
const live = new Set<object>();

export function hasLoopPoll(): boolean {
  return typeof koffi().node?.poll === 'function';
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
