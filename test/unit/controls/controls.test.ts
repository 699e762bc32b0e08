import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import * as raw from '../../../src/raw.js';
import { next } from '../../support/frames.js';
import { edited, fixture, twin } from '../support/devices.js';
import { keysOf, withControls } from './support.js';

describe('awkward cases of controls', () => {
  it('ends the walk on ENOTTY and on a repeated id', async () => {
    const { controls } = await twin('pi-csi');
    assert.deepEqual([await controls.list(), await controls.reset()], [[], {}]);
    await assert.rejects(controls.get('brightness'), /it has no controls/);
    const camera = await twin('c920');
    camera.tamper(raw.VIDIOC_QUERY_EXT_CTRL, (control) =>
      Object.assign(control, { id: Math.min(control.id, raw.V4L2_CID_CONTRAST) }),
    );
    assert.deepEqual(keysOf(await camera.controls.list()), ['brightness', 'contrast']);
  });

  it('lists the others when one control cannot be read, or even described', async () => {
    const camera = await twin(
      edited('c920', ({ controls }) => {
        Object.assign(controls[1], { error: 'EPIPE' });
        Object.assign(controls[5], { error: 'EIO', name: '' });
      }),
    );
    const listed = await camera.controls.list();
    assert.equal(listed.length, fixture('c920').controls.length);
    const failed = listed.filter(({ error }) => error).map(({ key, value, error }) => [key, value, error.code]);
    assert.deepEqual(failed, [
      ['contrast', null, 'EPIPE'],
      ['auto_exposure', null, 'EIO'],
    ]);
    await assert.rejects(camera.controls.get('contrast'), { code: 'EPIPE', control: 'contrast' });
    const description = await camera.describe();
    assert.deepEqual(await (await twin(description)).describe(), description);
    camera.simulate.fail('VIDIOC_G_EXT_CTRLS', 'ENODEV');
    await assert.rejects(camera.controls.list(), { code: 'ENODEV' });
  });

  it('keeps the real indexes of a menu, and lists odd ranges as they are', async () => {
    const { controls } = await withControls(
      { id: raw.V4L2_CID_GAMMA, name: 'Gamma', type: 'INTEGER', minimum: 1, maximum: 10, default: 57343, value: 5 },
      { id: raw.V4L2_CID_SHARPNESS, name: 'Sharpness', type: 'INTEGER', minimum: 0, maximum: 0, step: 0 },
    );
    assert.deepEqual(
      (await controls.query('auto_exposure')).menu.map(({ index }) => index),
      [1, 3],
    );
    await assert.rejects(controls.set({ auto_exposure: 0 }), /one of 1 \('Manual Mode'\), 3/);
    assert.equal((await controls.query('gamma')).default, 57343);
    assert.deepEqual(await controls.set({ sharpness: 0 }), { sharpness: 0 });
    assert.deepEqual(['gamma' in (await controls.reset()), await controls.get('gamma')], [false, 5]);
  });

  it('sets focus together with turning autofocus off or on, in either order', async () => {
    for (const order of [(entries) => entries, (entries) => entries.reverse()]) {
      const { controls } = await twin('c920');
      for (const settings of [
        { focus_absolute: 30, focus_automatic_continuous: false, exposure_time_absolute: 99, auto_exposure: 1 },
        { focus_absolute: 40, focus_automatic_continuous: true },
      ]) {
        assert.deepEqual(await controls.set(Object.fromEntries(order(Object.entries(settings)))), settings);
      }
      const reset = await controls.reset();
      assert.deepEqual([reset.exposure_time_absolute, reset.auto_exposure], [250, 3]);
    }
  });

  it('names the cause of a refusal, and undoes the stages before it', async () => {
    const { controls } = await twin('c920');
    const refusal = {
      code: 'EACCES',
      control: 'white_balance_temperature',
      message: /inactive while white_balance_automatic is automatic/,
    };
    await assert.rejects(
      controls.set({ focus_auto: false, focus_absolute: 5, white_balance_temperature: 3000 }),
      refusal,
    );
    assert.deepEqual([await controls.get('focus_auto'), await controls.get('focus_absolute')], [true, 0]);
  });

  it('takes the old and the new key on either kernel', async () => {
    const renamed = [
      ['Focus, Auto', 'focus_auto', 'focus_automatic_continuous', false],
      ['Exposure, Auto', 'exposure_auto', 'auto_exposure', 1],
      ['Exposure (Absolute)', 'exposure_absolute', 'exposure_time_absolute', 77],
      ['Exposure, Auto Priority', 'exposure_auto_priority', 'exposure_dynamic_framerate', false],
      ['White Balance Temperature, Auto', 'white_balance_temperature_auto', 'white_balance_automatic', false],
    ];
    const before516 = await (await twin('c920')).describe();
    for (const [name, key, newKey] of renamed)
      Object.assign(
        before516.controls.find((control) => control.key === newKey),
        { name, key },
      );
    for (const description of ['c920', before516]) {
      const { controls } = await twin(description);
      for (const [, oldKey, newKey, value] of renamed) {
        await controls.set({ [oldKey]: value });
        assert.equal(await controls.get(newKey), value);
      }
      await assert.rejects(controls.set({ focus_auto: true, focus_automatic_continuous: false }), /the same control/);
    }
  });

  it('gives the value of an unknown type as bytes', async () => {
    const vendor = {
      id: 0x009a2000,
      name: 'Vendor Blob',
      type: '0xa4',
      flags: ['HAS_PAYLOAD'],
      elementSize: 3,
      value: '0102ff',
    };
    const { controls } = await withControls(vendor, {
      id: 0x009a2001,
      name: 'Vendor Word',
      type: '0xa4',
      value: '01000080',
    });
    const listed = (await controls.list()).slice(-2).map(({ type, value }) => [type, value]);
    assert.deepEqual(listed, [
      ['0xa4', Uint8Array.of(1, 2, 255)],
      ['0xa4', Uint8Array.of(1, 0, 0, 128)],
    ]);
    assert.deepEqual(await controls.set({ vendor_blob: Buffer.of(9, 8, 7) }), { vendor_blob: Uint8Array.of(9, 8, 7) });
    await assert.rejects(controls.set({ vendor_blob: Buffer.of(9) }), /must have 3 bytes/);
  });
});

