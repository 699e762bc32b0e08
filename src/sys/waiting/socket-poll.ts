import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import { replaceDescriptor } from '../descriptors.js';
import { unixSocket } from '../libc.js';
import type { Watcher } from '../seam.js';

/**
 * Watches an epoll descriptor from a worker's event loop, where koffi's poll aborts the process if the worker is
 * terminated. Node waits on sockets only, so each wait makes one and puts the epoll descriptor in its place. Once that
 * is ready, Node tries to read it, fails, and closes it: the failure is the signal.
 */
export function pollBySocket(fd: number, onReady: () => void): Watcher {
  // Loaded here, since it would add to the start of every program. The form is one that bundlers follow.
  const require = createRequire(import.meta.url ?? __filename);
  const net: typeof import('node:net') = require('node:net');
  let socket: Socket | undefined;
  let isWaiting = false;
  let isClosed = false;
  const arm = (): Socket => {
    const slot = unixSocket();
    const armed = new net.Socket({ fd: slot, readable: true, writable: false });
    replaceDescriptor(slot, fd);
    return armed.once('error', () => {
      socket = undefined;
      if (isWaiting) onReady();
      if (isWaiting) socket ??= arm();
    });
  };
  return {
    wait() {
      if (isClosed) return;
      socket ??= arm();
      socket.ref();
      isWaiting = true;
    },
    rest() {
      isWaiting = false;
      socket?.unref();
    },
    close() {
      isWaiting = false;
      isClosed = true;
      socket?.destroy();
    },
  };
}
