import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import sharp from 'sharp';
import { toJpeg } from '../../../src/image/index.js';
import { openVirtual } from '../../../src/virtual/index.js';
import { assertSameBytes } from '../../support/frames.js';
import { watch } from '../../support/mjpeg.js';
import { ADDRESS, eventually, is, named, Viewer } from '../../support/preview-client.js';
import { cli, script, startCli, temporaryFolder } from '../../support/process.js';
import { fixture, isFree, MARKUP, markedUp, serve, smallWebcam } from './support.js';

/** A camera with one raw mode. */
const plain = (pixelFormat, width, height) => ({
  formatVersion: 1,
  capability: { driver: 'plain', card: 'Plain', deviceCaps: ['VIDEO_CAPTURE', 'STREAMING'] },
  formats: [{ type: 'VIDEO_CAPTURE', pixelFormat }],
  currentFormats: [{ type: 'VIDEO_CAPTURE', pixelFormat, width, height }],
});

async function startCommand(t, ...args) {
  const run = startCli(['preview', ...args]);
  t.after(() => run.child.kill());
  const [url] = await run.printed(ADDRESS);
  return { ...run, url, viewer: new Viewer(url) };
}

describe('the preview server', { concurrency: 3 }, () => {
  it('passes JPEG through untouched', async (t) => {
    await using source = await openVirtual();
    const jpeg = await toJpeg(await source.snapshot({ pixelFormat: 'MJPG', width: 640, height: 360 }));
    const { viewer } = await serve(t, smallWebcam(), { frames: [jpeg.subarray(0, 900), jpeg] });
    const { type, bytes, dropped } = await viewer.picture('width=100&height=100');
    assert.equal(type, 'image/jpeg');
    assertSameBytes(bytes, jpeg);
    assert.ok(dropped >= 1, 'the cut frame counts as dropped');
    assertSameBytes((await viewer.ask('snapshot')).bytes, jpeg);
  });

  it("tells a JPEG's own size where it is not that of the mode", async (t) => {
    const jpeg = await toJpeg({ pixelFormat: 'GREY', width: 48, height: 32, data: new Uint8Array(48 * 32) });
    const { viewer } = await serve(t, smallWebcam(), { frames: [jpeg] });
    const { mode, size } = await viewer.stateWhere(is('live'));
    assert.deepEqual([mode.width, size], [640, { width: 48, height: 32 }]);
  });

  it('gives other programs a stream and a still', async (t) => {
    const { viewer, server, device } = await serve(t, plain('YUYV', 64, 48));
    const stream = await watch(`${server.url}stream.mjpg`);
    for (const jpeg of [await stream.next(), (await viewer.ask('snapshot.jpg')).bytes]) {
      assert.equal((await sharp(jpeg).metadata()).width, 64);
    }
    stream.leave();
    await eventually(() => isFree(device));
  });

  it('shrinks a raw picture to the screen, never enlarges it, and keeps the snapshot whole', async (t) => {
    const orange = Uint8Array.from({ length: 640 * 360 * 3 }, (_, at) => [250, 120, 10][at % 3]);
    const { viewer } = await serve(t, plain('RGB3', 640, 360), { frames: [orange] });
    for (const [box, width, height] of [
      ['width=320&height=1000', 320, 180],
      ['width=1000&height=90', 160, 90],
      ['width=4000&height=4000', 640, 360],
    ]) {
      const { data, info } = await sharp((await viewer.picture(box)).bytes)
        .raw()
        .toBuffer({ resolveWithObject: true });
      assert.deepEqual([info.width, info.height], [width, height]);
      assert.ok(data.every((level, at) => Math.abs(level - orange[at]) <= 3));
    }
    const { bytes } = await viewer.ask('snapshot');
    assertSameBytes(await sharp(bytes).raw().toBuffer(), orange);
  });

  it('stretches the narrow band of a thermal camera', async (t) => {
    const samples = Uint16Array.from({ length: 64 * 48 }, (_, at) => 30_000 + (at % 64));
    const { viewer } = await serve(t, plain('Y16 ', 64, 48), { frames: [new Uint8Array(samples.buffer)] });
    const bytes = await sharp((await viewer.picture()).bytes)
      .raw()
      .toBuffer();
    assert.ok(bytes[0] < 10 && bytes.at(-1) > 245);
  });

  it('runs one stream for all viewers, and only while there is one', async (t) => {
    const { viewer, device, server } = await serve(t);
    await viewer.ask('');
    await viewer.json('state');
    assert.ok(await isFree(device));
    await viewer.picture();
    device.simulate.fail('VIDIOC_STREAMON', 'EIO', Infinity);
    await Promise.all(Array.from({ length: 20 }, () => new Viewer(server.url).picture()));
    await eventually(() => isFree(device));
    device.simulate.fail('VIDIOC_STREAMON', 'EIO', 0);
    assert.equal((await viewer.picture()).type, 'image/jpeg');
  });

  it('owes a stalled viewer one picture at most, and gives it the newest when it returns', async (t) => {
    const { viewer, server } = await serve(t, plain('GREY', 1920, 1080), { frames: [randomBytes(1920 * 1080)] });
    const size = (await viewer.picture()).bytes.length;
    const paused = new Viewer(server.url);
    await paused.picture('width=64');
    const sockets = [await viewer.stall(), await viewer.stall(50)];
    let newest;
    for (let count = 0; count < 8; count++) newest = (await viewer.picture('width=64')).frame.number;
    assert.ok((await paused.picture('width=64')).frame.number >= newest);
    const [patient, greedy] = await Promise.all(
      sockets.map((socket) => new Promise((resolve) => socket.on('close', () => resolve(socket.bytesRead)).resume())),
    );
    assert.equal(Math.round(patient / size), 1);
    assert.ok(greedy < size + 1000, `${greedy} bytes were waiting`);
  });

  it('resumes after a replug in the mode that was picked, and takes no other camera meanwhile', async (t) => {
    const { viewer, machine, device } = await serve(t);
    await machine.plug('cam1', smallWebcam());
    await viewer.stateWhere(({ cameras, status }) => cameras.length === 2 && status === 'live');
    const mode = { pixelFormat: 'NV12', width: 320, height: 240, fps: 15 };
    await viewer.order('mode', mode);
    await viewer.stateWhere(is('live'));
    device.simulate.unplug();
    assert.deepEqual((await viewer.stateWhere(is('unplugged'))).controls, []);
    assert.equal((await viewer.ask('snapshot')).status, 409);
    assert.equal((await viewer.ask('snapshot.jpg')).status, 503);
    device.simulate.replug();
    const back = await viewer.stateWhere(is('live'));
    assert.deepEqual([back.mode, named(back, 'Contrast').value], [mode, '128']);
    assert.ok(machine.opened.every(({ path }) => path === 'cam0'));
  });

  it('keeps its pickers and controls when a mode is refused', async (t) => {
    const { viewer, device } = await serve(t);
    await viewer.stateWhere(is('live'));
    device.simulate.fail('VIDIOC_S_FMT', 'EINVAL', Infinity);
    await viewer.order('mode', { pixelFormat: 'NV12', width: 320, height: 240 });
    await viewer.order('control', { id: named(await viewer.stateWhere(is('failed')), 'Contrast').id, value: '7' });
    device.simulate.fail('VIDIOC_S_FMT', 'EINVAL', 0);
    await viewer.order('mode', { pixelFormat: 'YUYV', width: 320, height: 240 });
    assert.equal(named(await viewer.stateWhere(is('live')), 'Contrast').value, '7');
  });

  it('says why a node gives no picture', async (t) => {
    for (const [description, reason] of [
      [fixture('c920-metadata'), /metadata node has no video/],
      [fixture('vivid-output'), /cannot capture/],
      [plain('H264', 640, 360), /H264/],
    ]) {
      const { viewer } = await serve(t, description);
      assert.match((await viewer.stateWhere(is('failed'))).detail, reason);
    }
  });

  it('polls the controls of a driver that sends no events', async (t) => {
    const { viewer, device } = await serve(t);
    device.simulate.fail('VIDIOC_SUBSCRIBE_EVENT', 'ENOTTY', Infinity);
    await viewer.stateWhere(is('live'));
    await device.controls.set({ contrast: 7 });
    await viewer.stateWhere((state) => named(state, 'Contrast').value === '7');
  });

  it('forgets the mode that was picked when the signal changes', async (t) => {
    const { viewer, device } = await serve(t);
    await viewer.stateWhere(is('live'));
    await viewer.order('mode', { pixelFormat: 'NV12', width: 320, height: 240 });
    await viewer.stateWhere(is('live'));
    device.simulate.emit({ type: 'SOURCE_CHANGE' });
    await viewer.stateWhere(({ status, mode }) => status === 'live' && mode.pixelFormat === 'MJPG');
  });
});

