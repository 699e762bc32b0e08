import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { start } from '../../support/process.js';

const node = (...args) => start(process.execPath, args).done;
const program = (code) =>
  node(
    '--input-type=module',
    '--eval',
    `import { openFeed } from 'v4l2-ffi';
    import { openVirtual } from 'v4l2-ffi/virtual';
    const { simulate } = await openVirtual();
    ${code}`,
  );

describe('a feed that lasts', () => {
  it('holds no more memory, descriptors or listeners after 1,000 outages', async (t) => {
    // Optimised code would add a megabyte or two to the heap as it is compiled.
    const { stdout, stderr, status } = await node('--expose-gc', '--no-opt', 'test/programs/feed/outages.js');
    assert.deepEqual([stderr, status], ['', 0]);
    const [before, after] = JSON.parse(stdout);
    assert.deepEqual(after.counts, { ...before.counts, openDevices: 1, brightness: 7 });
    t.diagnostic(`${after.bytes - before.bytes} bytes more`);
    assert.ok(after.bytes - before.bytes < 500_000);
  });

  it('keeps the process alive while a consumer waits for the camera, and not after', async () => {
    const { stdout, status } = await program(`
      simulate.unplug();
      setTimeout(() => simulate.replug(), 200).unref();
      const feed = await openFeed(() => simulate.open());
      console.log((await feed.snapshot()).width);
      await openFeed('/dev/v4l/by-id/no-such-camera');`);
    assert.deepEqual([stdout, status], ['640\n', 0]);
  });
});
