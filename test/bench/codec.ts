import { execFileSync } from 'node:child_process';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { SIZE, simulatedDecoder, simulatedEncoder } from '../unit/codec/support.js';
import { FRAMES, memoryOf } from './programs/slow-consumer.js';
import type { Result } from './result.js';
import { ratioOf } from './rounds.js';

function inGuest(driver: string, ...args: string[]) {
  const program = ['node', '--expose-gc', 'test/bench/programs/codec.js', ...args];
  const vm = ['--import', 'tsx', 'test/vm/main.ts', '-t', '1800', '--load', driver, '--', ...program];
  const output = execFileSync(process.execPath, vm, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
  return JSON.parse(output.trim().split('\n').at(-1));
}

function growth(name: string, { count, early, late, inFlight }): Result {
  if (count !== FRAMES) throw new Error(`${count} of ${FRAMES} frames came out`);
  const detail = `${late.toFixed(1)} / ${early.toFixed(1)} MB; at most ${inFlight} in flight`;
  return { name: `memory at frame 10,000 / 2,000, ${name}`, ratio: late / early, target: 1.05, detail };
}

export async function benchCodec(): Promise<Result[]> {
  const { ours, theirs } = inGuest('vicodec', 'encode', process.env.ROUNDS ?? '5');
  setFlagsFromString('--expose-gc');
  globalThis.gc ??= runInNewContext('gc');
  const [{ encoder }, { decoder }] = [await simulatedEncoder({ holds: 2 }), await simulatedDecoder({ holds: 2 })];
  const marks = await memoryOf((source) => decoder.decode(encoder.encode(source)), SIZE.width * SIZE.height * 1.5);
  return [ratioOf('encoding a frame on vicodec / v4l2-ctl', ours, theirs, 1.3), growth('simulated codecs', marks)];
}

/** It takes minutes in an emulated guest, hence a part of its own. */
export async function benchConverter(): Promise<Result[]> {
  return [growth('vim2m', inGuest('vim2m default_transtime=1', 'convert'))];
}
