import assert from 'node:assert/strict';
import { closeSync, openSync } from 'node:fs';
import { describe, it } from 'node:test';
import { openMedia } from 'v4l2-ffi/media';
import * as raw from 'v4l2-ffi/raw';
import { exampleInProcess } from '../support/in-process.js';
import { leavingNothing } from './support/resources.js';
import { useVivid } from './support/vivid.js';

const KIND = { type: raw.V4L2_BUF_TYPE_VIDEO_CAPTURE, memory: raw.V4L2_MEMORY_MMAP };

describe('requests', () => {
  const vivid = useVivid();

  it('apply a control to one given frame, in the example', async () => {
    const { stdout, stderr } = await exampleInProcess('bracket-with-requests', '/dev/video0');
    const frames = [...stdout.matchAll(/brightness (\d+): mean (\d+)/g)].map(([, level, mean]) => [+level, +mean]);
    assert.deepEqual([stderr, frames.map(([level]) => level)], ['', [64, 192, 128, 32, 224, 96]]);
    const means = frames.sort(([a], [b]) => a - b).map(([, mean]) => mean);
    assert.ok(
      means.every((mean, at) => at === 0 || mean > means[at - 1]),
      stdout,
    );
  });

  it('are waited for only while queued, within a timeout and a signal', async () => {
    const camera = await vivid.open();
    await using media = await openMedia(camera);
    const request_fd = await raw.ioctl(media.fd, raw.MEDIA_IOC_REQUEST_ALLOC);
    await camera.setFormat({ width: 320, height: 180 });
    await camera.ioctl(raw.VIDIOC_REQBUFS, { ...KIND, count: 2 });
    await leavingNothing(async () => {
      await assert.rejects(raw.waitForRequest(request_fd), { code: 'EINVAL', message: /not a queued request/ });
      await assert.rejects(raw.ioctl(request_fd, raw.MEDIA_REQUEST_IOC_QUEUE), {
        code: 'ENOENT',
        ioctl: 'MEDIA_REQUEST_IOC_QUEUE',
      });
      await camera.ioctl(raw.VIDIOC_QBUF, { ...KIND, flags: raw.V4L2_BUF_FLAG_REQUEST_FD, request_fd });
      await raw.ioctl(request_fd, raw.MEDIA_REQUEST_IOC_QUEUE);
      await assert.rejects(raw.waitForRequest(request_fd, { timeout: 20 }), { code: 'ETIMEDOUT' });
      const signal = AbortSignal.timeout(20);
      await assert.rejects(raw.waitForRequest(request_fd, { signal, timeout: Infinity }), { name: 'TimeoutError' });
      await assert.rejects(raw.waitForRequest(request_fd, { timout: 1 }), TypeError);

      // Stopping the queue completes its requests.
      await Promise.all([raw.waitForRequest(request_fd), camera.ioctl(raw.VIDIOC_STREAMOFF, KIND.type)]);
      await raw.ioctl(request_fd, raw.MEDIA_REQUEST_IOC_REINIT);
    });
    closeSync(request_fd);
  });

  it('come with a reader of buffers that stays within them', async () => {
    const camera = await vivid.open();
    await camera.ioctl(raw.VIDIOC_REQBUFS, { ...KIND, count: 2 });
    const { m, length } = await camera.ioctl(raw.VIDIOC_QUERYBUF, { ...KIND, index: 1 });
    const file = openSync('package.json', 'r');
    await leavingNothing(() => {
      assert.equal(raw.readBuffer(camera.fd, m.offset, length).length, length);
      assert.throws(() => raw.readBuffer(camera.fd, m.offset, length * 2), { code: 'EINVAL', syscall: 'mmap' });
      assert.throws(() => raw.readBuffer(file, 0, 1 << 20), RangeError);
    });
    closeSync(file);
  });
});
