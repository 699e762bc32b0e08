// Runs capture loops on the stand-in camera, each in a process of its own, and has them take turns.
import { execFileSync, spawn } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { median, type Result } from './result.js';

export const ROUNDS = Number(process.env.ROUNDS ?? 9);
const WARM_UP_FRAMES = 120;

/** Where the benchmark keeps what it compiles and installs. */
export const FOLDER = resolve('.build/bench');

export interface Loop {
  /** A program that takes orders as programs/serve.js describes, and its arguments. */
  command: string[];
  /** The camera's width, height and rate. */
  mode?: string;
  env?: Record<string, string>;
}

export function compile(name: string, ...flags: string[]): string {
  mkdirSync(FOLDER, { recursive: true });
  execFileSync('cc', ['-O2', ...flags, '-o', `${FOLDER}/${name}`, `test/bench/programs/${name}.c`]);
  return `${FOLDER}/${name}`;
}

let standIn: string | undefined;

/** The whole environment of a program whose /dev/video0 is the stand-in. */
export function onStandIn(mode = '640 360 60'): Record<string, string> {
  standIn ??= compile('stand-in', '-shared', '-fPIC');
  return { LD_PRELOAD: standIn, STAND_IN: mode };
}

/** The command for a script in programs/. */
export const node = (script: string, ...args: string[]): string[] => [
  process.execPath,
  `test/bench/programs/${script}`,
  ...args,
];

function start(name: string, { command: [program, ...args], mode, env }: Loop) {
  const child = spawn(program, args, { env: { ...onStandIn(mode), ...env }, stdio: ['pipe', 'pipe', 'inherit'] });
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  const measure = async (frames: number): Promise<number> => {
    child.stdin.write(`${frames}\n`);
    const { value, done } = await answers.next();
    if (done) throw new Error(`The loop ${name} ended early`);
    return Number(value);
  };
  return { name, measure, stop: () => child.kill() };
}

/** Gives each loop's CPU milliseconds a frame, round by round. */
export async function takeTurns(loops: Record<string, Loop>, frames = 60): Promise<Record<string, number[]>> {
  const running = Object.entries(loops).map(([name, loop]) => start(name, loop));
  const times = Object.fromEntries(running.map(({ name }) => [name, [] as number[]]));
  try {
    await Promise.all(running.map(({ measure }) => measure(WARM_UP_FRAMES)));
    for (let round = 0; round < ROUNDS; round++) {
      for (const { name, measure } of running) times[name].push(await measure(frames));
    }
    return times;
  } finally {
    for (const { stop } of running) stop();
  }
}

/** The median of the rounds' ratios. It is NaN if either side was left out. */
export function ratioOf(name: string, ours: number[] = [], other: number[] = [], target = Infinity): Result {
  const ratios = other.map((time, round) => ours[round] / time);
  const times = [ours, other].map((rounds) => median(rounds).toPrecision(3)).join(' / ');
  const spread = `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`;
  return { name, ratio: median(ratios), target, detail: `${times} ms; rounds ${spread}` };
}
