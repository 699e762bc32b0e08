import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { script, temporaryFolder } from '../support/process.js';

const capability = { driver: 'x', card: 'x', deviceCaps: ['VIDEO_CAPTURE'] };
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const controls = (count, details) => ({
  controls: times(count, (at) => ({ id: 0x981900 + at, name: `c${at}`, ...details })),
});

/** Each is close to a limit. */
const largest = {
  rows: controls(1, { type: 'U8', dimensions: [83000, 1, 1, 1] }),
  bigints: controls(2, { type: 'INTEGER64', dimensions: [2 ** 17 - 1] }),
  strings: controls(1, { type: 'STRING', minimum: 1, maximum: 1, dimensions: [2 ** 18 - 1] }),
  bytes: controls(16, { type: '0x200', flags: ['HAS_PAYLOAD'], elementSize: 2 ** 20 }),
  values: controls(2, { type: 'U8', dimensions: [2 ** 20 - 8], value: times(2 ** 20 - 8, () => 1) }),
  menus: controls(100, { type: 'MENU', maximum: 1023, menu: times(1024, (index) => ({ index, name: '' })) }),
  sizes: {
    formats: times(16, (at) => ({
      type: 'VIDEO_CAPTURE',
      pixelFormat: `F${at}`,
      frameSizes: { type: 'DISCRETE', sizes: times(4096, (width) => ({ width, height: 1 })) },
    })),
  },
};

describe('the largest description that passes the limits', () => {
  for (const [name, parts] of Object.entries(largest)) {
    it(`opens and lists its ${name} within 300 MB`, async (t) => {
      const path = join(temporaryFolder(t), 'large.json');
      writeFileSync(path, JSON.stringify({ formatVersion: 1, capability, ...parts }));
      const { stdout, stderr } = await script(`
        import { openVirtual } from 'v4l2-ffi/virtual';
        const { controls, formats } = await (await openVirtual(${JSON.stringify(path)})).describe();
        const listed = controls.filter(({ error }) => !error).length + formats.length;
        console.log(JSON.stringify({ listed, bytes: process.resourceUsage().maxRSS * 1024 }));`);
      assert.equal(stderr, '');
      const { listed, bytes } = JSON.parse(stdout);
      t.diagnostic(`${Math.round(bytes / 1e6)} MB`);
      assert.equal(listed, (parts.controls ?? parts.formats).length);
      assert.ok(bytes < 300e6, `it took ${bytes} bytes`);
    });
  }
});
