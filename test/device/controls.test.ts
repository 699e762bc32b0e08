import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { V4L2_CID_CONTRAST } from 'v4l2-ffi/raw';
import { useVivid, witness } from './support/vivid.js';

const TYPES = {
  int: 'INTEGER',
  int64: 'INTEGER64',
  bool: 'BOOLEAN',
  menu: 'MENU',
  intmenu: 'INTEGER_MENU',
  bitmask: 'BITMASK',
  button: 'BUTTON',
  str: 'STRING',
  u8: 'U8',
  u16: 'U16',
  u32: 'U32',
  area: 'AREA',
  rect: 'RECT',
};

describe('controls', () => {
  const vivid = useVivid();

  it('lists what v4l2-ctl lists', async () => {
    for (const node of ['capture', 'output', 'transmitter']) {
      const controls = await (await vivid.open(node)).controls.list();
      const seen = witness(node, '--list-ctrls-menus');
      const lines = [...seen.matchAll(/^\s*(\w+) (0x\w{8}) \((\w+)\)\s*:(.*)((?:\n\t+\d+: .*)*)/gm)];
      assert.ok(lines.length > 20);
      for (const [, key, id, type, details, items] of lines) {
        const control = controls.find((each) => each.id === Number(id));
        // v4l2-ctl 1.22 knows a rectangle only by its number.
        assert.deepEqual([control.key, control.type], [key, details.includes('type=107') ? 'RECT' : TYPES[type]]);
        for (const [, name, value] of details.matchAll(/\b(min|max|step|default|value)=(-?\d+|0x\w+)(?= |$)/g)) {
          const ours = control[{ min: 'minimum', max: 'maximum' }[name] ?? name];
          if (name !== 'value' || !control.flags.some((flag) => /VOLATILE|WRITE_ONLY/.test(flag)))
            assert.equal(
              BigInt(ours),
              type === 'bitmask' ? BigInt.asUintN(32, BigInt(value)) : BigInt(value),
              `${key} ${name}`,
            );
        }
        for (const flag of ['READ_ONLY', 'WRITE_ONLY', 'INACTIVE', 'VOLATILE']) {
          assert.equal(
            control.flags.includes(flag),
            details.includes(flag.toLowerCase().replace('_', '-')),
            `${key} ${flag}`,
          );
        }
        const menu = [...items.matchAll(/\t(\d+): (.*?)( \(0x\w+\))?$/gm)].map(([, index, name]) => `${index} ${name}`);
        assert.deepEqual(
          (control.menu ?? []).map(({ index, name }) => `${index} ${name}`),
          menu,
        );
      }
      // v4l2-ctl 1.22 cannot read arrays of signed integers.
      const unseen = controls.filter(({ key }) => !seen.includes(` ${key} `) && !/^s\d\d_\d_element_array$/.test(key));
      assert.deepEqual(unseen, []);
    }
  });

  it('writes what v4l2-ctl reads, and reads what it writes', async () => {
    const { controls } = await vivid.open();
    await controls.set({
      [V4L2_CID_CONTRAST]: 9,
      integer_64_bits: 2n ** 63n - 1n,
      menu: 'menu item 1',
      integer_menu: 42n,
      string: 'abcd',
      bitmask: 0x80400000,
      boolean: 0,
    });
    const seen = witness('capture', '--get-ctrl=contrast,integer_64_bits,menu,integer_menu,string,boolean');
    assert.deepEqual(Object.fromEntries([...seen.matchAll(/^(\w+): (\S+)/gm)].map(([, key, value]) => [key, value])), {
      contrast: '9',
      integer_64_bits: '9223372036854775807',
      menu: '1',
      integer_menu: '8',
      string: "'abcd'",
      boolean: '0',
    });
    witness('capture', '--set-ctrl=hue=-128,integer_32_bits=-2147483648');
    assert.deepEqual([await controls.get('hue'), await controls.get('integer_32_bits')], [-128, -(2 ** 31)]);
    witness('capture', '--subset=u8_2x3x4x5_array,1,1,2,1,0,1,3,1', '--set-ctrl=u8_2x3x4x5_array=17');
    const array = await controls.get('u8_2x3x4x5_array');
    assert.deepEqual([array[1][2][0], array.flat(3).filter((level) => level === 17).length], [[24, 24, 24, 17, 24], 1]);
  });

  it('takes arrays flat, typed or of any length that a dynamic one allows', async () => {
    const { controls } = await vivid.open();
    const flat = Uint16Array.from({ length: 128 }, (_, at) => 100 + at);
    assert.equal((await controls.set({ u16_8x16_matrix: flat })).u16_8x16_matrix[7][15], 227);
    assert.equal((await controls.set({ u32_dynamic_array: Array(100).fill(90) })).u32_dynamic_array.length, 100);
    assert.deepEqual(await controls.set({ u32_dynamic_array: [11], button: true }), {
      u32_dynamic_array: [11],
      button: null,
    });
    for (const { key } of (await controls.list()).filter((control) => /^s\d\d_/.test(control.key))) {
      const values = key.startsWith('s64') ? [-10n, 0n, 1n, 2n, 10n] : [-10, 10];
      assert.deepEqual((await controls.set({ [key]: values }))[key], values);
    }
  });

  it('refuses a bad value with its range, and then writes none', async () => {
    const { controls } = await vivid.open();
    for (const [settings, message] of [
      [{ contrast: 256 }, /contrast must be an integer from 0 to 255, not 256/],
      [{ menu: 2 }, /menu must be one of 1 \('Menu Item 1'\), 3/],
      [{ string: 'abcde' }, /2 to 4 bytes/],
      [{ bitmask: 1 }, /only the bits 0x80402010/],
      [{ u32_dynamic_array: [] }, /1 to 100 elements/],
      [{ u16_8x16_matrix: Array(128).fill(1) }, /u16_8x16_matrix\[0\] must be an integer from 16 to 8192/],
      [{ contrsat: 1 }, /did you mean 'contrast'/],
    ]) {
      await assert.rejects(controls.set({ brightness: 1, ...settings }), { name: 'RangeError', message });
    }
    assert.equal(await controls.get('brightness'), 128);
  });

  it('reads a volatile control afresh, and takes its manual value in either order', async () => {
    const { controls } = await vivid.open();
    const first = await controls.get('gain');
    while ((await controls.get('gain')) === first) await sleep(100);
    assert.deepEqual(await controls.set({ gain: 77, gain_automatic: false }), { gain: 77, gain_automatic: false });
    await controls.set({ gain_automatic: true });
    assert.deepEqual(await controls.set({ gain_automatic: false, gain: 78 }), { gain_automatic: false, gain: 78 });
  });

  it('keeps a string to its step, and names a control that streaming holds', async () => {
    const radio = await vivid.open('transmitter');
    await assert.rejects(radio.controls.set({ rds_ps_name: 'abc' }), /in steps of 8/);
    const camera = await vivid.open();
    await camera.setInput(3);
    await using stream = camera.frames({ pixelFormat: 'GREY' });
    await stream.start();
    await assert.rejects(camera.controls.set({ hue: 1, enable_capture_scaler: false }), {
      code: 'EBUSY',
      control: 'enable_capture_scaler',
      message: /stop streaming/,
    });
  });

  it('resets everything that can be', async () => {
    const { controls } = await vivid.open();
    const values = async () =>
      (await controls.list()).filter(({ flags }) => !flags.includes('VOLATILE')).map(({ key, value }) => [key, value]);
    const before = await values();
    await controls.set({
      brightness: 1,
      string: 'xyz',
      gain_automatic: false,
      test_pattern: 'Noise',
      u32_dynamic_array: [10, 11],
    });
    await controls.reset();
    assert.deepEqual(await values(), before);
  });
});
