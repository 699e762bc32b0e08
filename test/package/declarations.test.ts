// Holds the public declarations to their snapshots, and the code in the manual to the declarations.
// After a change that is meant: UPDATE_API=1 npm run test:package -- declarations
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { programsOf } from '../support/manual.js';

const ENTRIES = {
  index: 'index',
  raw: 'raw',
  image: 'image/index',
  virtual: 'virtual/index',
  media: 'media/index',
  codec: 'codec/index',
};
const TSC = resolve('node_modules/.bin/tsc');
const compilerOptions = {
  strict: true,
  module: 'nodenext',
  target: 'es2023',
  lib: ['es2023', 'esnext.disposable'],
  types: ['node'],
  skipLibCheck: true,
};
const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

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

describe('the manual', () => {
  it('has code that type-checks', () => {
    cpSync('docs/examples', join(folder, 'code'), { recursive: true });
    let blocks = 0;
    for (const page of pages) {
      for (const { language, code } of programsOf(page)) {
        writeFileSync(join(folder, 'code', `${page.replace(/\W/g, '-')}-${++blocks}.${language}`), code);
      }
    }
    const options = { ...compilerOptions, noEmit: true, allowJs: true, checkJs: true };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions: options, include: ['code'] }));
    const { status, stdout } = spawnSync(TSC, ['-p', folder], { encoding: 'utf8' });
    assert.deepEqual([stdout, status, blocks > 10], ['', 0, true]);
  });

  it('links only to files that exist', () => {
    const links = pages.flatMap((page) =>
      [...readFileSync(page, 'utf8').matchAll(/\]\(([^):#]+)[)#]/g)].map(([, target]) => join(dirname(page), target)),
    );
    assert.ok(links.length > 20);
    assert.deepEqual(
      links.filter((path) => !existsSync(path)),
      [],
    );
  });
});
