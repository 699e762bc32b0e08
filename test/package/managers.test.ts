// Installs with pnpm and Yarn, by the commands that docs/platforms.md gives.
import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { before, describe, it } from 'node:test';
import { pngSize } from '../support/frames.js';
import { blocksOf } from '../support/manual.js';
import { fetchTool } from '../vm/runtimes.js';
import { quote, run } from '../vm/shell.js';
import { createProject, npm, packTarball, USER_ENV, useWorkspace } from './project.js';
import { assertExercised } from './usage.js';

describe('the tarball', () => {
  const workspace = useWorkspace();
  let tarball;
  before(async () => {
    tarball = await packTarball(workspace.folder);
  });

  for (const [manager, node, telltale] of [
    ['pnpm', 'node', 'node_modules/.pnpm'],
    ['yarn', 'yarn node', '.pnp.cjs'],
  ] as const) {
    it(`is installed by ${manager}, loads both ways, and has a command that writes files`, async () => {
      const project = await createProject(workspace.folder, manager);
      const env = {
        ...USER_ENV,
        PATH: [join(await fetchTool(manager), '.bin'), USER_ENV.PATH].join(delimiter),
        // Both keep a store in the home folder, and refuse to write a lock file in CI.
        XDG_DATA_HOME: join(workspace.folder, 'data'),
        XDG_CACHE_HOME: join(workspace.folder, 'cache'),
        YARN_GLOBAL_FOLDER: join(workspace.folder, 'yarn-home'),
        YARN_ENABLE_IMMUTABLE_INSTALLS: 'false',
        YARN_ENABLE_TELEMETRY: 'false',
        YARN_NPM_REGISTRY_SERVER: (await npm(project, 'config', 'get', 'registry')).trim(),
      };
      const shell = (script) => run('sh', ['-ec', script], { cwd: project, env });
      writeFileSync(join(project, 'yarn.lock'), '');
      const { code } = blocksOf('docs/platforms.md').find(({ code }) => code.startsWith(`${manager} add`));

      await shell(code.replace(/\.\.\/\S+\.tgz/, quote(tarball)));

      assert.ok(existsSync(join(project, telltale)));
      for (const program of ['by-import.mjs', 'by-require.cjs']) assertExercised(await shell(`${node} ${program}`));
      await shell(`${manager} v4l2 snapshot virtual photo.png -s qvga --settle 0; ${manager} v4l2 save virtual a.json`);
      assert.deepEqual(pngSize(join(project, 'photo.png')), [320, 240]);
      assert.equal(typeof JSON.parse(readFileSync(join(project, 'a.json'), 'utf8')).controls.brightness, 'number');
    });
  }
});
