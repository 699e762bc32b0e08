import assert from 'node:assert/strict';
import { it } from 'node:test';
import { VIDIOC_DQBUF } from '../../src/raw.js';
import { next, take } from '../support/frames.js';
import { twin } from './support/devices.js';

const SMALL = { width: 160, height: 120, fps: 30 };

it('waits on neither the sequence nor the timestamp of a driver that sets none, as for the iSight', {
  timeout: 60_000,
}, async () => {
  await using camera = await twin('uvcvideo-webcam', { pace: 'realtime' });
  camera.tamper(VIDIOC_DQBUF, (buffer) =>
    Object.assign(buffer, { sequence: 0, timestamp: { tv_sec: 0n, tv_usec: 0n } }),
  );
  const assertRising = ([first, second]) => {
    assert.deepEqual([second.sequence, second.clock], [0, 'arrival']);
    assert.ok(second.timestamp > first.timestamp);
  };
  assertRising(await take(camera.frames({ ...SMALL, latest: true }), 2));
  assertRising([await camera.snapshot({ settle: 50 }), await camera.snapshot()]);
  await using feed = camera.share({ history: 200 });
  await using slow = feed.frames({ fps: 10 });
  assertRising(await next(slow, 2));
  assertRising([await feed.snapshot(), await feed.snapshot({ settle: 50 })]);
  assert.equal(slow.stats.dropped, 0);
});
