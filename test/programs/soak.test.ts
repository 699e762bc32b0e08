import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { start } from '../support/process.js';
import { NEEDS_STAND_IN, onStandIn } from '../support/stand-in.js';
import { bundleTests, withScratch } from '../vm/programs.js';

describe('a soak on the stand-in for a camera', NEEDS_STAND_IN, () => {
  for (const [run, title] of Object.entries({ frames: '10,000 frames', starts: '500 starts and stops' })) {
    it(`stays flat through ${title}`, () =>
      withScratch(async (scratch) => {
        const program = await bundleTests(['test/programs/support/soak.ts'], join(scratch, 'soak.mjs'));
        // glibc would map 64 MiB for each thread at the moment that it first allocates.
        const env = { ...onStandIn(), STAND_IN: '320 180 5000', MALLOC_ARENA_MAX: '1' };
        const { stdout, stderr } = await start(process.execPath, ['--expose-gc', program, run], { env }).done;
        assert.equal(stdout, 'flat\n', stderr);
      }));
  }
});
