// Runs each recipe as a program of its own, with virtual devices in place of the real ones.
import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { probe } from '../../support/clips.js';
import { programsOf } from '../../support/manual.js';
import { watch } from '../../support/mjpeg.js';
import { start } from '../../support/process.js';

/** The rows of a QR code that says "v4l2-ffi". */
const QR_ROWS = [
  0x1fd97f, 0x104941, 0x17555d, 0x17525d, 0x175c5d, 0x104041, 0x1fd57f, 0x000c00, 0x1e549d, 0x188d7f, 0x0f65e9,
  0x08998b, 0x0dce02, 0x001c96, 0x1fc8f0, 0x104ff4, 0x174a64, 0x175482, 0x175280, 0x105b69, 0x1fd724,
];

/** Stands in for 'v4l2-ffi'. The loopback prints the top and the bottom pixel of its first frame, and ends the program. */
const standIn = (scene) => `
  import * as library from 'v4l2-ffi';
  import { toRgb } from 'v4l2-ffi/image';
  import { openVirtual } from 'v4l2-ffi/virtual';
  const drawn = (width, height, levelAt) => ({
    width, height, data: Uint8ClampedArray.from({ length: width * height }, (_, at) => levelAt(at % width, Math.floor(at / width))),
  });
  const onOutput = (data, { width, height, pixelFormat }) => {
    const rgb = toRgb({ data, width, height, pixelFormat }).data;
    console.log(JSON.stringify([[...rgb.slice(0, 3)], [...rgb.slice(-3)]]));
    process.exit();
  };
  export const open = (path) => openVirtual(path ? { onOutput } : ${scene});
  export const openFeed = (_, options) => library.openFeed(() => open(), options);`;

const recipes = programsOf('docs/recipes.md');
const tested = new Set();

/** Declares the test of the recipe that has `mark` in it. `adapt` shortens what would take minutes. */
function recipe(name, mark, { scene = '{}', adapt = (code) => code }, check) {
  const { code } = recipes.find((each) => each.code.includes(mark));
  tested.add(code);
  it(name, async (t) => {
    // Inside the checkout, a program finds the package by its name.
    mkdirSync('.build', { recursive: true });
    const folder = mkdtempSync('.build/recipe-');
    writeFileSync(join(folder, 'stand-in.mjs'), standIn(scene));
    writeFileSync(join(folder, 'recipe.mjs'), adapt(code).replace("'v4l2-ffi'", "'./stand-in.mjs'"));
    const running = start(process.execPath, ['recipe.mjs'], { cwd: folder });
    t.after(async () => {
      running.child.kill('SIGKILL');
      await running.done;
      rmSync(folder, { recursive: true });
    });
    const output = async () => {
      const { status, stdout, stderr } = await running.done;
      assert.deepEqual([status, stderr], [0, '']);
      return stdout;
    };
    await check({ ...running, folder, output });
  });
}

async function sizeOf(picture) {
  const { format, width, height } = await sharp(picture).metadata();
  return [format, width, height];
}

describe('the recipes', () => {
  recipe('take a photo', 'photo.jpg', {}, async ({ folder, output }) => {
    await output();
    assert.deepEqual(await sizeOf(join(folder, 'photo.jpg')), ['jpeg', 1280, 720]);
  });

  const qr = `drawn(320, 240, (x, y) => {
    const [column, row] = [(x - 76) >> 3, (y - 36) >> 3];
    return column >= 0 && column < 21 && (${JSON.stringify(QR_ROWS)}[row] >> (20 - column)) & 1 ? 0 : 255;
  })`;
  recipe(
    'read a QR code',
    'jsQR',
    { scene: `{ pictures: [drawn(1, 1, () => 0), ${qr}], pace: 'on-demand' }` },
    async ({ output }) => {
      assert.equal(await output(), '"v4l2-ffi"\n');
    },
  );

  recipe("make a model's input", 'toTensor', {}, async ({ output }) => {
    assert.equal(await output(), '1228800 [ 1, 3, 640, 640 ]\n{ left: 200, top: 120, width: 100, height: 160 }\n');
  });

  const onAnyPort = (code) =>
    code.replace("8080, '127.0.0.1'", "0, '127.0.0.1', function () { console.log(this.address().port); }");
  recipe('show a camera on a page', 'mjpegHandler', { adapt: onAnyPort }, async ({ printed }) => {
    const url = `http://127.0.0.1:${(await printed(/(\d+)\n/))[1]}/`;
    assert.match(await (await fetch(url)).text(), /<img src="\/stream"/);
    const viewer = await watch(`${url}stream`);
    assert.deepEqual(await sizeOf(await viewer.next()), ['jpeg', 1280, 720]);
    viewer.leave();
  });

  recipe('run as a service', 'SIGTERM', {}, async ({ child, folder, printed, output }) => {
    await printed(/live/);
    const pictures = () => readdirSync(folder).filter((name) => name.endsWith('.jpg'));
    while (pictures().length === 0 && child.exitCode === null) await sleep(20);
    child.kill('SIGTERM');
    assert.match(await output(), /live.*closed/s);
    assert.equal((await sizeOf(readFileSync(join(folder, pictures()[0]))))[0], 'jpeg');
  });

  const briefly = (code) => code.replace('before: 2000, duration: 3000', 'before: 500, duration: 300');
  const scene = '{ pictures: Array.from({ length: 300 }, (_, at) => drawn(1, 1, () => (at < 30 ? 0 : 255))) }';
  recipe('record a clip on motion', 'motion.mp4', { scene, adapt: briefly }, async ({ folder, output }) => {
    await output();
    const { width, seconds } = probe(join(folder, 'motion.mp4'));
    assert.deepEqual([width, seconds > 0.4], [640, true]);
  });

  const faster = (code) => code.replace('fps: 0.1', 'fps: 10').replace('count: 360', 'count: 6');
  recipe('make a time-lapse', 'hour.mp4', { adapt: faster }, async ({ folder, output }) => {
    await output();
    const { width, frames, seconds } = probe(join(folder, 'hour.mp4'));
    assert.deepEqual([width, frames, seconds], [1280, 6, 0.2]);
  });

  recipe(
    'draw on a virtual webcam',
    '/dev/video10',
    { scene: '{ pictures: [drawn(1, 1, () => 255)] }' },
    async ({ output }) => {
      const rounded = JSON.parse(await output()).map((pixel) => pixel.map((level) => Math.round(level / 255)));
      assert.deepEqual(rounded, [
        [1, 0, 0],
        [1, 1, 1],
      ]);
    },
  );

  recipe('test with no camera', 'simulate', {}, async ({ output }) => assert.equal(await output(), ''));

  it('each have a test', () => assert.equal(tested.size, recipes.length));
});
