// Lists the cameras and their formats: node list-cameras.js
import { listDevices, open } from 'v4l2-ffi';

for (const { path, kind, name, links, error } of await listDevices()) {
  if (error) console.error(error.message);
  if (kind !== 'camera') continue;
  const camera = await open(path);
  const formats = (await camera.formats()).map(({ pixelFormat }) => pixelFormat);
  await camera.close();
  console.log({ path, name, links, formats: formats.join(' ') });
}
