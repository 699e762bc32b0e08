import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import * as raw from '../../../src/raw.js';
import { next } from '../../support/frames.js';
import { edited, fixture, twin } from '../support/devices.js';
import { keysOf, recordWrites, refuseWrites, withControls } from './support.js';

const slider = (id, name, details) => ({ id, name, type: 'INTEGER', minimum: -9, maximum: 9, default: 1, ...details });

describe('a camera with motors', () => {
  const moving = [
    slider(raw.V4L2_CID_PAN_RELATIVE, 'Pan, Relative'),
    slider(raw.V4L2_CID_TILT_RESET, 'Tilt, Reset'),
    slider(raw.V4L2_CID_PAN_ABSOLUTE, 'Pan, Absolute', { value: 5 }),
    slider(raw.V4L2_CID_FOCUS_RELATIVE, 'Focus, Relative'),
    slider(raw.V4L2_CID_DO_WHITE_BALANCE, 'Do White Balance'),
    slider(0x0a046d01, 'Pan (relative)'),
    slider(0x0a046d02, 'Roll Speed', { minimum: 1 }),
    slider(0x0a046d03, 'Go To Preset', { flags: ['WRITE_ONLY'] }),
    slider(0x0a046d04, 'Calibrate', { flags: ['EXECUTE_ON_WRITE'] }),
  ];
  const open = (...more) => twin(edited('ptz-camera', ({ controls }) => controls.push(...moving, ...more)));

  it('is not moved by a reset, a save or a restore', async () => {
    const camera = await open();
    const writes = recordWrites(camera);
    assert.deepEqual(await camera.controls.reset(), { brightness: 50, contrast: 50 });
    const saved = await camera.controls.save();
    assert.deepEqual(saved.controls, { brightness: 50, contrast: 50, pan_absolute: 5 });
    assert.deepEqual((await camera.controls.restore(saved)).skipped, []);
    const controls = Object.fromEntries((await camera.controls.list()).map(({ id }) => [id, 1]));
    const { restored, skipped } = await camera.controls.restore({ formatVersion: 1, controls });
    assert.deepEqual([restored.length, skipped.length], [2, moving.length + 3]);
    for (const { reason } of skipped) assert.match(reason, /would start a motor|would move the camera|is an action/);
    assert.deepEqual(new Set(writes.map(([id]) => id)), new Set([raw.V4L2_CID_BRIGHTNESS, raw.V4L2_CID_CONTRAST]));
  });

  it('is stopped by a reset that names a speed', async () => {
    const { controls } = await open();
    await controls.set({ pan_speed: 3, zoom_continuous: 2 });
    assert.deepEqual(await controls.reset(['pan_speed', 'zoom_continuous']), { pan_speed: 0, zoom_continuous: 0 });
    await assert.rejects(controls.reset('roll_speed'), /would start a motor/);
    await assert.rejects(controls.reset('focus_relative'), /is an action, which has no default/);
  });

  it('is stopped, and no action is repeated, when a set is undone', async () => {
    const camera = await open(slider(raw.V4L2_CID_FOCUS_AUTO, 'Focus, Auto', { type: 'BOOLEAN', default: 0 }));
    await camera.controls.set({ pan_speed: 3 });
    refuseWrites(camera, raw.V4L2_CID_FOCUS_AUTO, 'EIO');
    await assert.rejects(camera.controls.set({ pan_speed: 5, focus_relative: 7, focus_auto: true }), { code: 'EIO' });
    assert.deepEqual([await camera.controls.get('pan_speed'), await camera.controls.get('focus_relative')], [0, 7]);
  });
});