describe('controls', () => {
  it('resolve to what the driver rounded to', async () => {
    const { controls } = await withControls({
      id: raw.V4L2_CID_PAN_ABSOLUTE,
      name: 'Pan',
      type: 'INTEGER',
      minimum: -36000,
      maximum: 36000,
      step: 3600,
    });
    assert.deepEqual(await controls.set({ pan: 4000 }), { pan: 3600 });
    assert.deepEqual(await controls.reset('pan'), { pan: 0 });
    await assert.rejects(controls.reset({}), TypeError);
  });

  it('suggest the nearest key, and treat no key as special', async () => {
    const { controls } = await twin('c920');
    for (const [key, guess] of [
      ['Brightnes', 'brightness'],
      ['zoom', 'zoom_absolute'],
      ['constructor', 'contrast'],
      ['exposure', 'auto_exposure'],
    ]) {
      await assert.rejects(controls.get(key), { name: 'RangeError', message: new RegExp(`did you mean '${guess}'`) });
    }
    await assert.rejects(controls.get('power_line_frequency'), /; that is a standard control, but not every/);
    await assert.rejects(controls.get(0x00980999), /no control with the id 0x980999/);
    await assert.rejects(controls.set({ brightness: '5' }), TypeError);
  });
});

describe('events', () => {
  it('carry the end of a stream, a frame sync and a change of source', async () => {
    const camera = await twin('ms2109');
    const events = camera.events();
    await events.ready;
    for (const event of [{ type: 'EOS' }, { type: 'FRAME_SYNC', frameSequence: 7 }, { type: 'SOURCE_CHANGE' }])
      camera.simulate.emit(event);
    assert.deepEqual(
      (await next(events, 3)).map(({ timestamp: _, ...event }) => event),
      [
        { type: 'EOS', sequence: 0 },
        { type: 'FRAME_SYNC', frameSequence: 7, sequence: 1 },
        { type: 'SOURCE_CHANGE', input: 0, changes: ['RESOLUTION'], sequence: 2 },
      ],
    );
  });

  it('leave nothing behind when they are closed before they are ready', async () => {
    const camera = await twin('c920');
    await camera.controls.watch().close();
    await camera.controls.set({ brightness: 1 });
    await assert.rejects(camera.ioctl(raw.VIDIOC_DQEVENT), { code: 'ENOENT' });
    assert.equal(camera.driver.observers.size, 0);
    await camera.close();
    await assert.rejects(camera.events().next(), { code: 'EBADF' });
  });
});
