import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path/posix';
import { describe, it } from 'node:test';

const LAYERS = ['cli', 'virtual', 'image', 'device', 'stream', 'sys', 'uapi', 'schema'];
const ENTRIES = ['index.js', 'raw.js', 'image/index.js', 'virtual/index.js'];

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

describe('the source', () => {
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
      fromCli.filter(({ target }) => !ENTRIES.includes(target)),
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
