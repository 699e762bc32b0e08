/** What must hold of the installed package, wherever it came from. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { it } from 'node:test';
import { fetchRuntime } from '../vm/index.js';
import { run } from '../vm/shell.js';
import { CHECKOUT } from './project.js';

const NODES = ['node20.11', 'node20', 'node22', 'node24'] as const;

export const NEEDS_X64_LINUX = {
  skip: (process.platform !== 'linux' || process.arch !== 'x64') && 'the fetched runtimes are for x86-64 Linux',
};

/** Runs a program that calls `consumer/exercise.cjs`, and checks what it saw. */
export async function assertExercises(node: string, program: string): Promise<void> {
  assert.deepEqual(JSON.parse(await run(node, [program], { cwd: dirname(program) })), {
    koffiAfterImport: false,
    picture: { width: 640, height: 480, bytes: 640 * 480 * 4 },
    queryCapRequest: 0x80685600,
    lists: ['function', 'function'],
    refusal: { isV4L2Error: true, code: 'ENOTTY' },
    koffiAfterOpen: true,
  });
}

/** Declares the tests of `import`, `require` and the command on each Node. `project` is asked for once they run. */
export function itRunsOnEveryNode(project: () => string): void {
  for (const runtime of NODES) {
    it(`runs by import on ${runtime}, loading koffi only when it is needed`, NEEDS_X64_LINUX, async () => {
      await assertExercises(await fetchRuntime(runtime), join(project(), 'by-import.mjs'));
    });

    it(`runs by require on ${runtime}, with errors that both kinds of loading know`, NEEDS_X64_LINUX, async () => {
      const node = await fetchRuntime(runtime);
      await assertExercises(node, join(project(), 'by-require.cjs'));
      assert.deepEqual(JSON.parse(await run(node, ['by-both.mjs'], { cwd: project() })), {
        isOneCopy: runtime !== 'node20.11',
        areKnown: [true, true, true, true],
        othersAreKnown: [false, false, false],
      });
    });

    it(`has a v4l2 command that runs on ${runtime}`, NEEDS_X64_LINUX, async () => {
      const env = { PATH: [dirname(await fetchRuntime(runtime)), process.env.PATH].join(delimiter) };
      const v4l2 = (...args: string[]) => run(join(project(), 'node_modules/.bin/v4l2'), args, { cwd: project(), env });
      const { version } = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));
      assert.equal((await v4l2('--version')).trim().split(' ').at(-1), version);
      assert.match(await v4l2('info', 'virtual'), /YUYV/);
    });
  }
}

/** Compiles the TypeScript of `consumer/`, and with it every declaration file of the package that it reaches. */
export async function assertTypesCompile(project: string, module: string, moduleResolution: string): Promise<void> {
  const strictness = ['--strict', '--exactOptionalPropertyTypes', '--skipLibCheck', 'false'];
  const modules = ['--module', module, '--moduleResolution', moduleResolution];
  const libraries = ['--target', 'es2022', '--lib', 'es2022,esnext.disposable,dom', '--types', 'node'];
  const typeRoots = ['--typeRoots', join(CHECKOUT, 'node_modules/@types')];
  const args = ['--noEmit', ...strictness, ...modules, ...libraries, ...typeRoots, 'typed.mts', 'typed.cts'];
  assert.equal(await run(join(CHECKOUT, 'node_modules/.bin/tsc'), args, { cwd: project }), '');
}
