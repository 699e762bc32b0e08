import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { describe, it } from 'node:test';
import { useWebcam } from '../support/webcam.js';

describe('the emulated webcam, as v4l2-ctl sees it', () => {
  const webcam = useWebcam();
  const witness = (...args) => execFileSync('v4l2-ctl', ['-d', webcam.path, ...args], { stdio: 'pipe' });

  it('is driven by uvcvideo, logs what it is set to, and streams', () => {
    assert.match(witness('--info').toString(), /Driver name\s*: uvcvideo/);
    witness('--set-ctrl', 'brightness=40');
    assert.ok(webcam.log.includes('set brightness 40'));
    const frames = witness('-v', 'width=160,height=120', '--stream-mmap', '--stream-count=2', '--stream-to=-');
    assert.equal(frames.length, 2 * 160 * 120 * 2);
  });

  it('goes and comes back with its defaults, and refuses an order that it does not know', async () => {
    await webcam.order('turn brightness 7');
    await webcam.order('unplug');
    assert.equal(existsSync(webcam.path), false);
    await webcam.replug();
    assert.match(witness('--get-ctrl', 'brightness').toString(), /^brightness: 0$/m);
    await assert.rejects(webcam.order('dance'), /the orders are/);
  });
});
