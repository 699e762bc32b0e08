// Shows a camera on a page: node mjpeg-server.js [/dev/video0 | virtual] [port]
// The camera runs only while somebody looks. One without MJPG needs sharp, which encodes its frames.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { open } from 'v4l2-ffi';
import { isCompleteJpeg, toJpeg } from 'v4l2-ffi/image';
import { openVirtual } from 'v4l2-ffi/virtual';

const [path, port = '8080'] = process.argv.slice(2);
const camera = await (path === 'virtual' ? openVirtual() : open(path));
const hasMjpeg = (await camera.modes()).some(({ pixelFormat }) => pixelFormat === 'MJPG');
const pixelFormats = hasMjpeg ? ['MJPG'] : undefined;
const feed = camera.share(await camera.chooseMode({ width: 640, height: 480, fps: 30, pixelFormats }));

/**
 * All viewers get the same frames, so each is encoded once.
 * @type {WeakMap<import('v4l2-ffi').Frame, Promise<Uint8Array>>}
 */
const jpegs = new WeakMap();

/**
 * @param {import('node:http').ServerResponse} response
 * @param {AbortSignal} signal
 */
async function stream(response, signal) {
  response.setHeader('Content-Type', 'multipart/x-mixed-replace; boundary=frame');
  for await (const frame of feed.frames({ signal })) {
    if (hasMjpeg && !isCompleteJpeg(frame)) continue;
    const encoding = jpegs.get(frame) ?? toJpeg(frame);
    jpegs.set(frame, encoding);
    const jpeg = await encoding;
    response.write(`--frame\r\nContent-Type: image/jpeg\r\nContent-Length: ${jpeg.length}\r\n\r\n`);
    response.write(jpeg);
    // A slow viewer misses frames while it waits here, and the others go on.
    if (!response.write('\r\n')) await once(response, 'drain', { signal });
  }
}

const server = createServer(async (request, response) => {
  const left = new AbortController();
  response.on('close', () => left.abort());
  try {
    // Another name for this address means that some other site's page is asking.
    if (!/^(localhost|127\.0\.0\.1)(:\d+)?$/.test(request.headers.host ?? '')) {
      response.writeHead(403);
    } else if (request.url === '/stream') {
      await stream(response, left.signal);
    } else if (request.url === '/snapshot') {
      const jpeg = await toJpeg(await feed.snapshot({ signal: left.signal }));
      response.writeHead(200, { 'Content-Type': 'image/jpeg' }).write(jpeg);
    } else {
      response.writeHead(200, { 'Content-Type': 'text/html' });
      response.write('<title>Camera</title><a href="/snapshot"><img src="/stream" alt="Camera"></a>');
    }
  } catch (error) {
    if (!left.signal.aborted) console.error(error);
    if (!response.headersSent) response.writeHead(503);
  }
  response.end();
});
await once(server.listen(Number(port), '127.0.0.1'), 'listening');
console.log(`http://127.0.0.1:${/** @type {import('node:net').AddressInfo} */ (server.address()).port}/`);
