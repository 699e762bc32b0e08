// Runs the commands under the README's heading "Install", as they are written.
import assert from 'node:assert/strict';
import { lstatSync, readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { before, describe, it } from 'node:test';
import { run } from '../vm/shell.js';
import { createClone, createProject, USER_ENV, useWorkspace } from './project.js';
import { assertExercises, assertReadmeProgramRuns, MANIFEST } from './usage.js';

const [section] = /^## Install\n.*?(?=^## )/ms.exec(readFileSync('README.md', 'utf8'));
const blocks = [...section.matchAll(/^```sh\n(.*?)^```/gms)].map(([, commands]) => commands);
const wayOf = (commands) => (/\.tgz/.test(commands) ? 'a tarball' : /git\+/.test(commands) ? 'a git URL' : 'a clone');

/** The built files that a package holds, less the command's declarations, which are not shipped. */
const builtFiles = (root) =>
  readdirSync(join(root, 'dist'), { recursive: true })
    .filter((file) => extname(file) && !/^cjs\/(cli|preview)\//.test(file))
    .sort();

describe("the README's commands", () => {
  const workspace = useWorkspace();
  before(() => createClone(join(workspace.folder, 'v4l2-ffi')));

  it('show three ways', () => assert.deepEqual(blocks.map(wayOf).sort(), ['a clone', 'a git URL', 'a tarball']));

  for (const [number, commands] of blocks.entries()) {
    it(`install the package from ${wayOf(commands)}`, async () => {
      const project = await createProject(workspace.folder, `project-${number}`);
      const shell = (script) => run('sh', ['-ec', script], { cwd: project, env: USER_ENV });
      await shell(commands);

      const installed = join(project, 'node_modules/v4l2-ffi');
      assert.equal(lstatSync(installed).isSymbolicLink(), wayOf(commands) === 'a clone');
      // A chunk is named by its content, so the code is what the other tests of this tier run.
      assert.deepEqual(builtFiles(installed), builtFiles('.'));
      await assertReadmeProgramRuns(project);
      await assertExercises(process.execPath, join(project, 'by-require.cjs'));
      assert.equal(await shell('npx --no-install v4l2 --version'), `${MANIFEST.version}\n`);
    });
  }
});
