// Writes the generated sources, then bundles the entry points into dist. Plain JavaScript, so that it starts at once.
// With --commonjs it adds the copy in dist/cjs, for loaders that cannot require a module.
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { build, transform } from 'esbuild';
import { ENTRY_POINTS } from './entry-points.js';
import { oneCoreChunk } from './one-core-chunk.js';

function bundle(entries, options) {
  return build({
    entryPoints: entries.map((entry) => `src/${entry}.ts`),
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    packages: 'external',
    chunkNames: 'chunks/[hash]',
    logLevel: 'warning',
    plugins: [oneCoreChunk],
    ...options,
  });
}

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

/** esbuild splits only modules, so their chunks are converted one by one, and the entry points still share them. */
async function buildCommonJs() {
  const { outputFiles } = await bundle(ENTRY_POINTS, { outdir: 'dist/cjs', write: false });
  // Jest has no `import()` by default.
  const options = { format: 'cjs', platform: 'node', supported: { 'dynamic-import': false } };
  for (const { path, text } of outputFiles) {
    write(path, (await transform(text, { ...options, define: { 'import.meta.url': '__filename' } })).code);
  }
  write('dist/cjs/package.json', '{ "type": "commonjs" }\n');
  // tsc declares the types once, in dist/cjs, since a module can import CommonJS but not always the reverse.
  for (const entry of ENTRY_POINTS) {
    write(`dist/${entry}.d.ts`, `export * from '${entry.includes('/') ? '..' : '.'}/cjs/${entry}.js';\n`);
  }
}

// Each generator writes a `*.generated.ts` file as it is imported.
for (const name of readdirSync(new URL('generate', import.meta.url)).filter((file) => file.endsWith('.js'))) {
  await import(`./generate/${name}`);
}

const isWhole = process.argv.includes('--commonjs');
if (isWhole) rmSync('dist', { recursive: true, force: true });
await bundle([...ENTRY_POINTS, 'cli/main'], { outdir: 'dist' });
if (isWhole) await buildCommonJs();
