import assert from 'node:assert/strict';
import { closeSync, openSync } from 'node:fs';
import { describe, it } from 'node:test';
import { open, openFeed } from 'v4l2-ffi';
import { held } from '../../device/support/resources.js';
import { reaches } from '../../support/feeds.js';
import { drain } from '../../support/frames.js';
import { useWebcam } from '../support/webcam.js';

const SMALL = { pixelFormat: 'YUYV', width: 160, height: 120, fps: 5 };

describe('a feed that lasts, on a webcam', () => {
  const webcam = useWebcam();
  const writes = () => webcam.log.map((line) => /^set (commit|brightness \d+)/.exec(line)?.[1]).filter(Boolean);

  it('waits for a late plug and for another program, and knows its camera under another node', async () => {
    await webcam.order('unplug');
    const feed = await openFeed({ vendorId: 0x1209 }, { ...SMALL, settings: { brightness: 40 }, timeout: 30_000 });
    try {
      await reaches(feed, 'absent');
      await webcam.replug();
      await reaches(feed, 'idle');
      const other = await open(webcam.path);
      await other.frames(SMALL).start();
      webcam.clearLog();
      void drain(feed.frames({ fps: 0.1 }));
      await reaches(feed, 'busy');
      assert.deepEqual(writes(), []);
      await other.close();
      const { path } = await reaches(feed, 'live');
      assert.deepEqual(writes(), ['brightness 40', 'commit', 'brightness 40']);

      // While a descriptor of the old node is open, the kernel cannot give its number out again.
      const oldNode = openSync(path, 'r');
      await webcam.order('unplug');
      await reaches(feed, 'absent');
      webcam.clearLog();
      await webcam.order('plug').finally(() => closeSync(oldNode));
      assert.deepEqual([(await reaches(feed, 'live')).path, webcam.path !== path], [webcam.path, true]);
      assert.deepEqual(writes().slice(-2), ['commit', 'brightness 40']);
    } finally {
      await feed.close();
    }
    const { nodes, mapped } = held();
    assert.deepEqual([...nodes, ...mapped], []);
  });
});
