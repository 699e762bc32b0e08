import assert from 'node:assert/strict';
import { dirname } from 'node:path';
import { describe, it } from 'node:test';
import { hostVividObstacle } from '../runner/host-vivid.js';
import { guestObstacle, runInGuest } from '../vm/index.js';
import { FETCHABLE_NODES, fetchRuntime } from '../vm/runtimes.js';
import { quote, run } from '../vm/shell.js';
import { useInstalledProject } from './project.js';

/** Runs a shell script where `/dev/video0` is vivid, and resolves to its output. */
async function runWithVivid(script: string): Promise<string> {
  if (!hostVividObstacle()) return run('sh', ['-ec', script]);
  const { status, output } = await runInGuest({ command: ['sh', '-ec', script], capture: true });
  assert.equal(status, 0, output);
  return output;
}

describe('the installed package on a real driver', () => {
  const project = useInstalledProject();
  const runtimes = FETCHABLE_NODES.filter((runtime) => runtime !== 'node20.12');

  it(`describes vivid, and takes its picture on ${runtimes.join(', ') || 'this Node'}`, async (t) => {
    const obstacle = hostVividObstacle() && (await guestObstacle('x64-6.12'));
    if (obstacle) return t.skip(obstacle);
    const nodes = runtimes.length > 0 ? await Promise.all(runtimes.map(fetchRuntime)) : [process.execPath];
    const steps = [
      `PATH=${quote(dirname(nodes[0]))}:$PATH node_modules/.bin/v4l2 info --json`,
      ...nodes.map((node) => `${quote(node)} snapshot.mjs`),
    ];
    const script = [`cd ${quote(project.folder)}`, ...steps.map((step) => `${step} /dev/video0; echo ---`)].join('\n');

    const answers = (await runWithVivid(script)).split(/^---$/m);

    assert.equal(JSON.parse(answers.shift()).capability.driver, 'vivid');
    for (const node of nodes) {
      assert.deepEqual(JSON.parse(answers.shift()), {
        node: (await run(node, ['--version'])).trim(),
        width: 640,
        height: 360,
        bars: ['rgb', 'rg', 'gb', 'g', 'rb', 'r', 'b', ''],
      });
    }
  });
});
