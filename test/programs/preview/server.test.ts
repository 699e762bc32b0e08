import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { transform } from 'esbuild';
import sharp from 'sharp';
import { toJpeg } from '../../../src/image/index.js';
import { openVirtual } from '../../../src/virtual/index.js';
import { assertSameBytes } from '../../support/frames.js';
import { ADDRESS, eventually, is, named, Viewer } from '../../support/preview-client.js';
import { cli, script, startCli, temporaryFolder } from '../../support/process.js';
import { fixture, MARKUP, markedUp, serve, smallWebcam } from './support.js';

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

  it('shrinks a raw picture to the screen, never enlarges it, and keeps the snapshot whole', async (t) => {
    const orange = Uint8Array.from({ length: 640 * 360 * 3 }, (_, at) => [250, 120, 10][at % 3]);
    const { viewer } = await serve(t, plain('RGB3', 640, 360), { frames: [orange] });
    for (const [box, width, height] of [
      ['width=320&height=1000', 320, 180],
      ['width=1000&height=90', 160, 90],
      ['width=4000&height=4000', 640, 360],
    ]) {
      const { frame, bytes } = await viewer.picture(box);
      assert.deepEqual([frame.width, frame.height], [width, height]);
      assertSameBytes(bytes, orange.subarray(0, width * height * 3));
    }
    const { bytes } = await viewer.ask('snapshot');
    assertSameBytes(await sharp(bytes).raw().toBuffer(), orange);
  });

  it('stretches the narrow band of a thermal camera', async (t) => {
    const samples = Uint16Array.from({ length: 64 * 48 }, (_, at) => 30_000 + (at % 64));
    const { viewer } = await serve(t, plain('Y16 ', 64, 48), { frames: [new Uint8Array(samples.buffer)] });
    const { bytes } = await viewer.picture();
    assert.ok(bytes[0] < 10 && bytes.at(-1) > 245);
  });

  it('runs one stream for all viewers, and only while there is one', async (t) => {
    const { viewer, machine, server } = await serve(t);
    await viewer.ask('');
    await viewer.json('state');
    assert.equal(machine.streams.length, 0);
    await Promise.all(Array.from({ length: 20 }, () => new Viewer(server.url).picture()));
    assert.equal(machine.streams.length, 1);
    await eventually(() => machine.device.setFormat({ pixelFormat: 'YUYV' }).catch(() => false));
    assert.equal((await viewer.picture()).type, 'image/jpeg');
    assert.equal(machine.streams.length, 2);
  });

  it('owes a stalled viewer one picture at most, and gives it the newest when it returns', async (t) => {
    const size = 1920 * 1080 * 3;
    const { viewer, server } = await serve(t, plain('GREY', 1920, 1080), { frames: [new Uint8Array(size / 3)] });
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

  it('follows a camera to another node, in the mode that was picked, and never takes its twin for it', async (t) => {
    const onPort = (busInfo) => smallWebcam(({ capability }) => Object.assign(capability, { busInfo }));
    const { viewer, machine } = await serve(t, onPort('usb-1'));
    machine.plug('cam1', onPort('usb-2'));
    await viewer.stateWhere(({ cameras, status }) => cameras.length === 2 && status === 'live');
    const mode = { pixelFormat: 'NV12', width: 320, height: 240, fps: 15 };
    await viewer.order('mode', mode);
    machine.unplug('cam0');
    await viewer.stateWhere(is('unplugged'));
    assert.equal((await viewer.ask('snapshot')).status, 409);
    machine.plug('cam2', onPort('usb-3'));
    assert.deepEqual((await viewer.stateWhere(is('live'))).mode, mode);
    assert.deepEqual(
      machine.opened.map(({ path }) => path),
      ['cam0', 'cam2'],
    );
  });

  it('says why a node gives no picture', async (t) => {
    for (const [description, reason] of [
      [fixture('c920-metadata'), /gives no video/],
      [plain('H264', 640, 360), /No picture can be made .*H264/],
    ]) {
      const { viewer } = await serve(t, description);
      assert.match((await viewer.stateWhere(is('failed'))).detail, reason);
    }
  });

  it('polls the controls of a driver that sends no events', async (t) => {
    const { viewer, machine } = await serve(t);
    machine.device.simulate.fail('VIDIOC_SUBSCRIBE_EVENT', 'ENOTTY', Infinity);
    await viewer.stateWhere(is('live'));
    await machine.device.controls.set({ contrast: 7 });
    await viewer.stateWhere((state) => named(state, 'Contrast').value === '7');
  });

  it('starts again when the signal changes', async (t) => {
    const { viewer, machine } = await serve(t);
    await viewer.stateWhere(is('live'));
    machine.device.simulate.emit({ type: 'SOURCE_CHANGE' });
    await viewer.stateWhere((state) => machine.streams.length === 2 && state.status === 'live');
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

      const report =
        'console.log(JSON.stringify([(await camera.controls.save()).controls, frame.width, frame.pixelFormat]))';
      const { code } = await transform(`${typescript}\n${report}`, { loader: 'ts', target: 'node20' });
      const { stdout, stderr } = await script(code);
      assert.equal(stderr, '');
      assert.deepEqual(JSON.parse(stdout), [saved, state.mode.width, state.mode.pixelFormat]);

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
