import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { findTests } from './files.js';
import { runVisibly, type Stage } from './stage.js';
import { readTally, reporterOptions } from './tally.js';

/** The tests of `test/<tier>`, run from source on this host, a process for each file. */
export function hostStage(tier: 'unit' | 'programs' | 'package', filters: readonly string[] = []): Stage {
  return {
    name: tier,
    async run(scratch) {
      const files = findTests(join('test', tier), filters);
      if (files.length === 0) throw new Error(`No file in test/${tier} matches ${filters.join(' or ')}`);
      const tapFile = join(scratch, 'report.tap');
      // Node's own default leaves a core idle, which on two cores is half of them.
      const concurrency = `--test-concurrency=${availableParallelism()}`;
      const args = ['--expose-gc', '--import', 'tsx', '--test', concurrency, ...reporterOptions(tapFile), ...files];
      return readTally(tapFile, await runVisibly(process.execPath, args));
    },
  };
}
