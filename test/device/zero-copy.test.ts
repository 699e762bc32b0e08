import assert from 'node:assert/strict';
import { closeSync, openSync, readlinkSync } from 'node:fs';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import * as raw from 'v4l2-ffi/raw';
import { assertSameBytes, next } from '../support/frames.js';
import { held, leavingNothing } from './support/resources.js';
import { SMALL, useVivid } from './support/vivid.js';

describe('lent and shared buffers', () => {
  const vivid = useVivid();

  async function still(node) {
    const camera = await vivid.open(node);
    await camera.controls.set({ osd_text_mode: 'None' });
    return { camera, expected: (await camera.snapshot(SMALL)).data };
  }

  it('holds a lent frame until the next is asked for, or it is released', async () => {
    const stream = (await vivid.open()).frames({ ...SMALL, zeroCopy: true, buffers: 2 });
    const [frame] = await next(stream);
    const kept = frame.data.slice();
    await sleep(200);
    assertSameBytes(frame.data, kept);
    frame.release();
    frame.release();
    while (Buffer.compare(frame.data, kept) === 0) await sleep(20);
    await next(stream, 3);
  });

  it('leaves old views harmless, and the device free', async () => {
    const camera = await vivid.open();
    const stale = [];
    for (const options of [{}, { memory: 'userptr' }, { width: 640, height: 360 }]) {
      await leavingNothing(async () => {
        await using stream = camera.frames({ ...SMALL, zeroCopy: true, ...options });
        stale.push(...(await next(stream, 5)));
      });
    }
    assert.equal((await (await vivid.open()).snapshot({ pixelFormat: 'GREY' })).pixelFormat, 'GREY');
    await camera.close();
    globalThis.gc();
    for (const { data } of stale) {
      assert.equal(data.at(-1), 0);
      new Uint8Array(data.buffer).fill(0);
    }
    stale[0].release();
  });

  it('goes on when a view has been detached', async () => {
    const { camera, expected } = await still();
    const stream = camera.frames({ zeroCopy: true, buffers: 2 });
    for (let round = 0; round < 4; round++) {
      const [{ data }] = await next(stream);
      assertSameBytes(data, expected);
      // Unlike structuredClone, a byte stream detaches a buffer that Node does not own.
      new ReadableStream({ type: 'bytes', start: (controller) => controller.enqueue(data) });
      assert.equal(data.length, 0);
    }
  });

  it('makes no views when told not to, as in Electron', async (t) => {
    const { camera, expected } = await still('capture-mplane');
    process.env.V4L2_FFI_NO_VIEWS = '1';
    t.after(() => delete process.env.V4L2_FFI_NO_VIEWS);
    const koffi = (await import('node:module')).createRequire(import.meta.url)('koffi');
    const views = t.mock.method(koffi, 'view');
    for (const options of [{}, { zeroCopy: true }, { memory: 'userptr' }]) {
      const stream = camera.frames(options);
      const [frame] = await next(stream);
      await stream.close();
      assertSameBytes(frame.data, expected);
    }
    assert.equal(views.mock.callCount(), 0);
    delete process.env.V4L2_FFI_NO_VIEWS;
    await camera.snapshot();
    assert.ok(views.mock.callCount() > 0);
  });

  it('exports dmabufs, and closes them at the end', async () => {
    const camera = await vivid.open('capture-mplane');
    await leavingNothing(async () => {
      await using stream = camera.frames({ ...SMALL, pixelFormat: 'NM12', exportDmabuf: true });
      const [{ planes }] = await next(stream);
      assert.equal(planes.length, 2);
      for (const { dmabuf } of planes) assert.match(readlinkSync(`/proc/self/fd/${dmabuf.fd}`), /dmabuf/);
    });
  });

  it("captures into another device's dmabufs, and leaves them open", async () => {
    const { camera, expected } = await still();
    const donor = await vivid.open('output');
    const type = raw.V4L2_BUF_TYPE_VIDEO_OUTPUT;
    await donor.ioctl(raw.VIDIOC_REQBUFS, { count: 3, type, memory: raw.V4L2_MEMORY_MMAP });
    const dmabufs = [];
    for (const index of [0, 1, 2]) dmabufs.push((await donor.ioctl(raw.VIDIOC_EXPBUF, { type, index, flags: 2 })).fd);
    await leavingNothing(async () => {
      for (const zeroCopy of [false, true]) {
        await using stream = camera.frames({ dmabufs, zeroCopy });
        const { data, planes } = (await next(stream, 5))[4];
        assertSameBytes(data, expected);
        assert.ok(dmabufs.includes(planes[0].dmabuf.fd));
      }
      await assert.rejects(camera.snapshot({ dmabufs, width: 1280, height: 720 }), {
        message: /dmabuf of at least 1843200 bytes/,
      });
      await assert.rejects(camera.snapshot({ dmabufs: [999, 998], zeroCopy: true }), { message: /descriptor 999/ });
      await assert.rejects(camera.frames({ dmabufs: [999, 998], zeroCopy: true }).start(), {
        message: /descriptor 999/,
      });
      const zeros = openSync('/dev/zero', 'r+');
      await assert.rejects(camera.snapshot({ dmabufs: [zeros, zeros] }), { ioctl: 'VIDIOC_QBUF' });
      closeSync(zeros);
    });
    assert.equal(held().nodes.filter((target) => target.includes('dmabuf')).length, 3);
    for (const fd of dmabufs) closeSync(fd);
  });
});
