import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { twin } from './support/devices.js';

describe('a request that cannot work', () => {
  it('to read() separate planes names the way that does, and leaves the device free', async () => {
    await using card = await twin('vivid-hdmi-mplane');
    const mode = { pixelFormat: 'NM12' };
    await assert.rejects(card.snapshot({ ...mode, memory: 'read' }), {
      code: 'EINVAL',
      message: /read\(\) cannot give the separate planes of NM12; use `memory: 'mmap'`/,
    });
    assert.equal((await card.snapshot(mode)).planes.length, 2);
  });

  it('to set a button to false says how to press it', async () => {
    await using camera = await twin('vivid-webcam');
    await assert.rejects(camera.controls.set({ button: false }), { name: 'TypeError', message: /is a button.*true/ });
  });
});
