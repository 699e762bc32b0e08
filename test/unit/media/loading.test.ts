import assert from 'node:assert/strict';
import { it } from 'node:test';
import { build } from 'esbuild';

it("a program that imports only 'v4l2-ffi' loads no graph code, and of the other headers only UVC's", async () => {
  const options = { bundle: true, splitting: true, format: 'esm', platform: 'node', packages: 'external' };
  const { metafile } = await build({
    ...options,
    entryPoints: ['src/index.ts'],
    outdir: 'out',
    write: false,
    metafile: true,
  });
  const loaded = new Set(['out/index.js']);
  for (const chunk of loaded) {
    for (const { path, kind, external } of metafile.outputs[chunk].imports)
      if (kind === 'import-statement' && !external) loaded.add(path);
  }
  const sourcesOf = (chunks) =>
    chunks
      .flatMap((chunk) => Object.keys(metafile.outputs[chunk].inputs))
      .filter((file) => /graph\/|media|subdev|payloads|uvcvideo/.test(file));
  assert.deepEqual(sourcesOf([...loaded]), ['src/uapi/uvcvideo/controls.ts', 'src/uapi/uvcvideo/query.ts']);
  assert.ok(sourcesOf(Object.keys(metafile.outputs)).includes('src/device/graph/explain.ts'));
});
