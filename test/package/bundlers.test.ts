// Each result is run away from its project, beside only the packages that docs/platforms.md says to keep.
import assert from 'node:assert/strict';
import { cpSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { blocksOf } from '../support/manual.js';
import { temporaryFolder } from '../support/process.js';
import { NEEDS_STAND_IN } from '../support/stand-in.js';
import { fetchTool } from '../vm/runtimes.js';
import { run } from '../vm/shell.js';
import { useInstalledProject } from './project.js';
import { assertExercises, assertStreams } from './usage.js';

const load = async (name) => createRequire(`${await fetchTool('bundlers')}/`)(name);
const recipeWith = (text) => blocksOf('docs/platforms.md').find(({ code }) => code.includes(text)).code;

describe('a program that uses the package', () => {
  const project = useInstalledProject();

  function deploy(t, paths = ['node_modules/koffi', 'node_modules/@koromix']) {
    const folder = temporaryFolder(t);
    for (const path of paths) cpSync(join(project.folder, path), join(folder, path), { recursive: true });
    return folder;
  }

  for (const [format, extension] of [
    ['esm', 'mjs'],
    ['cjs', 'cjs'],
  ] as const) {
    it(`runs, and streams in a worker, from esbuild's bundle in ${format} format`, NEEDS_STAND_IN, async (t) => {
      const outdir = deploy(t);
      const { metafile } = await build({
        absWorkingDir: project.folder,
        entryPoints: ['by-import.mjs', 'stream.mjs'],
        outdir,
        outExtension: { '.js': `.${extension}` },
        format,
        bundle: true,
        platform: 'node',
        external: ['koffi'],
        metafile: true,
        logLevel: 'silent',
      });
      assert.ok('node_modules/v4l2-ffi/dist/index.js' in metafile.inputs);
      await assertExercises(process.execPath, join(outdir, `by-import.${extension}`));
      await assertStreams(join(outdir, `stream.${extension}`));
    });
  }

  it("runs, and streams in a worker, from webpack's bundle", NEEDS_STAND_IN, async (t) => {
    const path = deploy(t);
    const stats = await promisify(await load('webpack'))({
      ...JSON.parse(recipeWith('"externals"')),
      context: project.folder,
      entry: { exercise: './by-import.mjs', stream: './stream.mjs' },
      output: { path },
      mode: 'production',
      optimization: { minimize: false },
    });
    const { errors, warnings } = stats.toJson({ all: false, errors: true, warnings: true });
    assert.deepEqual([...errors, ...warnings], []);
    assert.ok(!readFileSync(join(path, 'stream.js'), 'utf8').includes(project.folder), 'it leads back to the project');
    await assertExercises(process.execPath, join(path, 'exercise.js'));
    await assertStreams(join(path, 'stream.js'));
  });

  it("streams in a worker from ncc's bundle", NEEDS_STAND_IN, async (t) => {
    const folder = deploy(t);
    const ncc = join(await fetchTool('bundlers'), '.bin/ncc');
    await run(ncc, ['build', 'stream.mjs', '--external', 'koffi', '--no-cache', '-o', folder], { cwd: project.folder });
    await assertStreams(join(folder, 'index.mjs'));
  });

  it("streams from the files that Next.js's tracer finds, with koffi's binaries added", NEEDS_STAND_IN, async (t) => {
    const { nodeFileTrace } = await load('@vercel/nft');
    const { fileList } = await nodeFileTrace([join(project.folder, 'stream.mjs')], { base: project.folder });
    assert.ok(fileList.has('node_modules/koffi/index.cjs'));
    const added = JSON.parse(recipeWith('outputFileTracingIncludes')).outputFileTracingIncludes['/*'];
    const folder = deploy(t, [...fileList, ...added.map((pattern) => pattern.replace('/**', ''))]);
    await assertStreams(join(folder, 'stream.mjs'));
  });
});
