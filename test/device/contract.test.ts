import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { openVirtual } from 'v4l2-ffi/virtual';
import { cameraContract } from '../support/contract.js';
import { INPUTS, useVivid } from './support/vivid.js';

for (const node of ['capture', 'capture-mplane']) {
  describe(`the contract on vivid's ${node} node`, () => {
    const vivid = useVivid();
    cameraContract(() => vivid.open(node));
  });
}

// The unit tier holds twins of both kinds to the same contract.
describe('a twin', () => {
  const vivid = useVivid();

  it('describes itself as its original does', async () => {
    const camera = await vivid.open();
    const check = async (device) => {
      const description = await device.describe();
      await using twin = await openVirtual(description);
      assert.deepEqual(await twin.describe(), { ...description, path: 'virtual', virtual: true });
    };
    await camera.setInput(INPUTS.hdmi);
    await check(camera);
    await camera.setInput(INPUTS.tv);
    for (const node of ['capture', 'output-mplane', 'meta-capture', 'vbi-capture', 'radio', 'sdr', 'touch'])
      await check(await vivid.open(node));
  });
});
