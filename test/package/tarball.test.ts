import assert from 'node:assert/strict';
import { readdir, readFile, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { build } from 'esbuild';
import { fetchRuntime } from '../vm/index.js';
import { quote, run } from '../vm/shell.js';
import { createWorkspace, installProject, packTarball } from './project.js';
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

  it('holds only the built code, its declarations, the README and the licence', async () => {
    const files = (await run('tar', ['-tzf', tarball])).trim().split('\n');
    const others = files.filter((file) => !/^package\/dist\/.*\.(js|d\.ts)$/.test(file));
    assert.deepEqual(others.sort(), ['package/LICENSE', 'package/README.md', 'package/package.json']);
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
