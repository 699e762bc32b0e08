import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { toRgb } from 'v4l2-ffi/image';
import { openVirtual } from 'v4l2-ffi/virtual';
import { openClip } from '../../../src/cli/recording/clip.js';
import { dropCutEnd } from '../../../src/cli/recording/cut-end.js';
import { recipeFor } from '../../../src/cli/recording/ffmpeg.js';
import { probe } from '../../support/clips.js';
import { cli, start, startCli, temporaryFolder } from '../../support/process.js';
import { edited } from '../../unit/support/devices.js';
import { cliWithFileLimit } from './support.js';

const skip = spawnSync('ffmpeg', ['-version']).error && 'ffmpeg is not installed';
const SMALL = ['capture', 'virtual', '-s', 'qvga'];
const never = new AbortController().signal;

const ffmpeg = (args, path) => execFileSync('ffmpeg', ['-v', 'error', ...args.replace('FILE', path).split(' ')]);

function assertLasts(path, seconds, tolerance = 0.1) {
  const clip = probe(path);
  assert.ok(Math.abs(clip.seconds - seconds) <= tolerance, `it lasts ${clip.seconds} s, not ${seconds}`);
  return clip;
}

const complaintsAbout = (path) =>
  String(spawnSync('ffprobe', ['-v', 'warning', '-count_frames', '-show_streams', path]).stderr);

/** Where ffprobe finds each frame in the file. */
function packetsOf(path) {
  const json = execFileSync('ffprobe', [...'-v error -show_entries packet=pos,size -of json'.split(' '), path]);
  return JSON.parse(String(json)).packets.map(({ pos, size }) => ({ pos: Number(pos), size: Number(size) }));
}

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

  it('keeps the time of each frame, and holds the last one', async (t) => {
    const path = join(temporaryFolder(t), 'clip.mkv');
    const format = { pixelFormat: 'GREY', width: 33, height: 17 };
    const clip = await openClip(path, await recipeFor(path, 'mkv'), { format, fps: 10 }, never);
    for (const seconds of [0, 0.11, 0.19, 2, 2.02])
      await clip.write({ ...format, data: new Uint8Array(33 * 17) }, seconds);
    await clip.close(5);
    const times = execFileSync('ffprobe', [...'-v error -show_entries packet=pts_time -of csv=p=0'.split(' '), path]);
    assert.deepEqual(String(times).trim().split(/\s+/).map(Number), [0, 0.1, 0.2, 2, 2.02, 4.9]);
    assert.deepEqual([assertLasts(path, 5, 0.001).width], [34]);
  });

  it('copies H.264 as it is, where the container takes it', async (t) => {
    const stream = ffmpeg('-f lavfi -i testsrc=64x48 -frames 6 -pix_fmt yuv420p -bf 0 -x264-params aud=1 -f h264 -');
    const delimiter = String.fromCharCode(0, 0, 0, 1, 9);
    const packets = stream.toString('latin1').split(new RegExp(`(?=${delimiter})`));
    const format = { pixelFormat: 'H264', width: 64, height: 48 };
    const folder = temporaryFolder(t);
    for (const [extension, codec] of Object.entries({ mp4: 'h264', mkv: 'h264', webm: 'vp8' })) {
      const path = join(folder, `clip.${extension}`);
      const clip = await openClip(path, await recipeFor(path, extension), { format, fps: 5 }, never);
      for (const [at, packet] of packets.entries()) await clip.write({ data: Buffer.from(packet, 'latin1') }, at / 5);
      await clip.close(0);
      assert.equal(assertLasts(path, 1.2, 0.21).codec, codec);
    }
    const decoded = execFileSync('ffmpeg', '-v error -i - -f rawvideo -'.split(' '), { input: stream });
    assert.deepEqual(ffmpeg('-i FILE -vsync 0 -f rawvideo -', join(folder, 'clip.mp4')), decoded);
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
    // One more holds the last picture, if the stop came long after it.
    assert.deepEqual([status, [0, 1].includes(probe(path).frames - written)], [0, true]);
  });

  for (const [extension, blocks] of Object.entries({ mp4: 12, mov: 12, mkv: 12, webm: 24, avi: 48 })) {
    it(`leaves a .${extension} of whole frames when no more fit`, async (t) => {
      const path = join(temporaryFolder(t), `clip.${extension}`);
      const { status, stderr } = await cliWithFileLimit(blocks, [...SMALL, '-o', path]);
      assert.match(stderr, /v4l2: cannot write .*clip\.\w+: File too large\n$/);
      assert.deepEqual([status, complaintsAbout(path), probe(path).frames > 0], [1, '', true]);
    });
  }

  for (const extension of ['mp4', 'mkv', 'avi']) {
    it(`keeps every whole part of a .${extension}, wherever it was cut`, async (t) => {
      const [path, cut] = ['whole', 'cut'].map((name) => join(temporaryFolder(t), `${name}.${extension}`));
      const format = { pixelFormat: 'GREY', width: 32, height: 16 };
      const clip = await openClip(path, await recipeFor(path, extension), { format, fps: 1 }, never);
      for (let at = 0; at < 6; at++) await clip.write({ ...format, data: randomBytes(32 * 16) }, at);
      await clip.close(0);
      const bytes = readFileSync(path);
      const packets = packetsOf(path);
      const keptOf = async (length) => {
        writeFileSync(cut, bytes.subarray(0, length));
        await dropCutEnd(cut);
        return statSync(cut).size;
      };
      assert.equal(await keptOf(bytes.length), bytes.length);
      for (const [at, { pos, size }] of packets.entries()) {
        const kept = await keptOf(pos + size - 1);
        // A fragment or a cluster holds up to two of these frames.
        assert.ok(kept <= pos && kept > (packets[at - 2]?.pos ?? 0), `frame ${at} is at ${pos}, and ${kept} are kept`);
        assert.ok(packets.every((packet) => kept <= packet.pos || kept >= packet.pos + packet.size));
      }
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