describe('a control whose query fails', () => {
  const vendor = [0x00981901, 0x00981902, 0x0a046d01, 0x0a046d02].map((id) => slider(id, `Vendor ${id}`));
  const all = [...fixture('c920').controls, ...vendor].sort((a, b) => a.id - b.id);
  const breaking = (ids, error) =>
    twin({
      ...fixture('c920'),
      controls: all.map((each) => (ids.includes(each.id) ? { ...each, name: '', error } : each)),
    });

  for (const code of ['EINVAL', 'EIO', 'EBUSY']) {
    it(`with ${code} is listed with its error, and so are all the others`, async () => {
      const ids = all.map(({ id }) => id);
      // Nothing can tell a vendor's last control that answers EINVAL from the end of the list.
      const findable = code === 'EINVAL' ? ids.filter((id) => id < 0x0a000000) : ids;
      for (const broken of [...findable.map((id) => [id]), ids.slice(0, 3), [ids[1], ids.at(-3)]]) {
        const listed = await (await breaking(broken, code)).controls.list();
        assert.deepEqual(
          listed.map(({ id, error }) => [id, error?.code]),
          ids.map((id) => [id, broken.includes(id) ? code : undefined]),
        );
      }
    });

    it(`with ${code} costs no other in any call, and is named in its own`, async () => {
      const camera = await breaking([raw.V4L2_CID_CONTRAST], code);
      const { controls } = camera;
      const fault = { code, control: 'contrast', message: code === 'EBUSY' ? /not ready/ : /could not report/ };
      for (const key of ['contrast', raw.V4L2_CID_CONTRAST]) {
        for (const call of [controls.get(key), controls.set({ [key]: 1 }), controls.reset(key)].map((each) =>
          assert.rejects(each, fault),
        ))
          await call;
        assert.equal((await controls.query(key)).error.code, code);
      }
      const changes = controls.watch();
      const saved = { formatVersion: 1, controls: { contrast: 1, zoom_absolute: 200 } };
      assert.deepEqual(keysOf((await controls.restore(saved)).skipped), ['contrast']);
      assert.equal((await next(changes))[0].key, 'zoom_absolute');
      assert.equal((await controls.save()).controls.zoom_absolute, 200);
      assert.equal((await controls.reset()).zoom_absolute, 100);
      assert.equal((await camera.describe()).controls.length, all.length);
      await camera.close();
    });
  }

  it('only once is listed as if it had not', async () => {
    for (const code of ['EINVAL', 'EIO']) {
      const camera = await twin('c920');
      const expected = await camera.controls.list();
      camera.simulate.fail('VIDIOC_QUERY_EXT_CTRL', code);
      assert.deepEqual(await camera.controls.list(), expected);
    }
  });
});

describe('a control that takes no value', () => {
  it('is listed as it is if it is a menu with no items, and passed over', async () => {
    const { controls } = await twin('empty-menu');
    assert.deepEqual((await controls.query('auto_exposure')).menu, []);
    const others = { brightness: 128, power_line_frequency: 2, zoom_absolute: 100 };
    assert.deepEqual([await controls.reset(), (await controls.save()).controls], [others, others]);
    const { skipped } = await controls.restore({ formatVersion: 1, controls: { auto_exposure: 0 } });
    assert.deepEqual(skipped, [{ key: 'auto_exposure', reason: 'auto_exposure is a menu with no items' }]);
    await assert.rejects(controls.set({ auto_exposure: 0 }), /a menu with no items/);
    await assert.rejects(controls.reset('auto_exposure'), /a menu with no items/);
  });

  it('costs no other a reset, be its default not on its menu or its write refused', async () => {
    const menu = [{ index: 1, name: 'One' }];
    const camera = await withControls({ id: raw.V4L2_CID_COLORFX, name: 'Effects', type: 'MENU', menu, value: 1 });
    await camera.controls.set({ brightness: 1, contrast: 1, saturation: 1 });
    refuseWrites(camera, raw.V4L2_CID_CONTRAST, 'EPIPE');
    const { brightness, contrast, saturation, effects } = await camera.controls.reset();
    assert.deepEqual([brightness, contrast, saturation, effects], [128, undefined, 128, undefined]);
    camera.simulate.fail('VIDIOC_S_EXT_CTRLS', 'EIO', Infinity);
    await assert.rejects(camera.controls.reset(), { code: 'EIO', control: 'brightness' });
  });
});

describe('a refusal', () => {
  it('names the inactive control among several, by either code', async () => {
    for (const code of ['EACCES', 'EILSEQ']) {
      const camera = await twin('c920');
      camera.intercept(raw.VIDIOC_S_EXT_CTRLS, ({ read, write }) => {
        write(Object.assign(read(), { error_idx: 3 }));
        return code;
      });
      await assert.rejects(camera.controls.set({ brightness: 1, focus_absolute: 5, contrast: 1 }), {
        code,
        control: 'focus_absolute',
        message: /inactive while focus_automatic_continuous is automatic/,
      });
    }
  });

  it('of a camera that is not ready blames no stream', async () => {
    const camera = await twin('c920');
    const notReady = {
      code: 'EBUSY',
      message: /^EBUSY: the device is not ready to \w+ auto_exposure; try again in a moment \(/,
    };
    for (const request of ['VIDIOC_QUERY_EXT_CTRL', 'VIDIOC_QUERYMENU', 'VIDIOC_S_EXT_CTRLS']) {
      camera.simulate.fail(request, 'EBUSY');
      await assert.rejects(camera.controls.set({ auto_exposure: 1 }), notReady);
    }
    camera.simulate.fail('VIDIOC_G_EXT_CTRLS', 'EBUSY');
    await assert.rejects(camera.controls.get('auto_exposure'), notReady);
  });
});
