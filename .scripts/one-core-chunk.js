// esbuild makes a chunk for each set of entry points that shares some code. Left alone it cuts the main entry point
// into some thirty chunks, and each costs a program's start half a millisecond. This plugin has the entry points that
// need a device import all of the main one, so that its code stays together.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { ENTRY_POINTS } from './entry-points.js';

/** A program may import these and nothing else. */
const STANDALONE = ['index', 'raw', 'image/index'].map((entry) => resolve(`src/${entry}.ts`));

/** The files that the source loads with `import()`, each of which is an entry point to esbuild. */
function lazyModules() {
  const files = readdirSync('src', { recursive: true }).filter((file) => /(?<!\.generated)\.ts$/.test(file));
  return files.flatMap((file) => {
    const imports = readFileSync(`src/${file}`, 'utf8').matchAll(/\bimport\('(\.[^']+)\.js'\)/g);
    return [...imports].map(([, target]) => resolve('src', dirname(file), `${target}.ts`));
  });
}

export const oneCoreChunk = {
  name: 'one-core-chunk',
  setup(build) {
    const entries = new Set([...ENTRY_POINTS.map((entry) => resolve(`src/${entry}.ts`)), ...lazyModules()]);
    build.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      if (!entries.has(path) || STANDALONE.includes(path)) return undefined;
      return {
        contents: `${readFileSync(path, 'utf8')}\nexport {} from ${JSON.stringify(STANDALONE[0])};`,
        loader: 'ts',
      };
    });
  },
};
