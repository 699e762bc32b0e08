import { join } from 'node:path';
import { findTests } from './files.js';
import { runVisibly, type Stage } from './stage.js';
import { readTally, reporterOptions } from './tally.js';

/** The tests of `test/<tier>`, run from source on this host, a process for each file. */
export function hostStage(tier: 'unit' | 'package', filters: readonly string[] = []): Stage {
  return {
    name: tier,
    async run(scratch) {
      const files = findTests(join('test', tier), filters);
      if (files.length === 0) throw new Error(`No file in test/${tier} matches ${filters.join(' or ')}`);
      const tapFile = join(scratch, 'report.tap');
      const args = ['--expose-gc', '--import', 'tsx', '--test', ...reporterOptions(tapFile), ...files];
      return readTally(tapFile, await runVisibly(process.execPath, args));
    },
  };
}
