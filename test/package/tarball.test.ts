import assert from 'node:assert/strict';
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { delimiter, dirname, extname, join } from 'node:path';
import { describe, it } from 'node:test';
import { NEEDS_STAND_IN } from '../support/stand-in.js';
import { FETCHABLE_NODES, fetchRuntime } from '../vm/runtimes.js';
import { run } from '../vm/shell.js';
import { CHECKOUT, useInstalledProject } from './project.js';
import { assertExercises, assertReadmeProgramRuns, assertStreams, MANIFEST } from './usage.js';

const tool = (name) => join(CHECKOUT, 'node_modules/.bin', name);

describe('the package installed from its tarball, with scripts off', () => {
  const project = useInstalledProject();
  const at = (file) => join(project.folder, file);

  it("holds only the built code, the library's declarations, the manual and the licence", async () => {
    const files = (await run('tar', ['-tzf', project.tarball])).trim().split('\n');
    const others = files.filter((file) => !/^package\/dist\/(.*\.js|(?!cjs\/(cli|preview)\/).*\.d\.ts)$/.test(file));
    const manual = (await readdir('docs', { recursive: true })).filter(extname).map((file) => `docs/${file}`);
    const expected = ['LICENSE', 'README.md', 'package.json', 'dist/cjs/package.json', ...manual];
    assert.deepEqual(others.sort(), expected.map((file) => `package/${file}`).sort());
  });

  it('brings koffi and nothing else', async () => {
    const installed = (await readdir(at('node_modules'))).filter((name) => !name.startsWith('.'));
    assert.deepEqual(installed.sort(), ['@koromix', 'koffi', 'v4l2-ffi']);
  });

  it('has no install script', async () => {
    const { packages } = JSON.parse(await readFile(at('package-lock.json'), 'utf8'));
    assert.equal(packages['node_modules/v4l2-ffi'].hasInstallScript, undefined);
  });

  for (const runtime of [undefined, ...FETCHABLE_NODES]) {
    describe(`on ${runtime ?? `this Node, ${process.version}`}`, () => {
      const findNode = async () => (runtime ? fetchRuntime(runtime) : process.execPath);

      it('runs by import, loading koffi only when it is needed', async () => {
        await assertExercises(await findNode(), at('by-import.mjs'));
      });

      it('runs by require, with errors that both kinds of loading know', async () => {
        const node = await findNode();
        await assertExercises(node, at('by-require.cjs'));
        assert.deepEqual(JSON.parse(await run(node, ['by-both.mjs'], { cwd: project.folder })), {
          isOneCopy: (await run(node, ['-p', 'process.features.require_module'])) === 'true\n',
          areKnown: [true, true, true, true],
          othersAreKnown: [false, false, false],
        });
      });

      it('streams on the main thread and in a worker', NEEDS_STAND_IN, async () => {
        await assertStreams(at('stream.mjs'), await findNode());
      });

      it("runs the README's program", async () => assertReadmeProgramRuns(project.folder, await findNode()));

      it('has a v4l2 command', async () => {
        const env = { PATH: [dirname(await findNode()), process.env.PATH].join(delimiter) };
        const v4l2 = (...args) => run(at('node_modules/.bin/v4l2'), args, { cwd: project.folder, env });
        assert.equal((await v4l2('--version')).trim().split(' ').at(-1), MANIFEST.version);
        assert.match(await v4l2('info', 'virtual'), /YUYV/);
        await v4l2('snapshot', 'virtual', '--size', 'qvga', '--settle', '0', 'taken.jpg');
        assert.equal((await readFile(at('taken.jpg'))).readUInt16BE(0), 0xffd8);
      });
    });
  }

  for (const [runner, ...args] of [
    ['jest', '--json', 'in-jest'],
    ['vitest', 'run', '--globals', '--reporter=json', 'in-vitest'],
  ]) {
    it(`works in ${runner} with no set-up, under its fake timers too`, async () => {
      const report = JSON.parse(await run(tool(runner), args, { cwd: project.folder }));
      assert.deepEqual([report.numPassedTests, report.numTotalTests], [4, 4]);
    });
  }

  // TypeScript 7 has dropped node10, which many projects still use.
  for (const [compiler, module, resolution, ...rest] of [
    ['tsc', 'nodenext', 'nodenext', 'typed.mts'],
    ['tsc', 'node16', 'node16', 'typed.mts'],
    ['tsc', 'preserve', 'bundler', 'typed.mts'],
    ['tsc6', 'commonjs', 'node10', '--ignoreDeprecations', '6.0'],
  ]) {
    it(`has declarations for every entry point that compile in a strict project, under ${resolution}`, async () => {
      const entries = Object.keys(MANIFEST.exports).filter((entry) => entry !== './package.json');
      const lines = entries.map((entry, number) => `export * as entry${number} from 'v4l2-ffi${entry.slice(1)}';\n`);
      await writeFile(at('entries.cts'), lines.join(''));
      const args = [
        ...['--noEmit', '--strict', '--exactOptionalPropertyTypes', '--skipLibCheck', 'false'],
        ...['--module', module, '--moduleResolution', resolution],
        ...['--target', 'es2022', '--lib', 'es2022,esnext.disposable,dom', '--types', 'node'],
        ...['--typeRoots', join(CHECKOUT, 'node_modules/@types'), 'entries.cts', 'typed.cts', ...rest],
      ];
      assert.equal(await run(tool(compiler), args, { cwd: project.folder }), '');
    });
  }
});
