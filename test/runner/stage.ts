import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Tally } from './tally.js';

/** One run of node:test, with its own line in the summary. */
export interface Stage {
  name: string;
  /** Fills the cache ahead of `run`, which reports whatever could not be fetched. */
  prefetch?(): Promise<unknown>;
  /** `scratch` is an empty folder inside the checkout, so that a guest can reach it. */
  run(scratch: string): Promise<Tally>;
}

/** Runs a program on this terminal and resolves to its exit status. */
export async function runVisibly(program: string, args: readonly string[], env = {}): Promise<number> {
  const child = spawn(program, args, { stdio: ['ignore', 'inherit', 'inherit'], env: { ...process.env, ...env } });
  const [status] = await once(child, 'close');
  return status ?? 1;
}
