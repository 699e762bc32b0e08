import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { open } from 'v4l2-ffi';
import { cli } from '../../support/process.js';
import { LOOPBACK_VERSIONS, useDriver } from '../support/drivers.js';

const MODE = { width: 64, height: 64, pixelFormat: 'YUYV' };
const FRAME = new Uint8Array(64 * 64 * 2).fill(128);

describe('the v4l2 command on v4l2loopback', () => {
  const loopback = useDriver(`v4l2loopback-${LOOPBACK_VERSIONS[0]}`);

  it('says that nothing is writing', async () => {
    const [path] = loopback.nodes;
    for (const { status, stderr } of await Promise.all([
      cli('snapshot', path, '-'),
      cli('capture', path, '-s', '720p'),
    ])) {
      assert.equal(status, 1);
      assert.match(stderr, /nothing is writing/i);
    }
  });

  it('settles, and ends a duration, though the timestamps stand still', async () => {
    const [path] = loopback.nodes;
    await using device = await open(path);
    await using writer = device.output(MODE);
    const write = () => writer.write({ data: FRAME, timestamp: 5_000_000_000n });
    await write();
    let results;
    const runs = [cli('snapshot', path, '--settle', '0.3', '-'), cli('capture', path, '-t', '0.5')];
    Promise.all(runs).then((all) => {
      results = all;
    });
    while (!results) await Promise.all([write(), sleep(50)]);
    const [snapshot, capture] = results;
    assert.deepEqual([snapshot.status, snapshot.bytes.toString('latin1', 1, 4)], [0, 'PNG'], snapshot.stderr);
    assert.deepEqual([capture.status, capture.bytes.length % FRAME.length, capture.bytes.length > 0], [0, 0, true]);
  });
});
