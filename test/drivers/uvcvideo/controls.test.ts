import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { afterEach, describe, it } from 'node:test';
import { open } from 'v4l2-ffi';
import { next } from '../../support/frames.js';
import { IS_AFTER_6_12 } from '../../support/kernel.js';
import { useWebcam } from '../support/webcam.js';

const [NOT_READY, INVALID_VALUE] = [1, 8];
const ALL = JSON.parse(readFileSync('fixtures/devices/uvcvideo-webcam.json', 'utf8')).controls.map(({ key }) => key);
const keysOf = (controls) => controls.map(({ key }) => key);
const settings = (controls) => ({ formatVersion: 1, controls });

describe('controls on uvcvideo', () => {
  const webcam = useWebcam();
  let camera;
  afterEach(() => camera.close());

  /** The orders come before the driver has asked about any control, since it remembers the answers. */
  async function plugged(...orders) {
    await camera?.close();
    await webcam.replug();
    for (const order of orders) await webcam.order(order);
    camera = await open(webcam.path);
    return camera.controls;
  }

  // These two are the same on every kernel, and slow.
  if (!IS_AFTER_6_12 || process.env.V4L2_TEST_EVERYTHING) {
    it('come back after a replug, each mode before what it frees', async () => {
      let controls = await plugged();
      const chosen = {
        brightness: -20,
        white_balance_temperature: 3000,
        white_balance_automatic: false,
        focus_absolute: 35,
        focus_automatic_continuous: false,
        exposure_time_absolute: 99,
      };
      for (const [auto_exposure, onTheWire] of [
        [1, 1],
        [2, 4],
      ]) {
        await controls.set({ ...chosen, auto_exposure });
        const saved = JSON.stringify(await controls.save());
        controls = await plugged();
        assert.deepEqual((await controls.restore(saved)).skipped, []);
        const { log } = webcam;
        const exposure = log.filter((line) => line.includes('exposure'));
        assert.equal(exposure[0], `set auto_exposure ${onTheWire}`);
        assert.equal(log.filter((line) => line === 'set exposure_time_absolute 99').length, 1);
        const keys = [...Object.keys(chosen), 'auto_exposure'];
        const seen = execFileSync('v4l2-ctl', ['-d', webcam.path, `--get-ctrl=${keys}`], { encoding: 'utf8' });
        for (const [key, value] of Object.entries({ ...chosen, auto_exposure }))
          assert.match(seen, new RegExp(`^${key}: ${Number(value)}\\b`, 'm'));
      }
    });

    it('start no motor but for a set', async () => {
      const controls = await plugged('turn pan_tilt_absolute 3600 0');
      const listed = await controls.list();
      assert.equal(listed.find(({ key }) => key === 'pan_speed').default, 1);
      await controls.reset();
      await controls.restore(await controls.save());
      const { skipped } = await controls.restore(
        settings(Object.fromEntries(listed.map((each) => [each.key, each.default]))),
      );
      assert.deepEqual(keysOf(skipped.filter(({ reason }) => !reason.includes('inactive'))), [
        'pan_absolute',
        'zoom_continuous',
        'iris_relative',
        'pan_speed',
        'tilt_speed',
      ]);
      assert.deepEqual(
        webcam.log.filter((line) => /pan|continuous \d \d|iris/.test(line)),
        [],
      );
      await controls.set({ zoom_continuous: 2 });
      assert.equal(webcam.log.at(-1), 'set zoom_continuous 1 0 2');
      await controls.reset('zoom_continuous');
      assert.equal(webcam.log.at(-1), 'set zoom_continuous 0 0 0');
    });
  }

  for (const [code, number] of [
    ['EINVAL', INVALID_VALUE],
    ['EBUSY', NOT_READY],
  ]) {
    it(`that answer ${code} cost no other in any call`, async () => {
      const broken = ['brightness', 'auto_exposure', 'pan_tilt_speed'];
      const controls = await plugged(...broken.map((name) => `break ${name} ${number}`));
      const listed = await controls.list();
      assert.deepEqual(keysOf(listed), ALL);
      // The driver reads a mode to tell whether its control is inactive.
      const faulty = ['brightness', 'auto_exposure', 'exposure_time_absolute', 'pan_speed', 'tilt_speed'];
      assert.deepEqual(
        listed.filter(({ error }) => error).map(({ key, error }) => [key, error.code]),
        faulty.map((key) => [key, IS_AFTER_6_12 && key !== 'exposure_time_absolute' ? 'EIO' : code]),
      );
      const fault = IS_AFTER_6_12
        ? { code: 'EIO', control: 'brightness', message: /the driver has disabled brightness.*plug it in again/ }
        : { code, control: 'brightness', message: code === 'EBUSY' ? /not ready/ : /could not report/ };
      await assert.rejects(controls.get('brightness'), fault);
      await assert.rejects(controls.set({ contrast: 1, brightness: 1 }), fault);
      const changes = controls.watch();
      const { restored, skipped } = await controls.restore(settings({ brightness: 1, zoom_absolute: 200 }));
      assert.deepEqual([restored, keysOf(skipped)], [['zoom_absolute'], ['brightness']]);
      assert.equal((await next(changes))[0].key, 'zoom_absolute');
      assert.equal((await controls.save()).controls.zoom_absolute, 200);
      assert.equal((await controls.reset()).zoom_absolute, 100);
      assert.deepEqual(keysOf((await camera.describe()).controls), ALL);
    });
  }

  it('that fail only once they are written are named, and cost no other a reset', async () => {
    const controls = await plugged();
    await controls.list();
    await webcam.order(`break contrast ${NOT_READY}`);
    await assert.rejects(controls.set({ zoom_absolute: 200, contrast: 1, brightness: 1 }), {
      code: 'EBUSY',
      control: 'contrast',
      message: /^EBUSY: the device is not ready to change contrast; try again in a moment \(/,
    });
    const { brightness, contrast, zoom_absolute } = await controls.reset();
    assert.deepEqual([brightness, contrast, zoom_absolute], [0, undefined, 100]);
  });

  it('with an empty menu list it as it is, and pass over it', async () => {
    const controls = await plugged('no-modes');
    assert.deepEqual((await controls.query('auto_exposure')).menu, []);
    for (const values of [await controls.reset(), (await controls.save()).controls])
      assert.deepEqual([values.auto_exposure, values.zoom_absolute], [undefined, 100]);
    await assert.rejects(controls.set({ auto_exposure: 1 }), /a menu with no items/);
  });
});
