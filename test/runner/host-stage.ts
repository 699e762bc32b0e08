import { join } from 'node:path';
import { DEFAULT_GUEST } from '../vm/guests.js';
import { bundleTests } from '../vm/programs.js';
import { FETCHABLE_NODES } from '../vm/runtimes.js';
import { findTests } from './files.js';
import { guestNeed, runtimeNeed, toolNeed } from './needs.js';
import { runProgram, type Stage } from './stage.js';
import { readTally, testArguments } from './tally.js';

/** Roughly how long a file of each tier takes. */
const SECONDS = { unit: 1, programs: 10, package: 30 };

const fetchNodes = FETCHABLE_NODES.map(runtimeNeed);

/** The files that take much longer than others of their tier, or that wait for a download. */
const SPECIAL_FILES: Record<string, Partial<Stage>> = {
  'test/package/bundlers.test.ts': { needs: [toolNeed('bundlers')] },
  'test/package/install.test.ts': { seconds: 100 },
  'test/package/managers.test.ts': { needs: [toolNeed('pnpm'), toolNeed('yarn')] },
  'test/package/tarball.test.ts': { needs: fetchNodes },
  'test/package/vivid.test.ts': { seconds: 60, needs: [guestNeed(DEFAULT_GUEST), ...fetchNodes] },
  'test/programs/harness.test.ts': { needs: [guestNeed(DEFAULT_GUEST)] },
  'test/programs/sandboxes.test.ts': { needs: [runtimeNeed('deno')] },
  'test/unit/streams.test.ts': { seconds: 10 },
  'test/unit/virtual/virtual.test.ts': { seconds: 10 },
};

export type HostTier = keyof typeof SECONDS;

/** A stage for each file of `test/<tier>`, which runs in a process of its own on this host. */
export function hostStages(tier: HostTier, filters: readonly string[] = []): Stage[] {
  return findTests(join('test', tier), filters).map((file) => ({
    name: file,
    group: tier,
    seconds: SECONDS[tier],
    ...SPECIAL_FILES[file],
    async run(scratch, print) {
      const tapFile = join(scratch, 'report.tap');
      const bundle = await bundleTests([file], join(scratch, 'tests.mjs'));
      return readTally(tapFile, await runProgram(process.execPath, testArguments(bundle, tapFile), print));
    },
  }));
}
