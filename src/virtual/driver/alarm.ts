import { MessageChannel } from 'node:worker_threads';
import { MAX_TIMER_MS } from '../../stream/watchdog.js';

/**
 * Calls `wake` from the event loop after `delay` milliseconds, and keeps the process alive until then. Gives a function
 * that calls it off.
 *
 * "Now" and "never" use no timer, since test runners fake every kind, `setImmediate` included. Each has a port of its
 * own, as Node would serve up to a thousand messages on one before it let anything else run.
 */
export function setAlarm(delay: number, wake: () => void): () => void {
  if (delay > 0 && delay < Infinity) {
    const timer = setTimeout(wake, Math.min(Math.ceil(delay), MAX_TIMER_MS));
    return () => clearTimeout(timer);
  }
  const { port1, port2 } = new MessageChannel();
  const cancel = (): void => {
    port1.off('message', ring);
    port1.close();
  };
  const ring = (): void => {
    cancel();
    wake();
  };
  port1.on('message', ring);
  if (delay <= 0) port2.postMessage(null);
  return cancel;
}
