// One capture loop in a process of its own, on devices that are already set up. Prints what floor.c prints.
// Usage: loop.js WARM_UP FRAMES zero-copy|copy DEVICE...   or   loop.js WARM_UP FRAMES peer FOLDER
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

const sources = kind === 'peer' ? peerSources() : await ourSources();
const dropped = () => sources.reduce((sum, source) => sum + source.dropped(), 0);
await Promise.all(sources.map((source) => source.read(warmUp)));
const [cpuBefore, droppedBefore] = [process.cpuUsage(), dropped()];
await Promise.all(sources.map((source) => source.read(frames)));
const { user, system } = process.cpuUsage(cpuBefore);
console.log(
  JSON.stringify({ ms: (user + system) / 1000 / frames / sources.length, dropped: dropped() - droppedBefore }),
);
process.exit();
