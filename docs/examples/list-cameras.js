// Lists the cameras and their modes: node list-cameras.js
import { listDevices, open } from 'v4l2-ffi';

for (const { path, kind, name, usb, links, error } of await listDevices()) {
  if (error) console.error(error.message);
  if (kind !== 'camera') continue;
  const camera = await open(path);
  const modes = await camera.modes();
  await camera.close();
  console.log({ path, name, usb, links });
  for (const { pixelFormat, width, height, rates } of modes)
    console.log(`  ${pixelFormat} ${width}x${height}`, ...rates);
}
