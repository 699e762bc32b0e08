import assert from 'node:assert/strict';
import { hostVividObstacle } from '../runner/host-vivid.js';
import { guestObstacle, runInGuest } from '../vm/index.js';
import { run } from '../vm/shell.js';

/** Why no vivid can be had, on this host or in a guest; undefined if one can. */
export async function vividObstacle(): Promise<string | undefined> {
  return hostVividObstacle() && (await guestObstacle('x64-6.12'));
}

/** Runs a shell script where `/dev/video0` is vivid, and resolves to its output. */
export async function runWithVivid(script: string): Promise<string> {
  if (!hostVividObstacle()) return run('sh', ['-ec', script]);
  const { status, output } = await runInGuest({ command: ['sh', '-ec', script], capture: true });
  assert.equal(status, 0, output);
  return output;
}
