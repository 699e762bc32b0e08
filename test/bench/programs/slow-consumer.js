import { setImmediate } from 'node:timers/promises';

export const FRAMES = 10_000;
const SETTLED_AT = 2000;

async function memoryInUse() {
  // The second collection frees the buffers that the first found dead.
  for (let pass = 0; pass < 2; pass++) {
    globalThis.gc();
    await setImmediate();
  }
  const { heapUsed, external } = process.memoryUsage();
  return (heapUsed + external) / 2 ** 20;
}

/** Gives `run` a source that is always ready, and reads its results slowly. Gives megabytes in use, early and late. */
export async function memoryOf(run, frameBytes) {
  let given = 0;
  function* source() {
    while (given++ < FRAMES) yield new Uint8Array(frameBytes);
  }
  const marks = { count: 0, inFlight: 0 };
  for await (const _ of run(source())) {
    for (let turn = 0; turn < 3; turn++) await setImmediate();
    marks.inFlight = Math.max(marks.inFlight, given - ++marks.count);
    if (marks.count === SETTLED_AT) marks.early = await memoryInUse();
    if (marks.count === FRAMES) marks.late = await memoryInUse();
  }
  return marks;
}