describe('the code that the preview gives', () => {
  for (const [kind, description, changes] of [
    ['names with markup and quotes', markedUp(), { Contrast: '9', 'Auto Exposure': '1' }],
    ['every type of control', fixture('vivid-webcam'), { String: "'\n$\\", 'Integer 64 Bits': '-9007199254740993' }],
  ]) {
    it(`reproduces the camera, with ${kind}`, async (t) => {
      const file = join(temporaryFolder(t), `it's "a" $camera.json`);
      writeFileSync(file, JSON.stringify(description));
      const { viewer } = await startCommand(t, file);
      const state = await viewer.stateWhere(is('live'));
      for (const [name, value] of Object.entries(changes))
        await viewer.order('control', { id: named(state, name).id, value });
      const { typescript, shell } = await viewer.json('code');
      const { controls: saved } = await viewer.json('settings');

      const { pixelFormat, width, height } = state.mode;
      // Node runs it as it stands. What comes before it only looks at the controls as the camera is closed.
      const witness = `const kind = Object.getPrototypeOf(await openVirtual());
        const { close } = kind;
        kind.close = async function () {
          console.log(JSON.stringify((await this.controls.save()).controls));
          return close.call(this);
        };`;
      const { stdout, stderr } = await script(`${witness}\n${typescript}`);
      assert.equal(stderr, '');
      const [printed, controls] = stdout.split('\n');
      assert.deepEqual([printed, JSON.parse(controls)], [`${pixelFormat} ${width} ${height}`, saved]);

      const command = `v4l2() { "${process.execPath}" dist/cli/main.js "$@" --json; }\n${shell}`;
      const stored = JSON.parse(execFileSync('bash', ['-c', command], { stdio: 'pipe' }));
      assert.ok(Object.keys(stored).length >= 9);
      for (const [key, value] of Object.entries(stored)) assert.deepEqual(value, saved[key], key);
      if (description.capability.card === MARKUP.card)
        for (const text of [typescript, shell]) assert.match(text, /<b>It/);
    });
  }
});

