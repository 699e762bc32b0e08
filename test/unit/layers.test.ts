import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path/posix';
import { describe, it } from 'node:test';
import { ENTRY_POINTS } from '../../.scripts/entry-points.js';

const LAYERS = 'cli preview http record feed virtual codec media device stream image model sys uapi schema'.split(' ');
const ENTRIES = ENTRY_POINTS.map((entry) => `${entry}.js`);
/** They only read or write text, and are not worth a public name. */
const TEXT_HELPERS = ['device/controls/value-text.js', 'model/nearest-word.js'];

const imports = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) =>
    [...readFileSync(join('src', file), 'utf8').matchAll(/(?:from |import\()'([^']+)'/g)].map(([, target]) => ({
      file,
      target: target.startsWith('.') ? join(dirname(file), target) : `package:${target}`,
    })),
  );
const layerOf = (path) => path.split('/')[0];
const inner = imports.filter(({ target }) => !target.startsWith('package:'));

/** Each circle of imports, types included, as the files along it. */
function circlesIn(edges) {
  const circles = [];
  const finished = new Set();
  const visit = (file, trail) => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file]);
    if (trail.includes(file) || finished.has(file)) return;
    for (const edge of edges) if (edge.file === file) visit(edge.target.replace(/\.js$/, '.ts'), [...trail, file]);
    finished.add(file);
  };
  for (const { file } of edges) visit(file, []);
  return circles;
}

describe('the source', () => {
  it('never imports in a circle', () => {
    const loop = [
      { file: 'a.ts', target: 'b.js' },
      { file: 'b.ts', target: 'a.js' },
    ];
    assert.deepEqual(circlesIn(loop), [['a.ts', 'b.ts', 'a.ts']]);
    assert.deepEqual(circlesIn(inner), []);
  });

  it('has no folder outside the layers', () => {
    const folders = readdirSync('src').filter((name) => !name.endsWith('.ts'));
    assert.deepEqual(
      folders.filter((folder) => !LAYERS.includes(folder)),
      [],
    );
  });

  it('imports only downward', () => {
    assert.ok(inner.length > 300);
    const rank = (path) => LAYERS.indexOf(layerOf(path));
    assert.deepEqual(
      inner.filter(({ file, target }) => layerOf(file) !== 'cli' && rank(target) < rank(file)),
      [],
    );
  });

  it('builds the command on the public API alone', () => {
    const fromCli = inner.filter(({ file, target }) => layerOf(file) === 'cli' && layerOf(target) !== 'cli');
    assert.deepEqual(
      fromCli.filter(({ target }) => ![...ENTRIES, ...TEXT_HELPERS, 'preview/server.js'].includes(target)),
      [],
    );
  });

  it('names koffi in one file', () => {
    assert.deepEqual(
      imports.filter(({ target }) => target === 'package:koffi').map(({ file }) => file),
      ['sys/koffi.ts'],
    );
  });
});
