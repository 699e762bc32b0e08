// Holds the public declarations to their snapshots, and the code in the manual to the declarations.
// After a change that is meant: UPDATE_API=1 npm run test:package -- declarations
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { ENTRY_POINTS } from '../../.scripts/entry-points.js';
import { GUIDES, programsOf, REFERENCE_PAGES } from '../support/manual.js';

const ENTRIES = Object.fromEntries(ENTRY_POINTS.map((entry) => [entry.split('/')[0], entry]));
const TSC = resolve('node_modules/.bin/tsc');
const compilerOptions = {
  strict: true,
  module: 'nodenext',
  target: 'es2023',
  lib: ['es2023', 'esnext.disposable'],
  types: ['node'],
  skipLibCheck: true,
};

// A copy of the package that has only its declarations, inside the checkout so that it finds @types/node.
let folder;
before(() => {
  mkdirSync('.build', { recursive: true });
  folder = resolve(mkdtempSync('.build/declarations-'));
  const { name, type, exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  const modules = Object.entries(exports).map(([entry, paths]) => [entry, paths.default ?? paths]);
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ name, type, exports: Object.fromEntries(modules) }));
  execFileSync(TSC, ['--outDir', join(folder, 'dist')]);
});
after(() => rmSync(folder, { recursive: true }));

function report(name) {
  const entry = join(folder, `dist/${ENTRIES[name]}.d.ts`);
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(folder, 'package.json'),
    configObjectFullPath: undefined,
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: entry,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: [entry] } },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: folder,
        reportTempFolder: folder,
        includeForgottenExports: true,
      },
    },
  });
  Extractor.invoke(config, {
    localBuild: true,
    messageCallback: (message) => Object.assign(message, { handled: true }),
  });
  return readFileSync(join(folder, `${name}.api.md`), 'utf8').replace(/^.*?```ts\n+|\n+\/\/ \(No @packageDoc.*/gs, '');
}

/** The declarations of a report without their comments, each with the lines of its body. */
const declarationsIn = (text) => `${text.replace(/^ *\/\/.*\n/gm, '').replace(/\n+/g, '\n')}\n`.split(/^(?=\w)/m);

describe('the public declarations', () => {
  /** What the other entry points take from the main one stands only in its snapshot. */
  const inIndex = new Set();

  for (const name of Object.keys(ENTRIES)) {
    it(`of ${name} are documented, free of \`any\`, and as in their snapshot`, () => {
      const declarations = report(name);
      // The header's constants are documented a family at a time, which the report does not see.
      const undocumented = declarations.match(/(?<=\(undocumented\)\n)export .*/g) ?? [];
      assert.deepEqual(
        undocumented.filter((line) => !/^export const (V4L2|VIDEO|MEDIA|UVC)_\w+(: number| = .*);$/.test(line)),
        [],
      );
      assert.doesNotMatch(declarations, /\bany\b/);
      // The report numbers a name that two types share, or that hides a global.
      assert.deepEqual(declarations.match(/(?<=class |interface |type |function )[A-Za-z][a-z]\w*_\d\b/g), null);
      const own = declarationsIn(declarations).filter((text) => !inIndex.has(text.trim()));
      if (name === 'index') for (const text of own) inIndex.add(text.replace(/^export /, '').trim());
      const bare = own.join('');
      const snapshot = `test/package/api/${name}.txt`;
      if (process.env.UPDATE_API) writeFileSync(snapshot, bare);
      assert.equal(bare, readFileSync(snapshot, 'utf8'));
    });
  }
});

/** Type-checks programs, by their file's name, against the declarations. */
function assertTypeChecks(name, programs) {
  mkdirSync(join(folder, name));
  for (const [file, code] of programs) writeFileSync(join(folder, name, file), code);
  const options = { ...compilerOptions, noEmit: true, allowJs: true, checkJs: true };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions: options, include: [name] }));
  const { status, stdout } = spawnSync(TSC, ['-p', folder], { encoding: 'utf8' });
  assert.deepEqual([stdout, status, programs.length > 10], ['', 0, true]);
}

const asFile = ({ place, language, code }) => [`${place.replace(/\W/g, '-')}.${language}`, code];

/** An example in a comment leaves out its imports, and may take a camera, a feed and a frame as given. */
function globalsOfExamples() {
  const calls = REFERENCE_PAGES.flatMap((page) => {
    const text = readFileSync(page, 'utf8');
    const [, module] = /^# (.*)/.exec(text);
    return [...text.matchAll(/^### (\w+)\(\)$/gm)].map(([, name]) => `${name}: typeof import('${module}').${name}`);
  });
  return [
    ...calls,
    ...['readFile', 'writeFile'].map((name) => `${name}: typeof import('node:fs/promises').${name}`),
    "createServer: typeof import('node:http').createServer",
    "camera: import('v4l2-ffi').Device",
    "feed: import('v4l2-ffi').Feed",
    "frame: import('v4l2-ffi').DeliveredFrame",
  ]
    .map((declaration) => `declare const ${declaration};`)
    .join('\n');
}

describe('the manual', () => {
  it('has code that type-checks', () => {
    const examples = readdirSync('docs/examples').map((name) => [name, readFileSync(`docs/examples/${name}`)]);
    assertTypeChecks('guides', [...examples, ...GUIDES.flatMap(programsOf).map(asFile)]);
  });

  it('has examples in its reference that type-check', () => {
    const examples = REFERENCE_PAGES.flatMap(programsOf).filter(({ language }) => language === 'js');
    assertTypeChecks('reference', [['globals.d.ts', globalsOfExamples()], ...examples.map(asFile)]);
  });
});
