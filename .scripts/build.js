// Writes the generated sources, then bundles the entry points into dist. Plain JavaScript, so that it starts at once.
import { readdirSync } from 'node:fs';
import { build } from 'esbuild';

const ENTRIES = ['index', 'raw', 'image/index', 'virtual/index', 'media/index', 'codec/index'];
const sourceOf = (entry) => `src/${entry}.ts`;

// Each generator writes a `*.generated.ts` file as it is imported.
for (const name of readdirSync(new URL('generate', import.meta.url)).filter((file) => file.endsWith('.js'))) {
  await import(`./generate/${name}`);
}

await build({
  entryPoints: [...ENTRIES, 'cli/main'].map(sourceOf),
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  packages: 'external',
  outdir: 'dist',
  chunkNames: 'chunks/[hash]',
  logLevel: 'warning',
});
