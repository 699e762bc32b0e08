// Has two pieces of work take turns in this process.
import type { Result } from './result.js';
import { ratioOf } from './rounds.js';

const [WARM_UP_ROUNDS, ROUNDS] = [3, 9];
/** Long enough for work that allocates to pay for its own collections. */
const ROUND_MILLISECONDS = 100;

export type Work = () => unknown;

async function cpuMilliseconds(work: Work): Promise<number> {
  const before = process.cpuUsage();
  let calls = 0;
  for (const end = performance.now() + ROUND_MILLISECONDS; calls === 0 || performance.now() < end; calls++)
    await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / calls;
}

/** `share` is the part of the first work that is held against the second. */
export async function compare(name: string, ours: Work, other: Work, target = Infinity, share = 1): Promise<Result> {
  const times = { ours: [], other: [] };
  for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
    times.ours.push(share * (await cpuMilliseconds(ours)));
    times.other.push(await cpuMilliseconds(other));
  }
  return ratioOf(name, times.ours.slice(WARM_UP_ROUNDS), times.other.slice(WARM_UP_ROUNDS), target);
}