describe('v4l2 preview', () => {
  it('prints one address, listens on 127.0.0.1 alone, and stops on Ctrl-C while a viewer is stalled', async (t) => {
    const { url, viewer, child, done } = await startCommand(t, 'virtual');
    assert.match(url, /^http:\/\/127\.0\.0\.1:\d+\/[0-9a-f]{32}\/$/);
    await assert.rejects(new Viewer(url.replace('127.0.0.1', '127.0.0.2')).ask(''), { code: 'ECONNREFUSED' });
    const taken = await cli('preview', 'virtual', '--port', viewer.url.port);
    assert.deepEqual([taken.status, taken.stdout], [1, '']);
    assert.match(taken.stderr, /the port is in use/);
    await viewer.picture();
    const stalled = await viewer.stall();
    child.kill('SIGINT');
    const { status, stdout } = await done;
    assert.deepEqual([status, stdout], [0, `${url}\n`]);
    stalled.destroy();
  });

  it('listens where --host says', async (t) => {
    const { url, viewer } = await startCommand(t, 'virtual', '--host', '127.0.0.2');
    assert.match(url, /^http:\/\/127\.0\.0\.2:/);
    assert.equal((await viewer.ask('')).status, 200);
  });

  it('refuses a bad port or host', async () => {
    for (const flag of ['--port=65536', '--port=http', '--host=']) {
      const { status, stderr } = await cli('preview', 'virtual', flag);
      assert.equal(status, 2);
      assert.match(stderr, /--(port|host) must be/);
    }
  });
});
