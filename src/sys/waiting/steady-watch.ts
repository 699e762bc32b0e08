import type { Handle, Interest, Watcher } from '../seam.js';

const MAX_EMPTY_WAKES = 16;
const PAUSE_MS = 10;

/**
 * Watches a handle without ever spinning. Some drivers report ready while they have nothing; `serve` says whether it
 * found anything, and a run of wake-ups that did not earns a short pause after each.
 */
export function watchSteadily(handle: Handle, interest: Interest, serve: () => boolean): Watcher {
  let emptyWakes = 0;
  let isWaiting = false;
  let pause: NodeJS.Timeout | undefined;
  const watcher = handle.watch(interest, () => {
    emptyWakes = serve() ? 0 : emptyWakes + 1;
    if (emptyWakes < MAX_EMPTY_WAKES || !isWaiting) return;
    watcher.rest();
    pause = setTimeout(() => watcher.wait(), PAUSE_MS);
  });
  const rest = (): void => {
    isWaiting = false;
    if (pause) clearTimeout(pause);
    pause = undefined;
    watcher.rest();
  };
  return {
    wait() {
      isWaiting = true;
      watcher.wait();
    },
    rest,
    close() {
      rest();
      watcher.close();
    },
  };
}
