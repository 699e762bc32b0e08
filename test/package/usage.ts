/** What must hold of the installed package, wherever it came from. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { onStandIn } from '../support/stand-in.js';
import { run } from '../vm/shell.js';
import { CHECKOUT } from './project.js';

export const MANIFEST = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));

/** Checks what a program that calls `consumer/exercise.cjs` printed. */
export function assertExercised(output: string): void {
  assert.deepEqual(JSON.parse(output), {
    koffiAfterImport: false,
    picture: { width: 640, height: 480, bytes: 640 * 480 * 4 },
    decoded: { bytes: 640 * 480 * 4, isFromWorker: true },
    queryCapRequest: 0x80685600,
    lists: ['function', 'function'],
    refusal: { isV4L2Error: true, code: 'ENOTTY' },
    koffiAfterOpen: true,
  });
}

export async function assertExercises(node: string, program: string): Promise<void> {
  assertExercised(await run(node, [program], { cwd: dirname(program) }));
}

/** Runs `consumer/stream.mjs`, or a bundle of it, on the stand-in for a camera. */
export async function assertStreams(program: string, node = process.execPath): Promise<void> {
  assert.equal(await run(node, [program], { cwd: dirname(program), env: onStandIn() }), 'main 3\nworker 3\n');
}

/** Runs the README's first program as pasted, under the name that the README gives it. */
export async function assertReadmeProgramRuns(project: string, node = process.execPath): Promise<void> {
  const readme = readFileSync(join(CHECKOUT, 'README.md'), 'utf8');
  const [, name, code] = /`node (\w+\.\w+)`.*?^```js\n(.*?)^```/ms.exec(readme);
  await writeFile(join(project, name), code);
  await run(node, [name], { cwd: project });
  assert.equal(readFileSync(join(project, 'photo.png')).toString('latin1', 1, 4), 'PNG');
}
