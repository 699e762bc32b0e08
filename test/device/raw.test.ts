import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import * as raw from 'v4l2-ffi/raw';
import { INPUTS, useVivid } from './support/vivid.js';

describe('the raw layer', () => {
  const vivid = useVivid();

  it('sends structs, integers and nothing, on this thread or off it', async () => {
    const { fd } = await vivid.open();
    assert.equal(raw.ioctlSync(fd, raw.VIDIOC_QUERYCAP).driver, 'vivid');
    assert.equal(await raw.ioctl(fd, raw.VIDIOC_S_INPUT, INPUTS.tv), INPUTS.tv);
    assert.equal(raw.ioctlSync(fd, raw.VIDIOC_G_STD), raw.V4L2_STD_PAL);
    await raw.ioctl(fd, raw.VIDIOC_LOG_STATUS);
    const format = raw.ioctlSync(fd, raw.VIDIOC_G_FMT, { type: raw.V4L2_BUF_TYPE_VIDEO_CAPTURE });
    format.fmt.pix.pixelformat = raw.V4L2_PIX_FMT_GREY;
    assert.equal(raw.ioctlSync(fd, raw.VIDIOC_S_FMT, format).fmt.pix.pixelformat, raw.V4L2_PIX_FMT_GREY);
    assert.throws(() => raw.ioctlSync(fd, raw.VIDIOC_ENUMINPUT, { index: 9 }), {
      code: 'EINVAL',
      errno: -22,
      syscall: 'ioctl',
      ioctl: 'VIDIOC_ENUMINPUT',
    });
  });

  it('has request numbers that the kernel knows', async () => {
    const nodes = ['capture', 'output', 'radio', 'transmitter', 'vbi-capture'];
    const devices = await Promise.all(nodes.map((node) => vivid.open(node)));
    const answered = (request) =>
      devices.some(({ fd }) => {
        try {
          return raw.ioctlSync(fd, request) !== undefined;
        } catch (error) {
          return error.code !== 'ENOTTY';
        }
      });
    const unanswered = Object.keys(raw).filter((name) => name.startsWith('VIDIOC_') && !answered(raw[name]));
    // vivid is no codec and has no registers or subdevices. Overlays and REMOVE_BUFS depend on the kernel.
    assert.deepEqual(
      unanswered.filter((name) => !/SUBDEV|JPEG|ENC|DECODER|DBG|FBUF|OVERLAY|REMOVE_BUFS/.test(name)),
      [],
    );
  });

  it('keeps what pointers lead to alive and in place through many calls at once', async () => {
    const camera = await vivid.open();
    const expected = await camera.edid.get(INPUTS.hdmi);
    const calls = Array.from({ length: 300 }, () => {
      const edid = new Uint8Array(expected.length);
      const call = raw.ioctl(camera.fd, raw.VIDIOC_G_EDID, { pad: INPUTS.hdmi, edid });
      structuredClone(edid.buffer, { transfer: [edid.buffer] });
      return call;
    });
    globalThis.gc();
    for (const { edid } of await Promise.all(calls)) assert.deepEqual(edid, expected);
  });

  it('queues a multi-planar buffer just as it was decoded', async () => {
    const camera = await vivid.open('capture-mplane');
    const { planes } = await camera.setFormat({ pixelFormat: 'NM12' });
    const queue = { type: raw.V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE, memory: raw.V4L2_MEMORY_MMAP };
    await camera.ioctl(raw.VIDIOC_REQBUFS, { ...queue, count: 2 });
    const buffer = await raw.ioctl(camera.fd, raw.VIDIOC_QUERYBUF, { ...queue, index: 1, m: { planes: [{}, {}, {}] } });
    assert.deepEqual(
      [buffer.length, ...buffer.m.planes.map(({ length }) => length)],
      [2, planes[0].size, planes[1].size, 0],
    );
    assert.ok(raw.ioctlSync(camera.fd, raw.VIDIOC_QBUF, buffer).flags & raw.V4L2_BUF_FLAG_QUEUED);
  });
});
