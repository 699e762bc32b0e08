import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { setImmediate as tick } from 'node:timers/promises';
import { planFor } from '../runner/plans.js';
import { runPool } from '../runner/pool.js';
import { runPlan } from '../runner/run.js';
import { suiteOf } from '../runner/suites.js';

const PASS = { passed: 2, failed: 0, skipped: 0 };

describe('the pool', () => {
  it('starts the longest first, prepares once, and gives the other lane what does not wait', async () => {
    const needs = [{ name: 'download' }];
    const stages = [
      { name: 'short', seconds: 1 },
      { name: 'long', seconds: 9, needs },
      { name: 'middle', seconds: 5, needs },
    ];
    const started = [];
    let [busy, busiest] = [0, 0];
    const work = async ({ name }) => {
      started.push(name);
      busiest = Math.max(busiest, ++busy);
      await tick();
      busy--;
    };
    await runPool(stages, 2, { prepare: work, run: work });
    assert.deepEqual([started, busiest], [['download', 'short', 'long', 'middle'], 2]);
  });
});

describe('a run', () => {
  async function run(t, runs, timeLimit) {
    const { mock } = t.mock.method(console, 'log', () => {});
    const stages = Object.entries(runs).map(([name, run]) => ({ name, seconds: 1, run }));
    const tally = await runPlan({ stages, lanes: 1, timeLimit });
    return { tally, printed: mock.calls.map((call) => call.arguments[0]).join('\n') };
  }

  it('counts a stage that throws as a failure, and goes on', async (t) => {
    const { tally, printed } = await run(t, { broken: () => Promise.reject(new Error('no kernel')), fine: () => PASS });
    assert.deepEqual(tally, { passed: 2, failed: 1, skipped: 0 });
    assert.match(printed, /FAILED: broken\n +no kernel$/);
  });

  it('ends with the first test that failed in a stage', async (t) => {
    const broken = async (_scratch, print) => {
      print(`✔ opens\n✖ failing tests:\n\n✖ streams\n  Error: no frame\n${'✔ closes\n'.repeat(50)}`);
      return { passed: 51, failed: 1, skipped: 0 };
    };
    const { printed } = await run(t, { broken, fine: () => PASS });
    assert.match(printed, /FAILED: broken\n +✖ streams\n +Error: no frame\n/);
  });

  it('fails at its time limit, and says what was running', async (t) => {
    const { tally, printed } = await run(t, { stuck: () => new Promise(() => {}), late: () => PASS }, 0);
    assert.equal(tally.failed, 2);
    assert.match(printed, /OUT OF TIME: .* during stuck\./);
  });
});

describe('a plan', () => {
  it('takes its lanes from the option, and refuses what is no count', () => {
    assert.equal(planFor(['unit', '--lanes', '3']).lanes, 3);
    assert.throws(() => planFor(['unit', '--lanes', '0']), /whole number from 1 up/);
    assert.throws(() => planFor(['unit', 'no-such-file']), /No test file/);
  });

  it('runs a long file only on request, and on another kernel only what depends on it', () => {
    const has = (name, ...args) => suiteOf('vivid', ...args).files.includes(`test/device/${name}.test.ts`);
    const asked = [{}, { long: true }, { filters: ['soak.long'] }].map((each) => has('soak.long', 'x64-6.12', each));
    assert.deepEqual(asked, [false, true, true]);
    const names = ['rectangles.kernel', 'raw', 'image', 'modes.once'];
    assert.deepEqual(
      names.filter((name) => has(name, 'x64-6.1', { kernelOnly: true })),
      ['rectangles.kernel', 'raw'],
    );
  });
});
