import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { progressPrinter } from '../../../src/cli/progress.js';

function said(t, pixelFormat, steps) {
  const write = t.mock.method(process.stderr, 'write', () => true);
  const format = { pixelFormat, width: 480, height: 270, planes: [] };
  const print = progressPrinter('clip.mp4', { kind: 'clip' }, {}, { format, fps: 30 });
  for (const step of steps) print({ frames: 0, duration: 0, dropped: 0, damaged: 0, sourceSize: null, ...step });
  write.mock.restore();
  return write.mock.calls.map(({ arguments: [text] }) => text).join('');
}

describe('what capture says', () => {
  it("has a JPEG's own size", (t) => {
    const steps = [{ state: 'starting' }, { state: 'recording', sourceSize: { width: 320, height: 180 } }];
    assert.equal(said(t, 'MJPG', steps), 'Capturing MJPG 320x180 at 30 fps\n');
  });

  it('tells once that it waits for a key frame, and last what the file holds', (t) => {
    const waiting = { state: 'waiting-for-key-frame' };
    assert.equal(
      said(t, 'H264', [waiting, waiting, { state: 'ended', frames: 50, duration: 2000, damaged: 1 }]),
      'Capturing H264 480x270 at 30 fps\nWaiting for a key frame\n50 frames, 25.0 fps, 0 dropped, 1 damaged\n',
    );
  });
});
