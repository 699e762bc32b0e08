import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import sharp from 'sharp';
import { toRgb } from 'v4l2-ffi/image';
import { cameraOptionsOf } from '../../../src/cli/camera.js';
import { takePicture } from '../../../src/cli/picture.js';
import { VIDIOC_ENUM_FMT } from '../../../src/raw.js';
import { openVirtual } from '../../../src/virtual/index.js';
import { cli, startCli, temporaryFolder } from '../../support/process.js';
import { edited, twin } from '../../unit/support/devices.js';

const C920 = 'fixtures/devices/c920.json';
const THERMAL = 'fixtures/devices/thermal-camera.json';
const VIVID = 'fixtures/devices/vivid-webcam.json';

function cameraFile(t, name, edit) {
  const path = join(temporaryFolder(t), 'camera.json');
  writeFileSync(path, JSON.stringify(edited(name, edit)));
  return path;
}

const snapshot = (device, ...args) => cli('snapshot', device, '--settle', '0', '-o', '-', ...args);

describe('the modes of the command', { concurrency: 2 }, () => {
  it("are listed as the library's", async () => {
    assert.deepEqual(JSON.parse((await cli('modes', C920, '--json')).stdout), await (await openVirtual(C920)).modes());
  });

  it('are under each format in `info`, also where the driver lists no sizes', async () => {
    assert.match((await cli('info', C920)).stdout, /\n {2}H264 .*\n {6}640x480 .*\n.*\n.*\n {2}MJPG .*\n {6}640x480 /);
    assert.match((await cli('info', 'fixtures/devices/em28xx.json')).stdout, /\n {2}YUYV\n {6}720x576 now /);
  });

  for (const [args, status, message] of [
    ['-s 720p -r 30', 0, /\nCapturing MJPG 1280x720 at 30 fps\n1 frame/],
    ['-s 480p -r 30', 0, /\nCapturing YUYV 640x480 at 30 fps\n1 frame/],
    ['-s 720p -r 30 -f yuyv', 0, /at 10 fps\nNo mode gives YUYV 1280x720 at 30 fps/],
    ['-s 720p -r 60 --exact', 1, /asked for 60 fps but the driver chose 30/],
    ['-s 720p -f nv12', 1, /NV12.*offers YUYV, H264, MJPG/],
    ['--input hdmi', 1, /there is no input 'hdmi'; the device has 0 \(Camera 1\)/],
  ]) {
    it(`answer \`capture ${args}\` on a C920`, async () => {
      const result = await cli('-d', C920, 'capture', '-n', '1', ...args.split(' '));
      assert.match(result.stderr, message);
      assert.equal(result.status, status);
    });
  }

  it('follow the name of a file of bare frames', async (t) => {
    assert.match(
      (await cli('capture', C920, '-n', '1', '-o', join(temporaryFolder(t), 'a.mjpg'))).stderr,
      /Capturing MJPG/,
    );
  });

  it('come with a word on padded rows', async (t) => {
    const camera = cameraFile(t, 'c920', ({ currentFormats }) => {
      currentFormats[0].planes = [{ stride: 1344, size: 1344 * 480 }];
    });
    const { stderr, bytes } = await cli('capture', camera, '-n', '1');
    assert.match(stderr, /Rows are padded: each takes 1344 bytes, of which 1280 are picture/);
    assert.equal(bytes.length, 1344 * 480);
  });

  it('fall back on the current format where the driver lists none', async (t) => {
    await using camera = await twin('c920');
    camera.intercept(VIDIOC_ENUM_FMT, () => 'EINVAL');
    const file = { path: join(temporaryFolder(t), 'photo.png'), type: 'png' };
    await takePicture(camera, {}, file, { signal: t.signal });
    assert.equal((await sharp(file.path).metadata()).format, 'png');
  });
});

