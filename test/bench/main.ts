// Usage: npm run bench [-- ioctl start image streaming]
import { benchIoctl, benchStart } from './calls.js';
import { benchImage } from './image.js';
import { benchStreaming } from './streaming.js';

const benches = { ioctl: benchIoctl, start: benchStart, image: benchImage, streaming: benchStreaming };
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(benches);

for (const name of wanted) {
  if (!Object.hasOwn(benches, name)) throw new Error(`Choose from ${Object.keys(benches).join(', ')}`);
  for (const { name: label, ratio, target, detail } of await benches[name]()) {
    const verdict = target === Infinity ? '' : `${ratio <= target ? 'meets' : 'MISSES'} ${target}`;
    const figures = Number.isNaN(ratio) ? 'not measured' : `${ratio.toFixed(2)}  ${verdict.padEnd(11)} ${detail}`;
    console.log(`${label.padEnd(52)} ${figures}`);
  }
}
