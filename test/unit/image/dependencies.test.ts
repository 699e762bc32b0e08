import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type TestContext, test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const ROOT = fileURLToPath(new URL('../../..', import.meta.url));

const PRELUDE = `
  import * as image from './src/image/index.js';
  import { encodeRgba } from './src/image/reference/encode.js';
  const frame = { pixelFormat: 'YUYV', width: 2, height: 1, data: Uint8Array.of(235, 128, 16, 128) };
  const print = (value) => console.log(JSON.stringify(value));
`;

/** Bundles a script into an empty folder and gives what it prints. */
function runAlone(context: TestContext, script: string, { packages }: { packages: boolean }): unknown {
  const folder = mkdtempSync(join(tmpdir(), 'v4l2-image-'));
  context.after(() => rmSync(folder, { recursive: true }));
  if (packages) symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  const outfile = join(folder, 'script.mjs');
  const stdin = { contents: PRELUDE + script, resolveDir: ROOT };
  buildSync({ stdin, outfile, bundle: true, format: 'esm', platform: 'node', packages: 'external' });
  return JSON.parse(execFileSync(process.execPath, [outfile], { encoding: 'utf8', env: {} }));
}

test('without koffi and sharp, frames become pixels and files', (context) => {
  const script = `print([
    [...image.toRgb(frame).data],
    Buffer.from((await image.toPng(frame)).subarray(1, 4)).toString(),
    (await image.toJpeg(frame)).toString('latin1', 6, 10),
  ]);`;
  assert.deepEqual(runAlone(context, script, { packages: false }), [[255, 255, 255, 0, 0, 0], 'PNG', 'JFIF']);
});

test('no native code is loaded until a conversion can use it', { skip: process.platform !== 'linux' }, (context) => {
  const script = `
    const loaded = () => ['koffi', 'sharp'].filter((name) =>
      process.report.getReport().sharedObjects.some((path) => path.includes(name)));
    encodeRgba({ width: 2, height: 1, data: new Uint8Array(8) }, frame);
    const before = loaded();
    image.toRgba(frame);
    print([before, loaded()]);`;
  assert.deepEqual(runAlone(context, script, { packages: true }), [[], ['koffi']]);
});
