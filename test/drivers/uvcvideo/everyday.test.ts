import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { rmSync, symlinkSync } from 'node:fs';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { listDevices, open } from 'v4l2-ffi';
import { leavingNothing } from '../../device/support/resources.js';
import { DONE, drain, next, take } from '../../support/frames.js';
import { useWebcam } from '../support/webcam.js';

const SMALL = { pixelFormat: 'YUYV', width: 160, height: 120 };
const GUID = '5a1e3c7f-94b2-6e4d-8c01-5d2f6a9b4e73';

describe('everyday use of a webcam', () => {
  const webcam = useWebcam();
  const witness = (...args) => String(execFileSync('v4l2-ctl', ['-d', webcam.path, ...args], { stdio: 'pipe' }));
  const commits = () => webcam.log.filter((line) => line.startsWith('set commit'));
  const using = (work) =>
    leavingNothing(async () => {
      const camera = await open(webcam.path);
      webcam.clearLog();
      await work(camera).finally(() => camera.close());
    });

  it('lists the modes that v4l2-ctl does, and chooses one without a word to the camera', () =>
    using(async (camera) => {
      const lines = (await camera.modes()).flatMap(({ pixelFormat, width, height, rates }) =>
        rates.map((rate) => `${pixelFormat} ${width}x${height} ${rate}`),
      );
      const mode = await camera.chooseMode({ height: 720, fps: 30 });
      assert.deepEqual([mode, webcam.log], [{ pixelFormat: 'MJPG', width: 1280, height: 720, fps: 30 }, []]);
      const expected = [];
      let [code, size] = [];
      for (const line of witness('--list-formats-ext').split('\n')) {
        code = /'(\w{4})'/.exec(line)?.[1] ?? code;
        size = /Discrete (\d+x\d+)/.exec(line)?.[1] ?? size;
        const [, rate] = /([\d.]+) fps/.exec(line) ?? [];
        if (rate) expected.push(`${code} ${size} ${Number(rate)}`);
      }
      assert.deepEqual(lines, expected);
      await camera.snapshot({ ...mode, exact: true });
      assert.deepEqual(commits(), ['set commit MJPG 1280x720 30']);
    }));

  it("names the camera's node when asked for a mode of its metadata", async () => {
    const metadata = await open(webcam.metadata);
    const choosing = metadata.chooseMode().finally(() => metadata.close());
    await assert.rejects(choosing, new RegExp(`metadata node .* use ${webcam.path}`));
  });

  it('knows its USB identity, and is opened by it', async () => {
    const usb = { vendorId: 0x1209, productId: 1, serial: 'EMU00001', manufacturer: 'v4l2-ffi' };
    const nodes = await listDevices();
    assert.deepEqual(
      nodes.map((node) => node.usb),
      Array(2).fill({ ...usb, product: 'Emulated Webcam', speed: 480 }),
    );
    await leavingNothing(async () => {
      for (const match of [{ name: 'emulated', serial: usb.serial, vendorId: 0x1209, productId: 1 }, undefined]) {
        const camera = await open(match);
        assert.match(inspect(camera), new RegExp(`^Device {\\s+path: '${webcam.path}',\\s+name: 'Emulated Webcam`));
        await camera.close();
      }
      await assert.rejects(open({ serial: 'other' }), { code: 'ENOENT', message: /0x1209.*EMU00001/ });
    });
  });

  it('shares one stream, which other programs can have between consumers', () =>
    using(async (camera) => {
      const feed = camera.share(SMALL);
      const slow = feed.frames();
      await next(slow);
      const [[first], , still] = await Promise.all([take(feed.frames(), 8), take(feed.frames(), 2), feed.snapshot()]);
      assert.equal(still.data.length, 160 * 120 * 2);
      // Long enough for every buffer to fill.
      await sleep(400);
      const since = process.hrtime.bigint();
      assert.ok((await next(slow))[0].timestamp > since - 200_000_000n && first.timestamp < since);
      assert.ok(slow.stats.skipped >= 7);
      assert.equal(commits().length, 1);
      void slow.close();
      await take(feed.frames());
      assert.equal(commits().length, 2);
      witness('--stream-mmap', '--stream-count=1');
      assert.equal(commits().length, 3);
    }));

  it('reads and writes an extension unit by id or GUID, through a link too', async (t) => {
    symlinkSync(webcam.path, '/run/camera');
    t.after(() => rmSync('/run/camera'));
    const camera = await open('/run/camera');
    t.after(() => camera.close());
    const { uvc } = camera;
    webcam.clearLog();
    assert.deepEqual(await uvc.units(), [{ id: 3, guid: GUID }]);
    assert.deepEqual(await uvc.get(3, 1), Uint8Array.of(1, 2, 3, 4));
    const bytes = Buffer.from([9, 1, 0, 0]);
    const writing = uvc.set(`{${GUID.toUpperCase()}}`, 1, bytes);
    bytes.fill(0);
    await writing;
    assert.deepEqual(await uvc.get('7f3c1e5a-b294-4d6e-8c01-5d2f6a9b4e73', 1), Uint8Array.of(9, 1, 0, 0));
    for (const [call, message] of [
      [() => uvc.set(3, 1, new Uint8Array(3)), /takes 4 bytes, not 3/],
      [() => uvc.set(3, 1, new Uint8Array(65540)), /takes 4 bytes/],
      [() => uvc.get(3, 2), /no selector 2; it has 1$/],
      [() => uvc.get(2, 1), /no extension unit 2; the device lists 3 \(5a1e/],
      [() => uvc.get(GUID.replace('5a', '5b'), 1), /no extension unit 5b1e.* lists 3/],
    ]) {
      await assert.rejects(call, { name: 'RangeError', message });
    }
    assert.deepEqual(webcam.log, ['set extension 265']);
    await webcam.order('break extension 1');
    await assert.rejects(uvc.get(3, 1), { code: 'EBUSY', ioctl: 'UVCIOC_CTRL_QUERY', message: /not ready/ });
  });

  it('tells each consumer of a feed, and each call on a unit, of an unplug', () =>
    using(async (camera) => {
      const feed = camera.share(SMALL);
      const consumers = [feed.frames(), feed.frames(), feed.frames()];
      await Promise.all(consumers.map((frames) => next(frames)));
      const loops = consumers.slice(1).map((frames) => assert.rejects(drain(frames), { code: 'ENODEV' }));
      await Promise.all([...loops, webcam.order('unplug')]);
      const { uvc } = camera;
      const calls = [consumers[0].next(), feed.snapshot(), uvc.units(), uvc.get(3, 1), uvc.get(GUID, 1)];
      await Promise.all(calls.map((call) => assert.rejects(call, { code: 'ENODEV' })));
      for (const frames of consumers) assert.deepEqual(await frames.next(), DONE);
    }));
});
