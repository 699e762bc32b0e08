import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { toRgb } from 'v4l2-ffi/image';
import { openVirtual } from 'v4l2-ffi/virtual';
import { probe } from '../../support/clips.js';
import { cli, start, startCli, temporaryFolder } from '../../support/process.js';
import { edited } from '../../unit/support/devices.js';
import { cliWithFileLimit } from './support.js';

const skip = spawnSync('ffmpeg', ['-version']).error && 'ffmpeg is not installed';
const SMALL = ['capture', 'virtual', '-s', 'qvga'];

const ffmpeg = (args, path) => execFileSync('ffmpeg', ['-v', 'error', ...args.replace('FILE', path).split(' ')]);

function assertLasts(path, seconds, tolerance = 0.1) {
  const clip = probe(path);
  assert.ok(Math.abs(clip.seconds - seconds) <= tolerance, `it lasts ${clip.seconds} s, not ${seconds}`);
  return clip;
}

const complaintsAbout = (path) =>
  String(spawnSync('ffprobe', ['-v', 'warning', '-count_frames', '-show_streams', path]).stderr);

async function untilWritten(path) {
  while (!statSync(path, { throwIfNoEntry: false })) await sleep(20);
}

describe('recording', { skip, concurrency: 2, timeout: 300_000 }, () => {
  for (const [extension, container, codec, format] of [
    ['mp4', /mp4/, 'h264', 'yuyv'],
    ['MKV', /matroska/, 'h264', 'mjpeg'],
    ['mov', /mov/, 'h264', 'nv12'],
    ['webm', /webm/, 'vp8', 'yuyv'],
    ['avi', /avi/, 'mpeg4', 'mjpeg'],
  ]) {
    it(`makes a .${extension} as long as was asked, whatever its name holds`, async (t) => {
      const folder = temporaryFolder(t);
      const name = `-a:b $(c) %d.${extension}`;
      const args = [resolve('dist/cli/main.js'), ...SMALL, '-f', format, '-r', '15', '-t', '0.6', `--output=${name}`];
      assert.equal((await start(process.execPath, args, { cwd: folder }).done).status, 0);
      const clip = assertLasts(join(folder, name), 0.6, 0.14);
      assert.match(clip.container, container);
      assert.deepEqual([clip.codec, clip.width, clip.height, clip.pixels], [codec, 320, 240, 'yuv420p']);
    });
  }

  it('lasts as long as the recording did when frames drop, to the very end', async (t) => {
    const path = join(temporaryFolder(t), 'clip.mp4');
    const { child, done } = startCli([...SMALL, '-t', '3', '-o', path]);
    await untilWritten(path);
    for (const pause of [800, 2200]) {
      child.kill('SIGSTOP');
      await sleep(pause);
      child.kill('SIGCONT');
      await sleep(100);
    }
    assert.equal((await done).status, 0);
    assertLasts(path, 3);
  });

  for (const [kind, change] of Object.entries({
    plain: {},
    padded: { planes: [{ stride: 1344, size: 1344 * 480 }] },
    'full-range BT.709': { ycbcrEncoding: '709', quantization: 'FULL_RANGE' },
  })) {
    it(`shows the colours of ${kind} frames`, async (t) => {
      const folder = temporaryFolder(t);
      const [camera, path] = [join(folder, 'camera.json'), join(folder, 'clip.mp4')];
      writeFileSync(
        camera,
        JSON.stringify(edited('c920', ({ currentFormats }) => Object.assign(currentFormats[0], change))),
      );
      assert.equal((await cli('capture', camera, '-n', '2', path)).status, 0);
      const wanted = toRgb(await (await openVirtual(camera)).snapshot()).data;
      const got = ffmpeg('-i FILE -frames 1 -f rawvideo -pix_fmt rgb24 -', path);
      const error = got.reduce((sum, level, at) => sum + Math.abs(level - wanted[at]), 0) / wanted.length;
      assert.ok(got.length === wanted.length && error < 3, `the mean error is ${error}`);
    });
  }

  it("leaves a playable file after Ctrl-C, which reaches a terminal's whole process group", async (t) => {
    const path = join(temporaryFolder(t), 'clip.mp4');
    const { child, done } = startCli([...SMALL, '-o', path], { detached: true });
    await untilWritten(path);
    process.kill(-child.pid, 'SIGINT');
    const { status, stderr } = await done;
    const written = Number(/(\d+) frames?,/.exec(stderr)[1]);
    assert.deepEqual([status, probe(path).frames], [0, written]);
  });

  for (const [extension, blocks] of Object.entries({ mp4: 12, mov: 12, mkv: 12, webm: 24, avi: 48 })) {
    it(`leaves a .${extension} of whole frames when no more fit`, async (t) => {
      const path = join(temporaryFolder(t), `clip.${extension}`);
      const { status, stderr } = await cliWithFileLimit(blocks, [...SMALL, '-o', path]);
      assert.match(stderr, /v4l2: cannot write .*clip\.\w+: File too large\n$/);
      assert.deepEqual([status, complaintsAbout(path), probe(path).frames > 0], [1, '', true]);
      assert.match(stderr, new RegExp(`^${probe(path).frames} frames?,`, 'm'));
    });
  }

  it('says what to install, before it touches the file', async (t) => {
    const folder = temporaryFolder(t);
    const path = join(folder, 'clip.mp4');
    writeFileSync(path, 'old');
    const { status, stderr } = await startCli([...SMALL, '-o', path], { env: { PATH: folder } }).done;
    assert.match(stderr, /^v4l2: a \.mp4 file needs ffmpeg, .*apt install ffmpeg.*\n$/);
    assert.deepEqual([status, readFileSync(path, 'utf8')], [1, 'old']);
  });

  it("plays at the right speed by the manual's pipe", async (t) => {
    const folder = temporaryFolder(t);
    const [recipe] = /^v4l2 capture .*\|\s+ffmpeg .*$/m.exec(readFileSync('docs/command.md', 'utf8'));
    // A third of the rate that the recipe expects, as from a camera in dim light.
    const v4l2 = `v4l2() { shift; "${process.execPath}" "${resolve('dist/cli/main.js')}" capture virtual "$@" -r 10 -t 3; }`;
    assert.equal((await start('sh', ['-c', `${v4l2}; ${recipe}`], { cwd: folder }).done).status, 0);
    assertLasts(join(folder, 'clip.mp4'), 3, 1.5);
  });
});

describe("capture to a picture's name", { concurrency: 2 }, () => {
  for (const [name, format, ...args] of [
    ['a.jpg', 'jpeg', '-f', 'MJPG', '-n', '1'],
    ['b.jpeg', 'jpeg', '-f', 'YUYV', '-n', '1'],
    ['c.png', 'png'],
  ]) {
    it(`gives a real ${name}`, async (t) => {
      const path = join(temporaryFolder(t), name);
      assert.equal((await cli(...SMALL, ...args, '-o', path)).status, 0);
      assert.deepEqual(
        [(await sharp(path).metadata()).format, (await sharp(path).raw().toBuffer()).length],
        [format, 320 * 240 * 3],
      );
    });
  }
});
