// The manual's code blocks, and a way to run them as they are written.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { after, afterEach, before } from 'node:test';
import { temporaryFolder } from './process.js';

const ROOT = resolve('.');
let runs = 0;

const pagesIn = (folder) => readdirSync(folder).flatMap((name) => (name.endsWith('.md') ? `${folder}/${name}` : []));

export const GUIDES = ['README.md', ...pagesIn('docs')];
export const REFERENCE_PAGES = pagesIn('docs/reference');

export function blocksOf(page) {
  const text = readFileSync(page, 'utf8');
  return [...text.matchAll(/^```(\w+)\n(.*?)^```/gms)].map(({ 1: language, 2: code, index }) => ({
    place: `${page}:${text.slice(0, index).split('\n').length}`,
    language,
    code,
  }));
}

export const programsOf = (page) => blocksOf(page).filter(({ language }) => language === 'ts' || language === 'js');

/** Call it in a `describe`. What it gives runs a program in this process, and resolves to each line that it logged. */
export function useProgramRunner() {
  let esbuild;
  before(() => {
    esbuild = createRequire(`${ROOT}/`)('esbuild');
  });
  after(() => esbuild.stop());
  afterEach(() => process.chdir(ROOT));

  return async (t, code, { folder = temporaryFolder(t), onLog = () => {} } = {}) => {
    const { code: plain } = await esbuild.transform(code, { loader: 'ts', target: 'node20' });
    const linked = plain.replace(/"(v4l2-ffi[/\w]*|sharp)"/g, (_, name) => JSON.stringify(import.meta.resolve(name)));
    const { mock } = t.mock.method(console, 'log', onLog);
    process.chdir(folder);
    // A module runs only once for each address.
    await import(`data:text/javascript,${encodeURIComponent(`${linked}\n// ${++runs}`)}`);
    return mock.calls.map((call) => call.arguments);
  };
}
