import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Tally } from './tally.js';

/** A download or a build that stages wait for. It is done once for each name. */
export interface Preparation {
  name: string;
  /** A failure is left for the stages to meet and report. */
  run(): Promise<unknown>;
}

/** Work for one lane of the pool: a test file on the host, or one boot of a guest. */
export interface Stage {
  name: string;
  /** Stages of one group share a line of the summary. */
  group?: string;
  /** Roughly how long it takes on an idle core. The longest start first. */
  seconds: number;
  needs?: readonly Preparation[];
  /** `scratch` is an empty folder inside the checkout, so that a guest can reach it. */
  run(scratch: string, print: (text: string) => void): Promise<Tally>;
}

/** Runs a program, hands `print` all that it writes, and resolves to its exit status. It ends when this process does. */
export async function runProgram(
  program: string,
  args: readonly string[],
  print: (text: string) => void,
  env = {},
): Promise<number> {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'], env: { ...process.env, ...env } });
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', print);
  const stop = () => child.kill('SIGKILL');
  process.once('exit', stop);
  const [status] = await once(child, 'close').finally(() => process.off('exit', stop));
  return status ?? 1;
}
