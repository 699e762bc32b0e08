import type { Watcher } from '../seam.js';
import { Epoll } from './epoll.js';

/** How long the thread may stay in the kernel, which is also the most that it can delay the end of the process. */
const SLICE_MS = 100;

const waiting = new Map<number, () => void>();
let shared: Epoll | undefined;

async function serve(epoll: Epoll): Promise<void> {
  try {
    do {
      for (const fd of await epoll.ready(SLICE_MS)) waiting.get(fd)?.();
    } while (waiting.size > 0);
  } finally {
    shared = undefined;
    epoll.close();
  }
}

/** Watches a descriptor where the event loop cannot. All who wait share one pool thread. */
export function pollOnThread(fd: number, onReady: () => void): Watcher {
  let isClosed = false;
  const rest = (): void => {
    if (!isClosed && waiting.delete(fd)) shared?.remove(fd);
  };
  return {
    wait() {
      if (isClosed || waiting.has(fd)) return;
      if (!shared) {
        shared = new Epoll();
        void serve(shared);
      }
      shared.add(fd, 'read');
      waiting.set(fd, onReady);
    },
    rest,
    close() {
      rest();
      isClosed = true;
    },
  };
}
