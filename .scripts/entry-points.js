import { readFileSync } from 'node:fs';

const { exports } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));

/** The public modules, as paths under `src` with no extension. package.json is the one list of them. */
export const ENTRY_POINTS = Object.values(exports).flatMap(
  (target) => target.default?.match(/^\.\/dist\/(.+)\.js$/)[1] ?? [],
);
