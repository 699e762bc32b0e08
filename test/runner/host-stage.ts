import { join } from 'node:path';
import { bundleTests } from '../vm/programs.js';
import { findTests } from './files.js';
import { runProgram, type Stage } from './stage.js';
import { readTally, testArguments } from './tally.js';

/** Roughly how long a file of each tier takes. */
const SECONDS = { unit: 1, programs: 10, package: 30 };

export type HostTier = keyof typeof SECONDS;

/** A stage for each file of `test/<tier>`, which runs in a process of its own on this host. */
export function hostStages(tier: HostTier, filters: readonly string[] = []): Stage[] {
  return findTests(join('test', tier), filters).map((file) => ({
    name: file,
    group: tier,
    seconds: SECONDS[tier],
    async run(scratch, print) {
      const tapFile = join(scratch, 'report.tap');
      const bundle = await bundleTests([file], join(scratch, 'tests.mjs'));
      return readTally(tapFile, await runProgram(process.execPath, testArguments(bundle, tapFile), print));
    },
  }));
}
