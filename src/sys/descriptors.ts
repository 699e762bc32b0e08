import { close, closeSync, openSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { checked, O_CLOEXEC, syscallOnce, syscallSync } from './libc.js';
import { atWorkerExit } from './worker-exit.js';

/** The descriptors of this worker that Node does not know of, each with what calls off its closing at exit. */
const untracked = new Map<number, () => void>();

/** Makes `target` another descriptor for what `source` is, in place of what it was. */
export function replaceDescriptor(target: number, source: number): void {
  checked(syscallSync('dup3', source, target, O_CLOEXEC), 'dup3');
}

/** Closes what a descriptor stands for, and keeps its number taken. */
export function vacate(fd: number): void {
  // Any file would do, and this kind needs no path that a sandbox could forbid.
  const placeholder = checked(syscallSync('epoll_create1', O_CLOEXEC), 'epoll_create1');
  try {
    replaceDescriptor(fd, placeholder);
  } finally {
    syscallSync('close', placeholder);
  }
}

/** Takes charge of a new descriptor that must keep its number. A worker closes it at exit, but not if terminated. */
export function adoptInPlace(fd: number): number {
  if (isMainThread) return fd;
  const callOff = atWorkerExit(() => syscallSync('close', fd));
  untracked.set(fd, callOff);
  return fd;
}

/**
 * Takes charge of a new descriptor, and gives the number to use from now on. However a worker ends, Node closes the
 * descriptors that it opened through `node:fs`, so in a worker this one takes the place of one of those.
 */
export function adopt(fd: number): number {
  if (isMainThread) return fd;
  let tracked: number;
  try {
    tracked = openSync('/dev/null', 'r');
  } catch {
    // Node's permission model forbids the path, or a sandbox lacks it.
    return adoptInPlace(fd);
  }
  try {
    replaceDescriptor(tracked, fd);
    return tracked;
  } finally {
    syscallSync('close', fd);
  }
}

/** Ends the charge of a descriptor, and tells whether Node must be the one to close it. */
function disown(fd: number): boolean {
  untracked.get(fd)?.();
  return !isMainThread && !untracked.delete(fd);
}

// Linux frees a descriptor whatever `close` answers, so the answer is not checked.

export function closeAdoptedSync(fd: number): void {
  if (disown(fd)) closeSync(fd);
  else syscallSync('close', fd);
}

export function closeAdopted(fd: number): Promise<unknown> {
  return disown(fd) ? new Promise((resolve) => close(fd, resolve)) : syscallOnce('close', fd);
}
