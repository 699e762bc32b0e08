import { isMainThread } from 'node:worker_threads';

const cleanups = new Set<() => void>();
let isListening = false;

/**
 * Runs `cleanup` if this worker thread exits first, since mappings belong to the process and would
 * outlive it. Returns a function that calls it off.
 */
export function atWorkerExit(cleanup: () => void): () => void {
  if (isMainThread) return () => {};
  if (!isListening) {
    isListening = true;
    process.once('exit', () => {
      for (const pending of [...cleanups].reverse()) pending();
    });
  }
  cleanups.add(cleanup);
  return () => cleanups.delete(cleanup);
}
