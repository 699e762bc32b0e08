import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { twin } from '../support/devices.js';

describe('restoring settings', () => {
  it('writes automatic modes before the values that they govern, whatever the order in the file', async () => {
    const camera = await twin('c920');
    await camera.controls.set({ auto_exposure: 1, focus_automatic_continuous: false, white_balance_automatic: false });
    const values = { exposure_time_absolute: 99, focus_absolute: 30, white_balance_temperature: 3000 };
    const modes = { auto_exposure: 3, focus_automatic_continuous: true, white_balance_automatic: true };
    const report = await camera.controls.restore({ formatVersion: 1, controls: { ...values, ...modes } });
    // Written first, the values would be reported as restored, and then be taken over by the modes.
    assert.deepEqual(report.restored, Object.keys(modes));
    assert.deepEqual(
      report.skipped.map(({ key }) => key),
      Object.keys(values),
    );
  });
});
