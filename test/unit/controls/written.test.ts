// Values and descriptions as people write them.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { pathToFileURL } from 'node:url';
import { openVirtual } from '../../../src/virtual/index.js';
import { temporaryFolder } from '../../support/process.js';

const C920 = 'fixtures/devices/c920.json';
const FIRST_ID = 0x98_1900;
const capability = { driver: 'written', card: 'Written', deviceCaps: ['VIDEO_CAPTURE', 'STREAMING'] };
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

async function opened(t, description) {
  const device = await openVirtual(
    typeof description === 'string' ? description : { formatVersion: 1, capability, ...description },
  );
  t.after(() => device.close());
  return device;
}

async function listed(t, control) {
  const device = await opened(t, { controls: [{ id: FIRST_ID, name: 'Knob', ...control }] });
  return (await device.controls.list())[0];
}

describe('a value in words', () => {
  const taken = [
    ['white_balance_automatic', 'Off', false],
    ['white_balance_automatic', 'manual', false],
    ['focus_automatic_continuous', 'auto', true],
    ['auto_exposure', 'manual', 1],
    ['auto_exposure', 'auto', 3],
    ['auto_exposure', 'aperture priority', 3],
    ['auto_exposure', '1', 1],
  ];
  for (const [key, text, value] of taken) {
    it(`takes ${key} = '${text}' as ${value}`, async (t) => {
      const { controls } = await opened(t, C920);
      assert.deepEqual(await controls.set({ [key]: text }), { [key]: value });
    });
  }

  const refused = [
    ['brightness', '140', /'140' is a string; convert it/],
    ['brightness', 'manual', /must be a number from 0 to 255/],
    ['auto_exposure', 'mode', /must be one of 1 \(.Manual Mode.\), 3/],
    ['auto_exposure', '-1', /must be one of/],
    ['white_balance_automatic', 'maybe', /must be true, false/],
  ];
  for (const [key, text, message] of refused) {
    it(`refuses ${key} = '${text}'`, async (t) => {
      await assert.rejects((await opened(t, C920)).controls.set({ [key]: text }), message);
    });
  }

  it('names the option that a misspelt one is near', async (t) => {
    const camera = await opened(t, C920);
    await assert.rejects(camera.chooseMode({ hieght: 720 }), /did you mean 'height'\?$/);
    await assert.rejects(camera.chooseMode({ colour: 1 }), /it takes width, [\w ,]+$/);
    await assert.rejects(camera.snapshot({ colour: 1 }), /The options have no 'colour'; they take /);
  });
});

describe('settings by their path', () => {
  it('are restored before a later call, with numbers in quotes', async (t) => {
    const { controls } = await opened(t, C920);
    const path = join(temporaryFolder(t), 'settings.json');
    writeFileSync(path, JSON.stringify({ formatVersion: 1, controls: { brightness: '140' } }));
    const [report, brightness] = await Promise.all([controls.restore(path), controls.get('brightness')]);
    assert.deepEqual([report, brightness], [{ restored: ['brightness'], skipped: [] }, 140]);
    assert.deepEqual(await controls.restore(pathToFileURL(path)), report);
    await assert.rejects(controls.restore(`${path}.json`), { code: 'ENOENT', message: /settings cannot be read/ });
    await assert.rejects(controls.restore('README.md'), /neither JSON nor the path of a \.json file/);
  });
});

describe('a written description', () => {
  const names = ['Off', 'Low', 'High', 'Full'];

  it('keeps a menu that has no maximum and no indexes', async (t) => {
    const { menu, maximum } = await listed(t, { type: 'MENU', menu: names.map((name) => ({ name })) });
    assert.deepEqual([menu, maximum], [names.map((name, index) => ({ index, name })), 3]);
  });

  it('starts a menu at its first item, and numbers the rest from there', async (t) => {
    const { menu, minimum } = await listed(t, { type: 'MENU', menu: [{ index: 5, name: 'A' }, { name: 'B' }] });
    assert.deepEqual([menu.map(({ index }) => index), minimum], [[5, 6], 5]);
  });

  it('takes the items of an integer menu by name or by value', async (t) => {
    const { menu } = await listed(t, { type: 'INTEGER_MENU', menu: [{ name: '100' }, { value: 200 }] });
    assert.deepEqual(
      menu.map(({ value }) => value),
      [100n, 200n],
    );
  });

  const ranges = [
    [{ type: 'INTEGER', default: 128 }, [0, 2 ** 31 - 1, 128]],
    [{ type: 'INTEGER', default: -11, maximum: 127 }, [-(2 ** 31), 127, -11]],
    [{ type: 'INTEGER', minimum: 100, maximum: 500 }, [100, 500, 100]],
    [{ type: 'U8', dimensions: [2], value: [3, 200] }, [0, 255, [3, 200]]],
    [{ type: 'STRING', value: 'a long text' }, [0, 255, 'a long text']],
    [{ type: 'BOOLEAN' }, [0, 1, false]],
  ];
  for (const [control, expected] of ranges) {
    it(`gives ${JSON.stringify(control)} a range that holds it`, async (t) => {
      const { minimum, maximum, value } = await listed(t, control);
      assert.deepEqual([minimum, maximum, value], expected);
    });
  }

  const item = (index) => ({ index, name: `Item ${index}` });
  const refused = [
    [{ type: 'MENU', maximum: 1, menu: [0, 1, 2].map(item) }, /menu\[2\]\.index must be from 0 to 1/],
    [{ type: 'MENU', menu: [0, 4096].map(item) }, /menu\[1\]\.index .* spans at most 4096 indexes/],
    [{ type: 'MENU', menu: [1, 1].map(item) }, /menu\[1\]\.index must be unlike the others/],
    [{ type: 'INTEGER_MENU', menu: [item(0)] }, /menu\[0\]\.value is missing/],
    [{ type: 'INTEGER', menu: [item(0)] }, /menu goes only with the type MENU/],
    [{ type: 'INTEGER', maximun: 9 }, /did you mean 'maximum'\?/],
  ];
  for (const [control, message] of refused) {
    it(`refuses what it would lose of ${JSON.stringify(control)}`, (t) => assert.rejects(listed(t, control), message));
  }

  it('keeps lists whole up to the limit', async (t) => {
    const sizes = times(4096, (at) => ({ width: 16 + at, height: 16 }));
    const controls = times(4096, (at) => ({ id: FIRST_ID + at, name: `C${at}`, group: 'User', type: 'INTEGER' }));
    Object.assign(controls[0], { type: 'MENU', menu: times(4096, item) });
    const formats = [{ type: 'VIDEO_CAPTURE', pixelFormat: 'GREY', frameSizes: { type: 'DISCRETE', sizes } }];
    const device = await opened(t, { formats, controls });
    assert.deepEqual((await device.frameSizes('GREY')).sizes, sizes);
    const values = Object.fromEntries(times(4096, (at) => [`c${at}`, 4095 - at]));
    const { restored } = await device.controls.restore({ formatVersion: 1, controls: values });
    assert.deepEqual([restored.length, (await device.controls.save()).controls], [4096, values]);
  });
});
