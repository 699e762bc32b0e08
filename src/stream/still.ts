import type { Frame } from './frame.js';

/** The first frame after `settle` milliseconds of them, or undefined if they end first. */
export async function takeStill<F extends Frame>(frames: AsyncIterable<F>, settle: number): Promise<F | undefined> {
  let first: number | undefined;
  for await (const frame of frames) {
    first ??= performance.now();
    if (performance.now() - first >= settle) return frame;
  }
  return undefined;
}
