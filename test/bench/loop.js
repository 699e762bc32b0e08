// One capture loop in a process of its own, on devices that are already set up. Prints what floor.c prints.
// Usage: loop.js WARM_UP FRAMES (zero-copy DEVICE... | copy DEVICE... | peer FOLDER | bare)
import { constants, openSync } from 'node:fs';
import { createRequire } from 'node:module';

const [warmUp, frames] = process.argv.slice(2, 4).map(Number);
const [kind, ...places] = process.argv.slice(4);

async function ourSources() {
  const { open } = await import('v4l2-ffi');
  const streams = [];
  for (const path of places) streams.push((await open(path)).frames({ zeroCopy: kind === 'zero-copy' }));
  return streams.map((stream) => ({
    async read(count) {
      for (let left = count; left > 0; left--) (await stream.next()).value.data[0];
    },
    dropped: () => stream.stats.dropped,
  }));
}

/** What koffi and Node cost with no library: two calls and a promise a frame, and no frame to show for it. */
async function bareSources() {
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
  const handle = koffi.node.poll(fd, { readable: true }, () => {
    if (ioctl(fd, dequeue, buffer) === 0 && ioctl(fd, enqueue, buffer) === 0) wake();
  });
  const keepResolver = (resolve) => {
    wake = resolve;
  };
  const read = async (count) => {
    for (let left = count; left > 0; left--) await new Promise(keepResolver);
  };
  return [{ read, dropped: () => Number.NaN, handle }];
}

function peerSources() {
  const { Camera } = createRequire(`${places[0]}/`)('v4l2-camera-ts');
  const camera = new Camera();
  camera.open('/dev/video0');
  camera.start(4);
  const read = async (count) => {
    for (let left = count; left > 0; left--) (await camera.getNextFrame())[0];
  };
  return [{ read, dropped: () => Number.NaN }];
}

const sources = await ({ peer: peerSources, bare: bareSources }[kind] ?? ourSources)();
const dropped = () => sources.reduce((sum, source) => sum + source.dropped(), 0);
await Promise.all(sources.map((source) => source.read(warmUp)));
const [cpuBefore, droppedBefore] = [process.cpuUsage(), dropped()];
await Promise.all(sources.map((source) => source.read(frames)));
const { user, system } = process.cpuUsage(cpuBefore);
console.log(
  JSON.stringify({ ms: (user + system) / 1000 / frames / sources.length, dropped: dropped() - droppedBefore }),
);
process.exit();