describe("a snapshot's options", { concurrency: 2 }, () => {
  it('turn and then mirror the picture of a Bayer sensor', async () => {
    const camera = 'fixtures/devices/bayer-camera.json';
    const { bytes, stderr } = await snapshot(camera, '--rotate', '90', '--flip', 'Horizontal');
    const { width, height, data } = toRgb(await (await openVirtual(camera)).snapshot());
    const wanted = sharp(
      await sharp(data, { raw: { width, height, channels: 3 } })
        .rotate(90)
        .png()
        .toBuffer(),
    ).flop();
    assert.match(stderr, /: 240x324, from GRBG\n$/);
    // The moving square may be a frame further on.
    const [got, expected] = await Promise.all([sharp(bytes), wanted].map((image) => image.raw().toBuffer()));
    assert.ok(got.filter((level, at) => level !== expected[at]).length < expected.length / 20);
  });

  it("stretch a thermal camera's narrow band, and no colour picture", async (t) => {
    const band = Uint16Array.from({ length: 160 * 120 }, (_, at) => 29_000 + (at % 160));
    await using camera = await openVirtual(THERMAL, { frames: [new Uint8Array(band.buffer)] });
    const file = { path: join(temporaryFolder(t), 'heat.png'), type: 'png', edits: { stretch: true } };
    await takePicture(camera, {}, file, { signal: t.signal });
    const [{ min, max }] = (await sharp(file.path).stats()).channels;
    assert.deepEqual([min, max, (await snapshot(THERMAL, '--stretch')).status], [0, 255, 0]);
    assert.match((await snapshot('virtual', '-s', 'qvga', '--stretch')).stderr, /stretch needs a grey or depth format/);
  });

  it('set the controls from a file, and say what was skipped', async (t) => {
    const path = join(temporaryFolder(t), 'desk.json');
    const withSettings = (controls) => {
      writeFileSync(path, JSON.stringify({ formatVersion: 1, controls }));
      return snapshot('virtual', '-s', 'qvga', '--settings', path);
    };
    assert.match((await withSettings({ brightness: 7, warp: 1 })).stderr, /\nSkipped warp: .*\nSaved /);
    assert.match((await withSettings({ warp: 1 })).stderr, /none of the settings could be restored/);
  });

  it('wait for a frame as long as they say', async () => {
    await using camera = await openVirtual();
    camera.simulate.stall();
    const options = await cameraOptionsOf({ timeout: '30ms' });
    const taken = takePicture(camera, options, { path: '-', type: 'png' }, { signal: new AbortController().signal });
    await assert.rejects(taken, /no frame came for 30 ms/);
  });

  it("tell the JPEG's own size, where the format has another", async (t) => {
    const jpeg = await sharp({ create: { width: 48, height: 32, channels: 3, background: 'red' } })
      .jpeg()
      .toBuffer();
    await using camera = await openVirtual(undefined, { frames: [jpeg] });
    const write = t.mock.method(process.stderr, 'write', () => true);
    const file = { path: join(temporaryFolder(t), 'a.png'), type: 'png', edits: { rotate: 90 } };
    await takePicture(camera, { pixelFormat: 'mjpeg' }, file, { signal: t.signal });
    assert.ok(write.mock.calls.some((call) => /a\.png: 32x48, from MJPG/.test(call.arguments[0])));
  });

  it('set the quality, even of a camera that sends JPEG', async () => {
    const [low, high] = await Promise.all(
      ['5', '95'].map((q) => snapshot('virtual', '-s', 'qvga', '-f', 'mjpeg', '-q', q)),
    );
    assert.equal((await sharp(low.bytes).metadata()).format, 'jpeg');
    assert.ok(low.bytes.length * 1.5 < high.bytes.length, `${low.bytes.length} and ${high.bytes.length} bytes`);
  });
});

describe('the settings of the command', { concurrency: 2 }, () => {
  it('are parted by commas, except inside an array or a string', async () => {
    const { stdout } = await cli('set', VIVID, 'hue=1,u32_dynamic_array=10,11, contrast = 2,string=a,b=');
    assert.equal(stdout, 'hue=1\nu32_dynamic_array=10,11\ncontrast=2\nstring=a,b=\n');
    // It is too long for that control, which shows that none of it was taken for another setting.
    assert.match((await cli('set', VIVID, 'string=ab,hue=1')).stderr, /^v4l2: string must have 2 to 4 bytes, not 8$/m);
    assert.equal(
      (await cli('reset', '-d', C920, 'brightness,auto_exposure')).stdout,
      'brightness=128\nauto_exposure=3 (Aperture Priority Mode)\n',
    );
  });

  it('come back from a file that was edited on Windows, with what was skipped', async (t) => {
    const path = join(temporaryFolder(t), 'desk.json');
    assert.equal((await cli('save', C920, path)).status, 0);
    const text = readFileSync(path, 'utf8').replace('"brightness": 128', '"brightness": 999');
    const { child, done } = startCli(['restore', C920, '-']);
    child.stdin.end(Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'));
    const { status, stderr } = await done;
    assert.match(stderr, /\nSkipped brightness: .*not 999\nRestored \d+ controls\n$/);
    assert.equal(status, 0);
  });
});
