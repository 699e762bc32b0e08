import { open } from 'v4l2-ffi';
import { toRgba } from 'v4l2-ffi/image';

const camera = await open(process.argv[2]);
const { width, height, data } = toRgba(await camera.snapshot({ width: 640, height: 360, pixelFormat: 'YUYV' }));
await camera.close();

// Below its text, vivid draws eight bars. Each is named by which of red, green and blue are lit.
const bars = Array.from({ length: 8 }, (_, bar) => {
  const pixel = ((height - 1) * width + ((bar + 0.5) * width) / 8) * 4;
  return [...'rgb'].filter((_, channel) => data[pixel + channel] > 128).join('');
});
console.log(JSON.stringify({ node: process.version, width, height, bars }));
