// Changes the brightness, hears of it, and puts it back: node controls.js [/dev/video0 | virtual]
import { open } from 'v4l2-ffi';
import { openVirtual } from 'v4l2-ffi/virtual';

const [path] = process.argv.slice(2);
const camera = await (path === 'virtual' ? openVirtual() : open(path));

const { minimum, maximum, value } = await camera.controls.query('brightness');
console.log(`brightness is ${value}, in ${minimum} to ${maximum}`);

const changes = camera.controls.watch({ keys: ['brightness'] });
await camera.controls.set({ brightness: value === maximum ? minimum : maximum });
for await (const change of changes) {
  console.log(`brightness became ${change.value}`);
  break;
}

await camera.controls.set({ brightness: value ?? undefined });
await camera.close();
