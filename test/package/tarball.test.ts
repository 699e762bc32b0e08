import assert from 'node:assert/strict';
import { readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { build } from 'esbuild';
import { fetchRuntime } from '../vm/index.js';
import { quote, run } from '../vm/shell.js';
import { CHECKOUT, createWorkspace, installProject, packTarball } from './project.js';
import { assertExercises, assertTypesCompile, itRunsOnEveryNode, NEEDS_X64_LINUX } from './usage.js';
import { runWithVivid, vividObstacle } from './vivid.js';

describe('the package installed from its tarball, with scripts off', () => {
  let workspace: string;
  let tarball: string;
  let project: string;

  before(async () => {
    workspace = await createWorkspace();
    tarball = await packTarball(workspace);
    project = await installProject(workspace, '--ignore-scripts', tarball);
  });
  after(() => rm(workspace, { recursive: true, force: true }));

  it('holds only the built code, its declarations, the manual and the licence', async () => {
    const files = (await run('tar', ['-tzf', tarball])).trim().split('\n');
    const others = files.filter((file) => !/^package\/dist\/.*\.(js|d\.ts)$/.test(file));
    const manual = (await readdir('docs', { recursive: true })).filter(extname).map((file) => `docs/${file}`);
    const expected = ['LICENSE', 'README.md', 'package.json', 'dist/cjs/package.json', ...manual];
    assert.deepEqual(others.sort(), expected.map((file) => `package/${file}`).sort());
  });

  it('brings koffi and nothing else', async () => {
    const installed = (await readdir(join(project, 'node_modules'))).filter((name) => !name.startsWith('.'));
    assert.deepEqual(installed.sort(), ['@koromix', 'koffi', 'v4l2-ffi']);
  });

  it('has no install script', async () => {
    const { packages } = JSON.parse(await readFile(join(project, 'package-lock.json'), 'utf8'));
    assert.equal(packages['node_modules/v4l2-ffi'].hasInstallScript, undefined);
  });

  itRunsOnEveryNode(() => project);

  it('has declarations that compile in a strict project', () => assertTypesCompile(project, 'nodenext', 'nodenext'));

  it('has declarations for a project that cannot require modules', () =>
    assertTypesCompile(project, 'node16', 'node16'));

  it("runs the README's example as pasted, under the name that it gives", NEEDS_X64_LINUX, async () => {
    const readme = await readFile(join(project, 'node_modules/v4l2-ffi/README.md'), 'utf8');
    const [, name, code] = /`node (\w+\.\w+)`.*?^```js\n(.*?)^```/ms.exec(readme);
    await writeFile(join(project, name), code);
    await run(await fetchRuntime('node20.11'), [name], { cwd: project });
    assert.equal((await readFile(join(project, 'photo.png'))).toString('latin1', 1, 4), 'PNG');
  });

  for (const [runner, ...args] of [
    ['jest', '--json', 'in-jest'],
    ['vitest', 'run', '--globals', '--reporter=json', 'in-vitest'],
  ]) {
    it(`works in ${runner} with no set-up, under its fake timers too`, async () => {
      const report = JSON.parse(await run(join(CHECKOUT, 'node_modules/.bin', runner), args, { cwd: project }));
      assert.deepEqual([report.numPassedTests, report.numTotalTests], [4, 4]);
    });
  }

  it('has declarations that a bundler resolves', () => assertTypesCompile(project, 'preserve', 'bundler'));

  for (const [format, extension] of [
    ['esm', 'mjs'],
    ['cjs', 'cjs'],
  ] as const) {
    it(`runs from an esbuild bundle in ${format} format, with koffi external`, async () => {
      const outfile = join(project, `bundle.${extension}`);
      const { metafile } = await build({
        absWorkingDir: project,
        entryPoints: ['by-import.mjs'],
        outfile,
        format,
        bundle: true,
        platform: 'node',
        external: ['koffi'],
        metafile: true,
        logLevel: 'silent',
      });
      assert.ok('node_modules/v4l2-ffi/dist/index.js' in metafile.inputs);
      await assertExercises(process.execPath, outfile);
    });
  }

  it('describes vivid and takes its picture on Node 20.11, 22 and 24', NEEDS_X64_LINUX, async (t) => {
    const obstacle = await vividObstacle();
    if (obstacle) return t.skip(obstacle);
    const versions = ['20.11', '22', '24'] as const;
    const nodes = await Promise.all(versions.map((version) => fetchRuntime(`node${version}`)));
    const steps = nodes.flatMap((node) =>
      ['node_modules/.bin/v4l2 info --json', 'node snapshot.mjs'].map(
        (step) => `PATH=${quote(dirname(node))}:$PATH ${step} /dev/video0; echo ---`,
      ),
    );

    const answers = (await runWithVivid([`cd ${quote(project)}`, ...steps].join('\n'))).split(/^---$/m);

    for (const version of versions) {
      const [description, { node, ...picture }] = answers.splice(0, 2).map((answer) => JSON.parse(answer));
      assert.ok(node.startsWith(`v${version}.`), `${node} ran in place of ${version}`);
      assert.equal(description.capability.driver, 'vivid');
      assert.deepEqual(picture, { width: 640, height: 360, bars: ['rgb', 'rg', 'gb', 'g', 'rb', 'r', 'b', ''] });
    }
  });
});
