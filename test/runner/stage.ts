import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Tally } from './tally.js';

/** One run of node:test, with its own line in the summary. */
export interface Stage {
  name: string;
  /** Fills the cache ahead of `run`, which reports whatever could not be fetched. */
  prefetch?(): Promise<unknown>;
  /** Whether it runs in a guest, which keeps little more than one core busy. */
  isInGuest?: boolean;
  /**
   * `scratch` is an empty folder inside the checkout, so that a guest can reach it. A guest that is given `print` hands
   * it all of its output at the end.
   */
  run(scratch: string, print?: (output: string) => void): Promise<Tally>;
}

/** Runs a program on this terminal and resolves to its exit status. */
export async function runVisibly(program: string, args: readonly string[], env = {}): Promise<number> {
  const child = spawn(program, args, { stdio: ['ignore', 'inherit', 'inherit'], env: { ...process.env, ...env } });
  const [status] = await once(child, 'close');
  return status ?? 1;
}
