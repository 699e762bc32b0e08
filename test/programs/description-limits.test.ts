import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { script, temporaryFolder } from '../support/process.js';

const capability = { driver: 'x', card: 'x', deviceCaps: ['VIDEO_CAPTURE'] };
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const controls = (count, details) => times(count, () => details);

const bytes = controls(14, { type: '0x200', flags: ['HAS_PAYLOAD'], elementSize: 2 ** 20 });
const menus = controls(230, { type: 'MENU', maximum: 1023, menu: times(1024, (index) => ({ index, name: '' })) });
const formats = times(16, (at) => ({
  type: 'VIDEO_CAPTURE',
  pixelFormat: `F${at}`,
  frameSizes: { type: 'DISCRETE', sizes: times(4096, (width) => ({ width, height: 1 })) },
}));
const values = controls(1, { type: 'U8', dimensions: [2 ** 20], value: times(2 ** 20, () => 1) });

/** Each is close to one limit or more. */
const largest = {
  rows: [controls(1, { type: 'U8', dimensions: [43900, 1, 1, 1] })],
  strings: [controls(1, { type: 'STRING', minimum: 3, maximum: 3, dimensions: [137000] })],
  'values, bytes and menus': [[...values, ...bytes, ...menus]],
  'values, bytes and sizes': [[...values, ...bytes], formats],
};

describe('the largest description that passes the limits', () => {
  for (const [name, [listed, formats = []]] of Object.entries(largest)) {
    it(`opens and lists its ${name} within 300 MB`, async (t) => {
      const path = join(temporaryFolder(t), 'large.json');
      const numbered = listed.map((details, at) => ({ id: 0x981900 + at, name: `c${at}`, ...details }));
      writeFileSync(path, JSON.stringify({ formatVersion: 1, capability, controls: numbered, formats }));
      const { stdout, stderr } = await script(`
        import { openVirtual } from 'v4l2-ffi/virtual';
        const { controls, formats } = await (await openVirtual(${JSON.stringify(path)})).describe();
        const count = controls.filter(({ error }) => !error).length + formats.length;
        console.log(JSON.stringify({ count, peak: process.resourceUsage().maxRSS * 1024 }));`);
      assert.equal(stderr, '');
      const { count, peak } = JSON.parse(stdout);
      t.diagnostic(`${Math.round(peak / 1e6)} MB`);
      assert.equal(count, listed.length + formats.length);
      assert.ok(peak < 300e6, `it took ${peak} bytes`);
    });
  }
});
