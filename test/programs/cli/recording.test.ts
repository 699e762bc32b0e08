import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { probe } from '../../support/clips.js';
import { cli, start, startCli, temporaryFolder } from '../../support/process.js';
import { edited } from '../../unit/support/devices.js';
import { cliWithFileLimit } from './support.js';

const skip = spawnSync('ffmpeg', ['-version']).error && 'ffmpeg is not installed';
const SMALL = ['capture', 'virtual', '-s', 'qvga'];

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

  it("leaves a playable file after Ctrl-C, which reaches a terminal's whole process group", async (t) => {
    const path = join(temporaryFolder(t), 'clip.mp4');
    const { child, done } = startCli([...SMALL, '-o', path], { detached: true });
    await untilWritten(path);
    process.kill(-child.pid, 'SIGINT');
    const { status, stderr } = await done;
    const written = Number(/(\d+) frames?,/.exec(stderr)[1]);
    assert.deepEqual([status, probe(path).frames], [0, written]);
  });

  for (const [extension, blocks] of Object.entries({ mp4: 12, mkv: 12, webm: 24, avi: 48 })) {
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

describe('capture from a camera whose frame is late', { concurrency: 2 }, () => {
  function slowCamera(t) {
    const path = join(temporaryFolder(t), 'camera.json');
    const slow = edited('em28xx', (grabber) => {
      const timePerFrame = { numerator: 600, denominator: 1 };
      grabber.streamParams = [{ type: 'VIDEO_CAPTURE', timePerFrame }];
    });
    writeFileSync(path, JSON.stringify(slow));
    return path;
  }

  for (const name of ['photo.png', 'clip.mp4', 'frames.raw']) {
    it(`fails if it is ended before ${name} has one`, async (t) => {
      const path = join(temporaryFolder(t), name);
      const { child, done, printed } = startCli(['capture', slowCamera(t), '-o', path]);
      await printed(name === 'photo.png' ? /Using/ : /Capturing/);
      child.kill('SIGTERM');
      const { status, stderr } = await done;
      assert.deepEqual([status, /v4l2: interrupted\n$/.test(stderr), existsSync(path)], [1, true, false]);
    });
  }

  it('waits as long as --timeout says', async (t) => {
    const { status, stderr } = await cli('capture', slowCamera(t), '--timeout', '0.2');
    assert.match(stderr, /no frame came for 200 ms.*raise --timeout/);
    assert.equal(status, 1);
  });
});

describe('capture with --settings', () => {
  it('applies them, and says what it skipped', async (t) => {
    const path = join(temporaryFolder(t), 'desk.json');
    const saved = JSON.parse((await cli('save', 'virtual', '-')).stdout);
    writeFileSync(path, JSON.stringify({ ...saved, controls: { ...saved.controls, brightness: 999 } }));
    const { status, stderr, bytes } = await cli(...SMALL, '-f', 'yuyv', '-n', '1', '--settings', path);
    assert.deepEqual([status, /^Skipped brightness: /m.test(stderr), bytes.length], [0, true, 320 * 240 * 2]);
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
