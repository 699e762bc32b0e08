// Usage: npm run bench [-- PART...]. ROUNDS in the environment sets how often the loops take turns.
import { benchIoctl, benchStart } from './calls.js';
import { benchCodec, benchConverter } from './codec.js';
import { benchDecoding } from './decoding.js';
import { benchFrame, benchGrowth } from './frames.js';
import { benchImage } from './image.js';
import { benchMjpeg, benchYuyv } from './pixels.js';
import { benchPreview } from './preview.js';
import { benchServing } from './serving.js';
import { benchSharing } from './sharing.js';

const benches = {
  codec: benchCodec,
  converter: benchConverter,
  frame: benchFrame,
  pixels: benchYuyv,
  mjpeg: benchMjpeg,
  decoding: benchDecoding,
  growth: benchGrowth,
  image: benchImage,
  ioctl: benchIoctl,
  preview: benchPreview,
  serving: benchServing,
  sharing: benchSharing,
  start: benchStart,
};
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(benches);

for (const name of wanted) {
  if (!Object.hasOwn(benches, name)) throw new Error(`Choose from ${Object.keys(benches).join(', ')}`);
  for (const { name: label, ratio, target, detail } of await benches[name]()) {
    const verdict = target === Infinity ? '' : `${ratio <= target ? 'meets' : 'MISSES'} ${target}`;
    const figures = Number.isNaN(ratio) ? 'not measured' : `${ratio.toFixed(2)}  ${verdict.padEnd(11)} ${detail}`;
    console.log(`${label.padEnd(52)} ${figures}`);
  }
}
