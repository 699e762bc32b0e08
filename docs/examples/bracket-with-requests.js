// Gives each frame its own brightness, through requests: node bracket-with-requests.js [/dev/video0]
import { closeSync } from 'node:fs';
import { open } from 'v4l2-ffi';
import { openMedia } from 'v4l2-ffi/media';
import * as raw from 'v4l2-ffi/raw';

const camera = await open(process.argv[2]);
const media = await openMedia(camera);
const { type: queue } = await camera.setFormat({ width: 320, height: 180, pixelFormat: 'YUYV' });
if (queue !== 'VIDEO_CAPTURE') throw new Error('This example is for a single-planar camera');

const kind = { type: raw.V4L2_BUF_TYPE_VIDEO_CAPTURE, memory: raw.V4L2_MEMORY_MMAP };
const { count, capabilities } = await camera.ioctl(raw.VIDIOC_REQBUFS, { ...kind, count: 2 });
if (!(capabilities & raw.V4L2_BUF_CAP_SUPPORTS_REQUESTS)) throw new Error('The driver takes no requests');

// One request for each buffer.
const requests = Array.from({ length: count }, () => raw.ioctlSync(media.fd, raw.MEDIA_IOC_REQUEST_ALLOC));
/** @type {(request_fd: number, value: number) => import('v4l2-ffi/raw').Encodable<typeof raw.v4l2_ext_controls>} */
const inRequest = (request_fd, value) => ({
  which: raw.V4L2_CTRL_WHICH_REQUEST_VAL,
  request_fd,
  controls: [{ id: raw.V4L2_CID_BRIGHTNESS, value }],
});

/**
 * @param {number} index
 * @param {number} brightness
 */
async function queueFrame(index, brightness) {
  const request_fd = requests[index];
  await camera.ioctl(raw.VIDIOC_S_EXT_CTRLS, inRequest(request_fd, brightness));
  await camera.ioctl(raw.VIDIOC_QBUF, { ...kind, index, flags: raw.V4L2_BUF_FLAG_REQUEST_FD, request_fd });
  await raw.ioctl(request_fd, raw.MEDIA_REQUEST_IOC_QUEUE);
}

const levels = [64, 192, 128, 32, 224, 96];
for (const [index, level] of levels.slice(0, count).entries()) await queueFrame(index, level);
await camera.ioctl(raw.VIDIOC_STREAMON, kind.type);

for (let frame = 0; frame < levels.length; frame++) {
  const request = requests[frame % count];
  await raw.waitForRequest(request);
  const { index, m, bytesused } = await camera.ioctl(raw.VIDIOC_DQBUF, kind);
  const luma = raw.readBuffer(camera.fd, m.offset, bytesused).filter((_, at) => at % 2 === 0);
  const { controls } = await camera.ioctl(raw.VIDIOC_G_EXT_CTRLS, inRequest(request, 0));
  const mean = luma.reduce((sum, value) => sum + value, 0) / luma.length;
  console.log(`brightness ${controls?.[0].value}: mean ${Math.round(mean)}`);

  await raw.ioctl(request, raw.MEDIA_REQUEST_IOC_REINIT);
  if (frame + count < levels.length) await queueFrame(index, levels[frame + count]);
}

await Promise.all([camera.close(), media.close()]);
for (const request of requests) closeSync(request);
