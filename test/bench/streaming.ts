import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { measureInGuest, median, type Result } from './result.js';

const ROUNDS = process.env.ROUNDS ?? '5';
const EIGHT_CAMERAS = `n_devs=8 node_types=${Array(8).fill(1)}`;

/** Each is a loop of guest.js, the loop that it is held against, and the target. */
const RATIOS = [
  ['zero-copy / C', 'zeroCopy', 'c', 4],
  ['zero-copy / v4l2-camera-ts', 'zeroCopy', 'peer', 0.5],
  ['a bare koffi loop / v4l2-camera-ts', 'bare', 'peer', Infinity],
  ['copying / v4l2-camera-ts', 'copy', 'peer', 1],
  ['zero-copy at 1080p / at 360p', 'at1080p', 'at360p', 1],
  ['a frame of 8 devices / of 1', 'eightDevices', 'oneDevice', 1],
] as const;

function succeeds(program: string, args: string[], otherwise: string): boolean {
  const { status } = spawnSync(program, args, { stdio: 'ignore' });
  if (status !== 0) console.error(otherwise);
  return status === 0;
}

export async function benchStreaming(): Promise<Result[]> {
  const folder = mkdtempSync(join(tmpdir(), 'v4l2-ffi-bench-'));
  try {
    const floor = join(folder, 'floor');
    const available = {
      c: succeeds('cc', ['-O2', '-o', floor, 'test/bench/floor.c'], 'The C loop is left out: it needs a compiler.'),
      peer: succeeds(
        'npm',
        ['install', '--prefix', folder, 'v4l2-camera-ts@1.0.1'],
        'v4l2-camera-ts is left out: it needs a compiler and libv4l-dev.',
      ),
    };
    const names = [...new Set(RATIOS.flatMap(([, ours, other]) => [ours, other]))].filter(
      (name) => available[name] ?? true,
    );
    const runs = await measureInGuest(['test/bench/guest.js', ROUNDS, floor, folder, ...names], EIGHT_CAMERAS);
    const column = (name: string, key: string): number[] => runs[name]?.map((run) => run[key]) ?? [];
    const results: Result[] = RATIOS.map(([name, ours, other, target]) => {
      const ratios = column(other, 'ms').map((ms, round) => column(ours, 'ms')[round] / ms);
      const [oursMs, otherMs] = [ours, other].map((each) => median(column(each, 'ms')).toFixed(2));
      const spread = `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`;
      return { name, ratio: median(ratios), target, detail: `${oursMs} / ${otherMs} ms a frame; rounds ${spread}` };
    });
    const drops = ['c', 'zeroCopy', 'copy'].map((name) => `${name} ${column(name, 'dropped').join(' ')}`);
    console.log(`Frames dropped at 60 fps in each round: ${drops.join('; ')}`);
    return results;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
