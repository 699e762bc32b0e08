import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, it } from 'node:test';
import * as raw from '../../../src/raw.js';
import { edited, twin } from '../support/devices.js';
import { keysOf, refuseWrites, withControls } from './support.js';

const settings = (controls) => ({ formatVersion: 1, controls });
const MANUAL = { exposure_time_absolute: 99, auto_exposure: 1, focus_absolute: 30, focus_automatic_continuous: false };

describe('settings', () => {
  it('of version 1 restore whole, and are saved the same again', async () => {
    const bytes = readFileSync('fixtures/settings/version-1.json');
    const { controls: values, device } = JSON.parse(bytes);
    const { controls } = await twin('vivid-webcam');
    assert.deepEqual(await controls.restore(bytes), { restored: Object.keys(values), skipped: [] });
    assert.equal(await controls.get('integer_64_bits'), -(2n ** 63n));
    const saved = await controls.save();
    assert.deepEqual(saved, { formatVersion: 1, device, controls: { ...saved.controls, ...values } });
    assert.deepEqual((await controls.restore(JSON.stringify(saved))).skipped, []);
  });

  it('bring a camera from any state to the saved one', async () => {
    const { controls } = await twin('c920');
    const automatic = await controls.save();
    assert.equal('exposure_time_absolute' in automatic.controls, false);
    await controls.set({ ...MANUAL, brightness: 3 });
    const manual = await controls.save();
    assert.deepEqual(manual.controls, { ...automatic.controls, ...MANUAL, brightness: 3 });
    for (const saved of [automatic, manual, manual, automatic]) {
      assert.deepEqual(await controls.restore(saved), { restored: Object.keys(saved.controls), skipped: [] });
      assert.deepEqual(await controls.save(), saved);
    }
  });

  it('keep bytes, and two controls of one name', async () => {
    const open = () =>
      withControls(
        { id: 0x009a2000, name: 'Blob', type: '0xa4', flags: ['HAS_PAYLOAD'], elementSize: 2 },
        { id: 0x009a2001, name: 'Blob', type: 'INTEGER', maximum: 9 },
      );
    const [first, second] = [await open(), await open()];
    await first.controls.set({ blob: Uint8Array.of(1, 255), '0x009a2001': 7 });
    const saved = await first.controls.save();
    assert.deepEqual([saved.controls.blob, saved.controls[0x009a2001]], ['01ff', 7]);
    await second.controls.restore(JSON.stringify(saved));
    assert.deepEqual(await second.controls.list(), await first.controls.list());
  });

  it('from another model restore what matches, and say why the rest does not', async () => {
    const camera = await twin(edited('c920', ({ controls }) => Object.assign(controls[2], { flags: ['READ_ONLY'] })));
    refuseWrites(camera, raw.V4L2_CID_ZOOM_ABSOLUTE, 'EIO');
    const expected = {
      brightness: [-11, /from 0 to 255, not -11/],
      saturation: [1, /saturation is read-only/],
      zoom_absolute: [200, /^EIO: the device failed to set zoom_absolute/],
      'hue\u001b': [1, /no control 'hue\\x1B'/],
      ['__proto__']: [1, /no control '__proto__'/],
      white_balance_temperature: [3000, /inactive while white_balance_automatic is automatic/],
      exposure_dynamic_framerate: [null, /must be true, false/],
      exposure_absolute: [77],
      exposure_auto: ['manual mode'],
      auto_exposure: [3, /exposure_auto and auto_exposure are the same control/],
      contrast: [9],
    };
    const { restored, skipped } = await camera.controls.restore(
      settings(Object.fromEntries(Object.entries(expected).map(([key, [value]]) => [key, value]))),
    );
    assert.deepEqual(restored, ['exposure_absolute', 'exposure_auto', 'contrast']);
    assert.equal(skipped.length, 8);
    for (const { key, reason } of skipped) assert.match(reason, expected[key][1]);
    assert.deepEqual(await Promise.all(restored.map((key) => camera.controls.get(key))), [77, 1, 9]);
  });

  it("wait for a vendor's mode to free a control, wherever it stands in the file", async () => {
    const camera = await withControls(
      { id: 0x009a2000, name: 'Level', type: 'INTEGER', maximum: 9, flags: ['INACTIVE'] },
      { id: 0x009a2001, name: 'Use Level', type: 'BOOLEAN' },
    );
    camera.tamper(raw.VIDIOC_S_EXT_CTRLS, () => Object.assign(camera.driver.model.controls.at(-2), { flags: [] }));
    assert.deepEqual((await camera.controls.restore(settings({ level: 4, use_level: true }))).skipped, []);
    assert.equal(await camera.controls.get('level'), 4);
  });

  it('leave out a control that cannot be read, but are never empty for a fault', async () => {
    const camera = await twin(edited('c920', ({ controls }) => Object.assign(controls[0], { error: 'EPIPE' })));
    assert.deepEqual(Object.keys((await camera.controls.save()).controls).slice(0, 2), ['contrast', 'saturation']);
    camera.simulate.fail('VIDIOC_G_EXT_CTRLS', 'EIO', Infinity);
    await assert.rejects(camera.controls.save(), { code: 'EIO' });
    const { controls } = await twin('pi-csi');
    assert.deepEqual((await controls.save()).controls, {});
    assert.deepEqual(keysOf((await controls.restore(settings({ gain: 1 }))).skipped), ['gain']);
  });

  it('fail, rather than skip everything, when the camera goes', async () => {
    const camera = await twin('c920');
    camera.simulate.fail('VIDIOC_S_EXT_CTRLS', 'ENODEV');
    await assert.rejects(camera.controls.restore(settings({ brightness: 1 })), { code: 'ENODEV' });
  });

  it('that are not settings are refused before anything is written', async () => {
    const camera = await twin('c920');
    const good = settings({ brightness: 1 });
    for (const [saved, message] of [
      [undefined, /must be what controls.save\(\) gave/],
      [Promise.resolve(good), /not Promise/],
      [good.controls, /formatVersion is missing/],
      [{ ...good, formatVersion: 2, future: 1 }, /formatVersion is 2, but this release reads only 1; upgrade/],
      [{ ...good, formatVersion: '1' }, /must be the number 1, not '1'/],
      [{ ...good, control: {} }, /has no 'control'/],
      [settings([1]), /controls must be an object/],
      [await camera.describe(), /a description of a device/],
      ['brightness: 1', /it is not JSON/],
      ['// mine\n{}', /"\/\/ mine \{\}".*JSON has no comments/],
      ['{ "formatVersion": 1,\n}', /no comma after a last entry/],
      [new Uint8Array(), /it is empty/],
    ]) {
      await assert.rejects(camera.controls.restore(saved), { message });
    }
    assert.equal(await camera.controls.get('brightness'), 128);
  });
});
