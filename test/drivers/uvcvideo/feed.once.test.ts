import assert from 'node:assert/strict';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { start, temporaryFolder } from '../../support/process.js';
import { useWebcam } from '../support/webcam.js';

const PORT = 8391;

describe('a feed that lasts, on a webcam', () => {
  const webcam = useWebcam();
  const writes = () => webcam.log.map((line) => /^set (commit|brightness \d+)/.exec(line)?.[1]).filter(Boolean);

  it('serves, records on a trigger, and keeps its settings after a stall and a replug, in the example', async (t) => {
    const file = join(temporaryFolder(t), 'clip.mjpg');
    const { child, printed, done } = start(process.execPath, ['docs/examples/serve-and-record.js', file, `${PORT}`]);
    t.after(() => child.kill() && done);
    await printed(/live/);
    const [response] = await once(get(`http://127.0.0.1:${PORT}`), 'response');
    response.resume().on('error', () => {});
    const assertServedWithSettings = async () => {
      await once(response, 'data');
      assert.deepEqual(writes().slice(-2), ['commit', 'brightness 40']);
    };
    await assertServedWithSettings();

    await webcam.order('stall');
    webcam.clearLog();
    await printed(/stalled ETIMEDOUT/);
    await webcam.order('resume');
    await printed(/stalled.*live/s);
    await assertServedWithSettings();

    const oldPath = webcam.path;
    const oldNode = openSync(oldPath, 'r');
    await webcam.order('unplug');
    webcam.clearLog();
    await webcam.order('plug').finally(() => closeSync(oldNode));
    assert.notEqual(webcam.path, oldPath);
    await printed(new RegExp(`absent.*live ${webcam.path}`, 's'));
    await assertServedWithSettings();

    child.stdin.write('\n');
    const [, count] = await printed(/Recorded (\d+) frames/);
    const pictures = readFileSync(file, 'latin1').split('\xff\xd8\xff').length - 1;
    assert.deepEqual([pictures, pictures > 0], [Number(count), true]);
  });
});
