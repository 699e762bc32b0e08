import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { edited, twin } from '../support/devices.js';
import { keysOf } from './support.js';

const withBrightnessDisabled = (driver) =>
  twin(
    edited('c920', ({ capability, controls }) => {
      capability.driver = driver;
      controls.find(({ name }) => name === 'Brightness').flags = ['DISABLED'];
    }),
  );

describe('a disabled control', () => {
  it("of uvcvideo is a faulty one, whose error names the driver's reason and the remedy", async () => {
    await using camera = await withBrightnessDisabled('uvcvideo');
    const { controls } = camera;
    const fault = { code: 'EIO', control: 'brightness', message: /disabled brightness, because .* plug it in again/ };
    await assert.rejects(controls.get('brightness'), fault);
    await assert.rejects(controls.set({ brightness: 1 }), fault);
    await assert.rejects(controls.reset('brightness'), fault);
    assert.deepEqual(keysOf((await controls.list()).filter(({ error }) => error)), ['brightness']);
    const { restored, skipped } = await controls.restore({
      formatVersion: 1,
      controls: { brightness: 1, contrast: 1 },
    });
    assert.deepEqual(restored, ['contrast']);
    assert.match(skipped[0].reason, fault.message);
    await using copy = await twin(await camera.describe());
    await assert.rejects(copy.controls.get('brightness'), fault);
  });

  it('of another driver is not listed, and is not taken for a misspelling', async () => {
    await using camera = await withBrightnessDisabled('vivid');
    assert.equal(keysOf(await camera.controls.list()).includes('brightness'), false);
    await assert.rejects(camera.controls.get('brightness'), {
      name: 'RangeError',
      message: "The driver has disabled the control 'brightness'",
    });
  });
});
