import { isMainThread } from 'node:worker_threads';
import { isForced } from '../platform.js';
import type { Interest, Watcher } from '../seam.js';
import { Epoll } from './epoll.js';
import { hasLoopPoll, pollOnLoop } from './loop-poll.js';
import { pollBySocket } from './socket-poll.js';
import { pollOnThread } from './thread-poll.js';

function chooseMethod(): typeof pollOnLoop {
  // koffi's poll crashes Bun, and only Node's own sockets are known to behave as `pollBySocket` needs.
  if (process.versions.bun || process.versions.deno || isForced('THREAD_POLL')) return pollOnThread;
  return isMainThread && hasLoopPoll() ? pollOnLoop : pollBySocket;
}

/** Watches through an epoll descriptor, which can wait for events, reports an unplug, and lets watchers share a device. */
export function watchDescriptor(fd: number, interest: Interest, onReady: () => void): Watcher {
  const epoll = new Epoll();
  try {
    epoll.add(fd, interest);
    const watcher = chooseMethod()(epoll.fd, onReady);
    let isOpen = true;
    const close = (): void => {
      if (!isOpen) return;
      isOpen = false;
      watcher.close();
      epoll.close();
    };
    return { ...watcher, close };
  } catch (error) {
    epoll.close();
    throw error;
  }
}
