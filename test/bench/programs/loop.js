// One capture loop on the stand-in.
// Usage: loop.js zero-copy [CAMERAS] | copy | image CALL OPTIONS_AS_JSON | bare | peer FOLDER
import { constants, openSync } from 'node:fs';
import { createRequire } from 'node:module';
import { serve } from './serve.js';

async function ours(options, use, path = '/dev/video0') {
  const { open } = await import('v4l2-ffi');
  const stream = (await open(path)).frames(options);
  return async (count) => {
    for (let left = count; left > 0; left--) {
      const used = use((await stream.next()).value);
      if (used instanceof Promise) await used;
    }
  };
}

const touch = (frame) => frame.data[0];

async function zeroCopy(cameras = '1') {
  const paths = Array.from({ length: Number(cameras) }, (_, index) => `/dev/video${index}`);
  const readers = await Promise.all(paths.map((path) => ours({ zeroCopy: true }, touch, path)));
  return (count) => Promise.all(readers.map((read) => read(count)));
}

/** Pixels go into the memory of the last, as OpenCV's do. */
async function image(name, json) {
  const convert = (await import('v4l2-ffi/image'))[name];
  const options = JSON.parse(json);
  return ours({ zeroCopy: true }, async (frame) => {
    const { data } = await convert(frame, options);
    if (data) options.into = data;
  });
}

/** What koffi and Node cost with no library: two calls and a promise a frame, and no frame to show for it. */
async function bare() {
  const [{ default: koffi }, raw] = await Promise.all([import('koffi'), import('v4l2-ffi/raw')]);
  const fd = openSync('/dev/video0', constants.O_RDWR | constants.O_NONBLOCK);
  const queue = { type: raw.V4L2_BUF_TYPE_VIDEO_CAPTURE, memory: raw.V4L2_MEMORY_MMAP };
  const { count } = raw.ioctlSync(fd, raw.VIDIOC_REQBUFS, { ...queue, count: 4 });
  for (let index = 0; index < count; index++) raw.ioctlSync(fd, raw.VIDIOC_QBUF, { ...queue, index });
  raw.ioctlSync(fd, raw.VIDIOC_STREAMON, queue.type);
  const ioctl = koffi.load(null).func('int ioctl(int, unsigned long, void *)');
  const buffer = raw.encode(raw.v4l2_buffer, queue, process.arch);
  const [dequeue, enqueue] = [raw.VIDIOC_DQBUF, raw.VIDIOC_QBUF].map((each) => raw.requestOf(each, process.arch));
  let wake;
  // A poll ends when its handle is collected.
  globalThis.poll = koffi.node.poll(fd, { readable: true }, () => {
    if (ioctl(fd, dequeue, buffer) === 0 && ioctl(fd, enqueue, buffer) === 0) wake();
  });
  const keepResolver = (resolve) => {
    wake = resolve;
  };
  return async (count) => {
    for (let left = count; left > 0; left--) await new Promise(keepResolver);
  };
}

function peer(folder) {
  const { Camera } = createRequire(`${folder}/`)('v4l2-camera-ts');
  const camera = new Camera();
  camera.open('/dev/video0');
  camera.start(4);
  return async (count) => {
    for (let left = count; left > 0; left--) (await camera.getNextFrame())[0];
  };
}

const loops = { 'zero-copy': zeroCopy, copy: () => ours({}, touch), image, bare, peer };
await serve(await loops[process.argv[2]](...process.argv.slice(3)));
