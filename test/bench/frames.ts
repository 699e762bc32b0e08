// What a frame costs before anything looks at it.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import type { Result } from './result.js';
import { compile, FOLDER, node, ratioOf, takeTurns } from './rounds.js';

function installPeer(): boolean {
  if (existsSync(`${FOLDER}/node_modules/v4l2-camera-ts`)) return true;
  const install = ['install', '--prefix', FOLDER, 'v4l2-camera-ts@1.0.1'];
  if (existsSync('/usr/include/libv4l2.h') && spawnSync('npm', install, { stdio: 'ignore' }).status === 0) return true;
  console.error('v4l2-camera-ts is left out: it needs a C++ compiler and libv4l-dev.');
  return false;
}

/** 640x360 at 60 fps, with one byte of each frame touched. */
export async function benchFrame(): Promise<Result[]> {
  const { c, bare, zeroCopy, copy, peer } = await takeTurns({
    c: { command: [compile('floor')] },
    bare: { command: node('loop.js', 'bare') },
    zeroCopy: { command: node('loop.js', 'zero-copy') },
    copy: { command: node('loop.js', 'copy') },
    ...(installPeer() && { peer: { command: node('loop.js', 'peer', FOLDER) } }),
  });
  return [
    ratioOf('a zero-copy frame / a bare koffi loop', zeroCopy, bare, 1.2),
    ratioOf('a zero-copy frame / C', zeroCopy, c),
    ratioOf('a bare koffi loop / C', bare, c),
    ratioOf('a copied frame / a zero-copy frame', copy, zeroCopy),
    ratioOf('a zero-copy frame / v4l2-camera-ts', zeroCopy, peer),
    ratioOf('a copied frame / v4l2-camera-ts', copy, peer),
  ];
}

/** Whether a zero-copy frame costs more when it is larger, or one of many cameras'. */
export async function benchGrowth(): Promise<Result[]> {
  const loops = {
    small: { command: node('loop.js', 'zero-copy') },
    large: { command: node('loop.js', 'zero-copy'), mode: '1920 1080 60' },
    eight: { command: node('loop.js', 'zero-copy', '8') },
  };
  const { small, large, eight } = await takeTurns(loops, 30);
  const oneOfEight = eight.map((time) => time / 8);
  return [
    ratioOf('a zero-copy frame at 1080p / at 360p', large, small),
    ratioOf('a frame of 8 cameras / of 1', oneOfEight, small, 1),
  ];
}
