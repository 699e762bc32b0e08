import assert from 'node:assert/strict';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { openFeed } from 'v4l2-ffi';
import { next, take } from '../../support/frames.js';
import { start, temporaryFolder } from '../../support/process.js';
import { useWebcam } from '../support/webcam.js';

const PORT = 8391;
const SMALL = { pixelFormat: 'YUYV', width: 160, height: 120, fps: 15, timeout: 60_000 };
const FRAME_BYTES = 160 * 120 * 2;

const sequences = (frames) => frames.map(({ sequence }) => sequence);

describe('a feed that lasts, on a webcam', () => {
  const webcam = useWebcam();

  it('serves, records on a trigger, and keeps its settings after a stall and a replug, in the example', async (t) => {
    await webcam.order('forget');
    const file = join(temporaryFolder(t), 'clip.mjpg');
    const { child, printed, done } = start(process.execPath, ['docs/examples/serve-and-record.js', file, `${PORT}`]);
    t.after(() => child.kill() && done);
    await printed(/live/);
    const [response] = await once(get(`http://127.0.0.1:${PORT}`), 'response');
    response.resume().on('error', () => {});
    const assertServedWithSettings = async () => {
      await once(response, 'data');
      assert.deepEqual(await webcam.holds('brightness'), [40]);
    };
    await assertServedWithSettings();

    await webcam.order('stall');
    await printed(/stalled ETIMEDOUT/);
    await webcam.order('resume');
    await printed(/stalled.*live/s);
    await assertServedWithSettings();

    const oldPath = webcam.path;
    const oldNode = openSync(oldPath, 'r');
    await webcam.order('unplug');
    await webcam.order('plug').finally(() => closeSync(oldNode));
    await webcam.order('forget');
    assert.notEqual(webcam.path, oldPath);
    await printed(new RegExp(`absent.*live ${webcam.path}`, 's'));
    await assertServedWithSettings();

    child.stdin.write('\n');
    const [, count] = await printed(/Recorded (\d+) frames/);
    const pictures = readFileSync(file, 'latin1').split('\xff\xd8\xff').length - 1;
    assert.deepEqual([pictures, pictures > 0], [Number(count), true]);
  });

  it('leaves its settings in a camera that forgets them, and keeps a history and queues within their bytes', async () => {
    await webcam.order('forget');
    const settings = { exposure_time_absolute: 100, auto_exposure: 'Manual Mode', pan_absolute: 3600 };
    await using feed = await openFeed(webcam.path, {
      ...SMALL,
      settings,
      history: 60_000,
      historyBytes: 4 * FRAME_BYTES,
    });
    const all = feed.frames({ queue: Infinity });
    const [few, slow] = [feed.frames({ queueBytes: 2.5 * FRAME_BYTES }), feed.frames({ queue: 9, fps: 0.001 })];
    await Promise.all([all, few, slow].map((frames) => frames.start()));
    const seen = await next(all, 8);
    assert.deepEqual(await webcam.holds('exposure_time_absolute'), [100]);
    assert.deepEqual(await webcam.holds('pan_tilt_absolute'), [3600, 0]);

    // Queued frames are read without a turn of the event loop, so no frame arrives from here on.
    const { historyFrames, historyBytes, overflowed } = feed.stats;
    const count = historyFrames + overflowed;
    seen.push(...(await next(all, count - seen.length)));
    assert.deepEqual([historyFrames, historyBytes], [4, 4 * FRAME_BYTES]);
    assert.deepEqual(sequences(await take(feed.frames({ before: 60_000 }), 4)), sequences(seen.slice(-4)));
    assert.deepEqual(sequences(await next(few, 2)), sequences(seen.slice(-2)));
    assert.deepEqual(sequences(await next(slow)), [seen[0].sequence]);
    assert.deepEqual([few.stats.skipped, slow.stats.skipped], [count - 2, count - 1]);
  });
});
