import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { NEEDS_STAND_IN } from '../support/stand-in.js';
import { run } from '../vm/shell.js';
import { useInstalledProject } from './project.js';
import { assertExercises, assertStreams, MANIFEST } from './usage.js';

/** The lowest version of a range such as `^3.3.4` or `>=0.33`. */
const floorOf = (range) => [.../^(?:\^|~|>=)([\d.]+)$/.exec(range)[1].split('.'), '0', '0'].slice(0, 3).join('.');

const floors = Object.entries({ ...MANIFEST.dependencies, ...MANIFEST.peerDependencies }).map(([name, range]) => [
  name,
  floorOf(range),
]);

describe('the lowest version of each declared range', () => {
  const project = useInstalledProject('--save-exact', ...floors.map((floor) => floor.join('@')));
  const at = (file) => join(project.folder, file);

  it('is installed, and has a test here', () => {
    const versionOf = (name) => JSON.parse(readFileSync(at(`node_modules/${name}/package.json`), 'utf8')).version;
    assert.deepEqual(
      ['koffi', 'sharp'].map((name) => [name, versionOf(name)]),
      floors,
    );
  });

  it('of koffi makes system calls and streams', NEEDS_STAND_IN, async () => {
    await assertExercises(process.execPath, at('by-import.mjs'));
    await assertStreams(at('stream.mjs'));
  });

  it('of sharp decodes, shrinks, crops and encodes', async () => {
    const output = await run(process.execPath, [at('with-sharp.mjs')], { env: { V4L2_FFI_NO_SIMD: '1' } });
    assert.deepEqual(JSON.parse(output), {
      version: Object.fromEntries(floors).sharp,
      seen: [
        [64, 32, 20],
        [16, 16, 20],
        [8, 4, 20],
      ],
      encoded: ['jpeg', 64],
    });
  });
});
