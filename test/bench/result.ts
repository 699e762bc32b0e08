import { runInGuest } from '../vm/index.js';

/** A ratio within one run, and the most that it should be. NaN means that it could not be measured. */
export interface Result {
  name: string;
  ratio: number;
  target: number;
  detail: string;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
}

/** Runs a script in the guest, and parses the JSON that it prints. */
export async function measureInGuest(args: string[], vividOptions?: string) {
  const { status, output } = await runInGuest({
    command: ['node', ...args],
    vividOptions,
    capture: true,
    timeout: 1_800_000,
  });
  if (status !== 0) throw new Error(output);
  return JSON.parse(output);
}
