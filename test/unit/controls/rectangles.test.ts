import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, it } from 'node:test';
import { parseValue, valueText } from '../../../src/device/controls/value-text.js';
import * as raw from '../../../src/raw.js';
import { twin } from '../support/devices.js';
import { withControls } from './support.js';

const rectangle = (left, top, width, height) => ({ left, top, width, height });
const released = (name) => JSON.parse(readFileSync(`fixtures/released/rectangle-${name}.json`, 'utf8'));
const KEY = 'region_of_interest_rectangle';
const LIMITS = {
  minimum: rectangle(0, 0, 16, 16),
  maximum: rectangle(0, 0, 1280, 720),
  default: rectangle(8, 4, 640, 360),
};
const REGION = { id: raw.V4L2_CID_UVC_REGION_OF_INTEREST_RECT, name: 'Region of Interest Rectangle', type: 'RECT' };
const SAVED = rectangle(-20, 30, 640, 360);

describe('a rectangle', () => {
  it('has its limits, and is set, saved, described and reset as an object', async () => {
    await using camera = await withControls({ ...REGION, limits: LIMITS });
    const { type, flags, limits, value } = await camera.controls.query(KEY);
    assert.deepEqual(
      [type, flags, limits, value],
      ['RECT', ['HAS_PAYLOAD', 'HAS_WHICH_MIN_MAX'], LIMITS, LIMITS.default],
    );
    const face = { [KEY]: rectangle(100, 50, 16, 720) };
    assert.deepEqual(await camera.controls.set(face), face);
    const saved = JSON.stringify(await camera.controls.save());
    await using copy = await twin(await camera.describe());
    assert.deepEqual(await copy.controls.query(KEY), await camera.controls.query(KEY));
    assert.deepEqual(await copy.controls.reset(KEY), { [KEY]: LIMITS.default });
    assert.deepEqual((await copy.controls.restore(saved)).skipped, []);
    assert.deepEqual(await copy.controls.get(KEY), face[KEY]);
  });

  it('that does not fit is refused by the name of its side', async () => {
    await using camera = await withControls({ ...REGION, limits: LIMITS });
    for (const [value, name, message] of [
      [rectangle(0, 0, 1281, 720), 'RangeError', /width must be an integer from 16 to 1280, not 1281/],
      [rectangle(0, 0, 16, 15), 'RangeError', /height must be an integer from 16 to 720/],
      [rectangle(-1, 0, 16, 16), 'RangeError', /left must be an integer from 0 to 65520/],
      [rectangle(0, 65521, 16, 16), 'RangeError', /top must be/],
      [{ width: 16, height: 16 }, 'TypeError', /left must be a number/],
      [{ x: 0, y: 0, width: 16, height: 16 }, 'TypeError', /'x'/],
      [[0, 0, 16, 16], 'TypeError', /must be \{ left, top, width, height \}/],
      [new Uint8Array(15), 'RangeError', /must have 16 bytes/],
    ]) {
      await assert.rejects(camera.controls.set({ [KEY]: value }), { name, message });
    }
    assert.deepEqual(await camera.controls.get(KEY), LIMITS.default);
  });

  it('is asked for its limits only if its flag allows', async () => {
    await using camera = await withControls({ ...REGION, value: LIMITS.default });
    const asked = new Set();
    camera.intercept(raw.VIDIOC_G_EXT_CTRLS, ({ read, pass }) => asked.add(read().which) && pass());
    assert.equal('limits' in (await camera.controls.query(KEY)), false);
    await camera.controls.list();
    await camera.controls.set({ [KEY]: rectangle(0, 0, 4000, 3000) });
    assert.deepEqual([...asked], [raw.V4L2_CTRL_WHICH_CUR_VAL]);
  });

  it('works without limits that the camera fails to give, or gives as zeros', async () => {
    const dot = rectangle(0, 0, 1, 1);
    await using zeros = await withControls({ ...REGION, limits: { minimum: dot, maximum: dot } });
    await using failing = await withControls({ ...REGION, limits: LIMITS });
    failing.intercept(raw.VIDIOC_G_EXT_CTRLS, ({ read, pass }) =>
      read().which === raw.V4L2_CTRL_WHICH_MAX_VAL ? 'EIO' : pass(),
    );
    for (const { controls } of [zeros, failing]) {
      const { limits, error } = await controls.query(KEY);
      assert.deepEqual([limits, error], [undefined, undefined]);
      assert.deepEqual(await controls.set({ [KEY]: LIMITS.maximum }), { [KEY]: LIMITS.maximum });
    }
  });

  it('opens from the hex of a description and of settings that 0.1.0 saved', async () => {
    await using camera = await twin(released('description'));
    const { type, flags, value } = await camera.controls.query('rect');
    assert.deepEqual([type, flags, value], ['RECT', ['HAS_PAYLOAD', 'HAS_WHICH_MIN_MAX'], SAVED]);
    await camera.controls.set({ rect: new Uint8Array(Int32Array.of(1, 2, 3, 4).buffer) });
    assert.deepEqual(await camera.controls.get('rect'), rectangle(1, 2, 3, 4));
    assert.deepEqual(await camera.controls.restore(released('settings')), {
      restored: ['brightness', 'area', 'rect'],
      skipped: [],
    });
    assert.deepEqual((await camera.controls.save()).controls.rect, SAVED);
  });

  it('may be one of an array, and is bytes where its number stands for something else', async () => {
    const hex = released('settings').controls.rect;
    await using camera = await withControls(
      {
        id: 0x98f001,
        name: 'Zones',
        type: '0x107',
        dimensions: [2],
        elementSize: 16,
        value: hex + hex,
        limits: LIMITS,
      },
      { id: 0x98f002, name: 'Vendor', type: '0x107', flags: ['HAS_PAYLOAD'], elementSize: 2, value: 'abcd' },
    );
    const [zones, vendor] = [await camera.controls.query('zones'), await camera.controls.query('vendor')];
    assert.deepEqual([zones.value, zones.limits], [[SAVED, SAVED], LIMITS]);
    assert.deepEqual([vendor.type, vendor.value], ['0x107', Uint8Array.of(0xab, 0xcd)]);
    assert.deepEqual(parseValue('(-20,30)/640x360,640x360-20+30', zones), [SAVED, SAVED]);
  });

  it('is typed as the command prints it, as v4l2-ctl does, or in hex', async () => {
    await using camera = await twin(released('description'));
    const control = await camera.controls.query('rect');
    assert.equal(valueText(control.value), '640x360-20+30');
    for (const text of ['640x360-20+30', '(-20,30)/640x360', released('settings').controls.rect]) {
      assert.deepEqual(await camera.controls.set({ rect: parseValue(text, control) }), { rect: SAVED });
    }
    assert.throws(() => parseValue('640x360', control), /rect takes a size, left and top like 640x360\+10\+20/);
  });

  it('is refused in a description whose limits make no sense', async () => {
    for (const [control, message] of [
      [{ ...REGION, type: 'INTEGER', limits: LIMITS }, /limits goes only with the type RECT or AREA/],
      [{ ...REGION, limits: { ...LIMITS, maximum: rectangle(0, 0, 8, 8) } }, /limits\.maximum\.width must be/],
      [{ ...REGION, limits: { minimum: LIMITS.minimum } }, /limits\.maximum is missing/],
      [{ ...REGION, value: 'abcd' }, /value must be 16 bytes/],
    ]) {
      await assert.rejects(withControls(control), message);
    }
  });
});
