// Shows a camera on a page: node mjpeg-server.js [/dev/video0 | virtual] [port]
// A camera without MJPG needs sharp, which encodes its frames.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { open } from 'v4l2-ffi';
import { isCompleteJpeg, toJpeg } from 'v4l2-ffi/image';
import { openVirtual } from 'v4l2-ffi/virtual';

const [path, port = '8080'] = process.argv.slice(2);
const camera = await (path === 'virtual' ? openVirtual() : open(path));
const hasMjpeg = (await camera.formats()).some(({ pixelFormat }) => pixelFormat === 'MJPG');
const frames = camera.frames({ width: 640, height: 480, pixelFormat: hasMjpeg ? 'MJPG' : 'YUYV', latest: true });
await frames.start();

/** @type {Set<import('node:http').ServerResponse>} */
const viewers = new Set();
const server = createServer((request, response) => {
  // Another name for this address means that some other site's page is asking.
  if (!/^(localhost|127\.0\.0\.1)(:\d+)?$/.test(request.headers.host ?? '')) {
    response.writeHead(403).end();
  } else if (request.url === '/stream') {
    viewers.add(response.writeHead(200, { 'Content-Type': 'multipart/x-mixed-replace; boundary=frame' }));
    response.on('close', () => viewers.delete(response));
  } else {
    response
      .writeHead(200, { 'Content-Type': 'text/html' })
      .end('<title>Camera</title><img src="/stream" alt="Camera">');
  }
});
await once(server.listen(Number(port), '127.0.0.1'), 'listening');
console.log(`http://127.0.0.1:${/** @type {import('node:net').AddressInfo} */ (server.address()).port}/`);

for await (const frame of frames) {
  if (viewers.size === 0 || (hasMjpeg && !isCompleteJpeg(frame))) continue;
  const jpeg = await toJpeg(frame);
  const heading = `--frame\r\nContent-Type: image/jpeg\r\nContent-Length: ${jpeg.length}\r\n\r\n`;
  const part = Buffer.concat([Buffer.from(heading), jpeg, Buffer.from('\r\n')]);
  // A slow viewer misses frames rather than filling the memory.
  for (const viewer of viewers) if (!viewer.writableNeedDrain) viewer.write(part);
}
