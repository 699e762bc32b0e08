import { toRgb } from '../../../dist/image/index.js';
import { listDevices, open } from '../../../dist/index.js';
import { openVirtual } from '../../../dist/virtual/index.js';

const camera = await openVirtual();
const { width, height } = toRgb(await camera.snapshot({ pixelFormat: 'YUYV', width: 640, height: 480 }), { width: 64 });
await camera.close();
console.log(`${width}x${height}`);
for (const call of [() => open('/dev/null'), listDevices]) console.log(await call().catch(({ message }) => message));
