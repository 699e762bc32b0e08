// Bundles the page of `v4l2 preview` into a module, so that the command has no files to find when it runs.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

const PAGE = 'src/preview/page';
const TARGET = 'src/preview/page.generated.ts';

const read = (name) => readFileSync(`${PAGE}/${name}`, 'utf8');

async function bundled(name) {
  const options = { bundle: true, minify: true, format: 'esm', target: ['es2022', 'safari16'], logLevel: 'warning' };
  const { outputFiles } = await build({ ...options, entryPoints: [`${PAGE}/${name}`], write: false });
  return outputFiles[0].text;
}

const files = [
  { path: '', type: 'text/html; charset=utf-8', text: read('index.html') },
  { path: 'icon.svg', type: 'image/svg+xml', text: read('icon.svg') },
  { path: 'style.css', type: 'text/css; charset=utf-8', text: await bundled('style.css') },
  { path: 'main.js', type: 'text/javascript; charset=utf-8', text: await bundled('main.ts') },
];

const source = `// Generated from ${PAGE} by the build.\nexport const files = ${JSON.stringify(files, null, 2)};\n`;
if (!existsSync(TARGET) || readFileSync(TARGET, 'utf8') !== source) writeFileSync(TARGET, source);
