import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { describe, it } from 'node:test';
import { open } from 'v4l2-ffi';
import { isCompleteJpeg, toPixels } from 'v4l2-ffi/image';
import { next, take, until } from '../../support/frames.js';
import { script } from '../../support/process.js';
import { useWebcam } from '../support/webcam.js';

describe('frames from uvcvideo', () => {
  const webcam = useWebcam();
  const SMALL = { width: 160, height: 120, pixelFormat: 'YUYV', fps: 5 };

  it('counts a damaged frame as dropped where the driver drops it, and else as damaged', async (t) => {
    const setNodrop = (value) => writeFileSync('/sys/module/uvcvideo/parameters/nodrop', value);
    t.after(() => setNodrop('0'));
    for (const [nodrop, counted] of [
      ['0', 'dropped'],
      ['1', 'damaged'],
    ]) {
      setNodrop(nodrop);
      await webcam.replug();
      await using camera = await open(webcam.path);
      const frames = camera.frames({ ...SMALL, buffers: 16 });
      await next(frames);
      await webcam.order('error');
      await until(frames, () => frames.stats.dropped + frames.stats.damaged > 0);
      const { dropped, damaged } = frames.stats;
      assert.deepEqual({ dropped, damaged }, { dropped: 0, damaged: 0, [counted]: 1 });
    }
  });

  it('takes a whole JPEG for a snapshot, though the first is cut or junk and not flagged', async () => {
    await using camera = await open(webcam.path);
    const mode = { width: 320, height: 240, pixelFormat: 'MJPG' };
    for (const fault of ['short', 'junk']) {
      await webcam.order(fault);
      const [first] = await take(camera.frames({ ...mode, includeDamaged: true }));
      assert.deepEqual([isCompleteJpeg(first), first.flags.includes('ERROR')], [false, fault === 'short']);
      await webcam.order(fault);
      const frame = await camera.snapshot(mode);
      assert.deepEqual([isCompleteJpeg(frame), frame.clock], [true, 'monotonic']);
    }
  });

  it('counts a JPEG that the camera cut short as damaged, so a loop that decodes goes on', async () => {
    await using camera = await open(webcam.path);
    await webcam.order('short');
    const frames = camera.frames({ width: 320, height: 240, pixelFormat: 'MJPG', zeroCopy: true });
    for await (const frame of frames) {
      assert.equal((await toPixels(frame)).width, 320);
      if (frames.stats.delivered === 2) break;
    }
    assert.equal(frames.stats.damaged, 1);
  });

  it("says what the metadata node is for, and names the camera's", async () => {
    await using metadata = await open(webcam.metadata);
    const message = new RegExp(`this is a metadata node.*for pictures use ${webcam.path} `);
    await assert.rejects(metadata.snapshot({ pixelFormat: 'YUYV' }), { code: 'EINVAL', message });
    await assert.rejects(metadata.snapshot({ timeout: 100 }), { code: 'ETIMEDOUT', message });
    await assert.rejects(metadata.snapshot({ type: 'VIDEO_CAPTURE' }), new RegExp(`META_CAPTURE.*use ${webcam.path} `));
  });

  it('lends frames again and again under libv4l, in a format that it converts to as well', async () => {
    const source = `
      import { open } from 'v4l2-ffi';
      const camera = await open('${webcam.path}');
      for (const pixelFormat of ['YUYV', 'YUYV', 'RGB3', 'RGB3', 'YUYV']) {
        for await (const { data } of camera.frames({ width: 160, height: 120, pixelFormat, zeroCopy: true })) {
          console.log(data.length / (160 * 120), data.some((byte) => byte > 0));
          break;
        }
      }`;
    const { stdout, stderr } = await script(source, { env: { LD_PRELOAD: '/usr/$LIB/libv4l/v4l2convert.so' } });
    assert.deepEqual([stdout, stderr], ['2 true\n2 true\n3 true\n3 true\n2 true\n', '']);
  });

  it('closes the dmabufs of a worker that is terminated', async () => {
    const body = `
      const { parentPort } = require('node:worker_threads');
      import('v4l2-ffi').then(async ({ open }) => {
        const camera = await open('${webcam.path}');
        const frames = camera.frames({ ...${JSON.stringify(SMALL)}, exportDmabuf: true, buffers: 3 });
        await frames.next();
        parentPort.postMessage('streaming');
        setInterval(() => {}, 1000);
      });`;
    const { stdout, stderr } = await script(`
      import { once } from 'node:events';
      import { readdirSync, readlinkSync } from 'node:fs';
      import { Worker } from 'node:worker_threads';
      // The worker may close a descriptor between the listing and the read.
      const targetOf = (fd) => { try { return readlinkSync('/proc/self/fd/' + fd); } catch { return ''; } };
      const count = () => readdirSync('/proc/self/fdinfo').filter((fd) => targetOf(fd).includes('dmabuf')).length;
      const worker = new Worker(${JSON.stringify(body)}, { eval: true, execArgv: [] });
      await once(worker, 'message');
      const before = count();
      await worker.terminate();
      console.log(before, count());`);
    assert.equal(stdout, '3 0\n', stderr);
  });
});
