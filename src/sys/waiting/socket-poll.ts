import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import { replaceDescriptor } from '../descriptors.js';
import { checked, O_CLOEXEC, syscallSync } from '../libc.js';
import type { Watcher } from '../seam.js';

const AF_UNIX = 1;
const SOCK_STREAM = 1;

/**
 * Watches an epoll descriptor from a worker's event loop, where koffi's poll aborts the process if the worker is
 * terminated. Node waits on sockets only, so each wait makes one and puts the epoll descriptor in its place. Once that
 * is ready, Node tries to read it, fails, and closes it: the failure is the signal.
 */
export function pollBySocket(fd: number, onReady: () => void): Watcher {
  // Loaded here, since it would add to the start of every program.
  const net: typeof import('node:net') = createRequire(process.execPath)('node:net');
  let socket: Socket | undefined;
  let isWaiting = false;
  let isClosed = false;
  const arm = (): Socket => {
    const slot = checked(syscallSync('socket', AF_UNIX, SOCK_STREAM | O_CLOEXEC, 0), 'socket');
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
