import { close, closeSync, openSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { checked, O_CLOEXEC, syscallOnce, syscallSync } from './libc.js';

/** Makes `target` another descriptor for what `source` is, in place of what it was. */
export function replaceDescriptor(target: number, source: number): void {
  checked(syscallSync('dup3', source, target, O_CLOEXEC), 'dup3');
}

/** Closes what a descriptor stands for, and keeps its number taken. */
export function vacate(fd: number): void {
  const nothing = openSync('/dev/null', 'r');
  try {
    replaceDescriptor(fd, nothing);
  } finally {
    closeSync(nothing);
  }
}

/**
 * Takes charge of a new descriptor, and gives the number to use from now on. However a worker ends, Node closes the
 * descriptors that it opened through `node:fs`, so in a worker this one takes the place of one of those.
 */
export function adopt(fd: number): number {
  if (isMainThread) return fd;
  try {
    const tracked = openSync('/dev/null', 'r');
    replaceDescriptor(tracked, fd);
    return tracked;
  } finally {
    syscallSync('close', fd);
  }
}

// Linux frees a descriptor whatever `close` answers, so the answer is not checked.

export function closeAdoptedSync(fd: number): void {
  if (isMainThread) syscallSync('close', fd);
  else closeSync(fd);
}

export function closeAdopted(fd: number): Promise<unknown> {
  return isMainThread ? syscallOnce('close', fd) : new Promise((resolve) => close(fd, resolve));
}
