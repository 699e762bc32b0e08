import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import sharp from 'sharp';
import { openVirtual } from 'v4l2-ffi/virtual';
import { cli, script, startCli, temporaryFolder } from '../../support/process.js';
import { edited } from '../../unit/support/devices.js';

const C920 = 'fixtures/devices/c920.json';
const VIVID = 'fixtures/devices/vivid-webcam.json';

/** Runs the command as if its output were a terminal. */
const onTerminal = (args, env) =>
  script(
    `process.stdout.isTTY = process.stderr.isTTY = true;
     process.argv = ['node', 'v4l2', ...${JSON.stringify(args)}];
     await import('./dist/cli/main.js');`,
    { env: { TERM: 'xterm', NO_COLOR: '', ...env } },
  );

describe('the v4l2 command', { concurrency: 2 }, () => {
  it('has help and a version', async () => {
    assert.equal((await cli('--version')).stdout, `${JSON.parse(readFileSync('package.json', 'utf8')).version}\n`);
    assert.match((await cli('--help')).stdout, /^Usage: v4l2 <command>.*\n {2}snapshot \[device\]/s);
    assert.match((await cli('capture', '-h')).stdout, /-n, --count N +stop after/);
  });

  for (const [args, status, message] of [
    [['frobnicate'], 2, /no command 'frobnicate'/],
    [['info', '--jsno'], 2, /Unknown option '--jsno' \(see `v4l2 info --help`\)/],
    [['info', 'a', 'b'], 2, /unexpected argument 'b'/],
    [['info', 'missing.json'], 1, /description cannot be read/],
    [['info', 'package.json'], 1, /Bad device description in package.json: formatVersion is missing/],
    [['capture', 'virtual', '--size', 'big'], 2, /--size must be like/],
    [['capture', 'virtual', '--count', '1.5'], 2, /--count must be a whole number/],
    [['set', 'virtual', 'brightness'], 2, /must be like brightness=128/],
    [['set', 'virtual', 'brightness=256'], 1, /from 0 to 255, not 256/],
    [['set', 'virtual', 'brightness='], 1, /must be a number from 0 to 255/],
    [['get', 'virtual', 'brightnes'], 1, /did you mean 'brightness'/],
    [['snapshot', 'virtual', 'photo.gif'], 2, /ends in .png or .jpg/],
    [['snapshot', 'virtual', 'photo.png', '-q', '50'], 2, /--quality is for a JPEG/],
    [['capture', 'virtual', '-n', '2', '-o', 'no/such/a.jpg'], 2, /holds one picture/],
    [['capture', 'virtual', '-t', '1', '-o', 'no/such/a.png'], 2, /holds one picture/],
    [['capture', 'virtual', '-o', 'no/such/a.gif'], 2, /a .gif file cannot be made; use .mp4/],
    [['save', 'virtual'], 2, /name a file/],
    [['restore', 'virtual', 'missing.json'], 1, /cannot read missing.json: ENOENT/],
    [['restore', 'virtual', 'package.json'], 1, /Bad settings/],
    [['snapshot', 'virtual', 'no/such/photo.png'], 1, /its folder does not exist/],
  ]) {
    it(`refuses \`${args.join(' ')}\` in one line`, async () => {
      const result = await cli(...args);
      assert.deepEqual([result.status, result.stdout], [status, '']);
      assert.match(result.stderr, /^(Using a virtual device.*\n)?v4l2: .*\n$/);
      assert.match(result.stderr, message);
    });
  }

  it('prints a description for people and for programs', async () => {
    const { stdout } = await cli('info', C920);
    assert.match(stdout, /^HD Pro Webcam C920 {2}virtual device\n/);
    assert.match(stdout, /\n {6}640x480 {4}30 24 20 15 10 7\.5 5 fps\n {6}1280x720 {3}10 7\.5 5 fps\n/);
    assert.deepEqual(
      JSON.parse((await cli('info', C920, '--json')).stdout),
      await (await openVirtual(C920)).describe(),
    );
  });

  it('colours a terminal only, unless NO_COLOR is set', async () => {
    const isColoured = async (run) => (await run).stdout.includes('\x1b[1m');
    const args = ['info', 'virtual'];
    assert.deepEqual(
      await Promise.all([onTerminal(args), onTerminal(args, { NO_COLOR: '1' }), cli(...args)].map(isColoured)),
      [true, false, false],
    );
  });

  it("keeps a device's text from steering the terminal", async (t) => {
    const path = join(temporaryFolder(t), 'evil.json');
    const text = 'a\x1b[2J\x9b\u202e\nb';
    const description = edited('c920', ({ capability, inputs, controls }) => {
      capability.card = inputs[0].name = controls[0].group = controls[5].menu[0].name = text;
    });
    writeFileSync(path, JSON.stringify(description));
    for (const args of [
      ['info'],
      ['info', '--json'],
      ['controls'],
      ['set', 'auto_exposure=1'],
      ['set', 'auto_exposure=2'],
    ]) {
      const { stdout, stderr } = await cli(args[0], path, ...args.slice(1));
      assert.match(stdout + stderr, /\\(u001b|x1B)\[2J/);
      assert.doesNotMatch((stdout + stderr).replaceAll('\n', ''), /[\p{Cc}\u202e]/u);
    }
  });

  it('ends quietly when its reader goes away', async () => {
    for (const args of [
      ['info', VIVID, '--json'],
      ['capture', 'virtual'],
    ]) {
      const { child, done } = startCli(args);
      child.stdout.once('data', () => child.stdout.destroy());
      const { status, stderr } = await done;
      assert.deepEqual([status, /EPIPE|v4l2:/.test(stderr)], [0, false]);
    }
  });

  it('shows, gets and sets controls of every type', async () => {
    assert.match((await cli('controls', C920)).stdout, /\n {2}focus_absolute +0 +0 to 250, default 0, inactive\n/);
    assert.equal(
      JSON.parse((await cli('controls', VIVID, '--json')).stdout).find(({ key }) => key === 'integer_64_bits').maximum,
      '9223372036854775807',
    );
    assert.equal((await cli('get', C920, 'zoom_absolute')).stdout, '100\n');
    assert.equal((await cli('get', C920, 'focus_auto', '0x00980900')).stdout, 'focus_auto=true\n0x00980900=128\n');
    const settings = [
      'hue=-5',
      'boolean=off',
      'menu=Menu Item 1',
      'integer_menu=42',
      'integer_64_bits=-9223372036854775808',
      'string=1=2',
      'bitmask=0x10',
      'area=3x4',
      'u32_dynamic_array=10,11',
      'button=1',
    ];
    const stored = [
      'hue=-5',
      'boolean=false',
      'menu=1 (Menu Item 1)',
      'integer_menu=8 (42)',
      ...settings.slice(4, -1),
      'button sent',
      '',
    ];
    assert.deepEqual((await cli('set', VIVID, ...settings)).stdout.split('\n'), stored);
  });

  it('captures a count or a duration, and stops on Ctrl-C between frames', async (t) => {
    const path = join(temporaryFolder(t), 'out.raw');
    const mode = ['capture', 'virtual', '-s', '320x240', '-f', 'NV12', '-r', '60'];
    assert.equal((await cli(...mode, '-n', '3')).bytes.length, 3 * 115200);
    const { stderr } = await onTerminal([...mode, '-t', '1.2', '-o', path]);
    assert.match(stderr, /Capturing NV12 320x240 at 60 fps\n\r.{3}\d+ frames, [\d.]+ fps, \d+ dropped/);
    assert.ok(statSync(path).size > 0 && statSync(path).size <= 73 * 115200);
    assert.equal((await onTerminal(mode)).status, 2);
    const { child, done } = startCli(mode);
    child.stdout.once('data', () => child.kill('SIGINT'));
    const { status, bytes } = await done;
    assert.deepEqual([status, bytes.length % 115200], [0, 0]);
  });

  it('takes the largest picture, and leaves an old file alone when it fails', async (t) => {
    const folder = temporaryFolder(t);
    for (const [name, format, source] of [
      ['a.png', 'png', 'YUYV'],
      ['b.JPG', 'jpeg', 'MJPG'],
    ]) {
      assert.match(
        (await cli('snapshot', 'virtual', join(folder, name), '--settle', '0')).stderr,
        new RegExp(`from ${source}`),
      );
      const metadata = await sharp(join(folder, name)).metadata();
      assert.deepEqual([metadata.format, metadata.width], [format, 1920]);
    }
    const before = readFileSync(join(folder, 'a.png'));
    assert.equal((await cli('snapshot', C920, join(folder, 'a.png'), '-f', 'H264')).status, 1);
    assert.equal((await cli('capture', C920, '-o', join(folder, 'a.png'), '-f', 'H264')).status, 1);
    mkdirSync(join(folder, 'c.png'));
    assert.match(
      (await cli('snapshot', 'virtual', join(folder, 'c.png'), '--settle', '0')).stderr,
      /cannot write .*EISDIR/,
    );
    assert.deepEqual(
      [readFileSync(join(folder, 'a.png')), readdirSync(folder).sort()],
      [before, ['a.png', 'b.JPG', 'c.png']],
    );
  });

  it('watches until Ctrl-C', async () => {
    const { child, done, printed } = startCli(['watch', 'virtual']);
    await printed(/Watching virtual/);
    child.kill('SIGINT');
    assert.equal((await done).status, 0);
  });

  // With a node present this would open somebody's camera.
  if (!existsSync('/dev') || !readdirSync('/dev').some((name) => /^(video|vbi|radio|swradio|v4l-)/.test(name))) {
    it('says so when there is no camera, and turns to the virtual one only if asked', async () => {
      assert.deepEqual([(await cli('list', '--json')).stdout, (await cli('info')).status], ['[]\n', 1]);
      const { stdout, stderr } = await cli('info', '--or-virtual');
      assert.match(stderr, /^No camera.*built-in virtual one/s);
      assert.match(stdout, /^Virtual Webcam/);
    });
  }
});
