// Shows a camera on a page: node mjpeg-server.js [/dev/video0 | virtual] [port]
import { createServer } from 'node:http';
import { openFeed } from 'v4l2-ffi';
import { mjpegHandler, snapshotHandler } from 'v4l2-ffi/http';
import { openVirtual } from 'v4l2-ffi/virtual';

const [path, port = '8080'] = process.argv.slice(2);
const camera = path === 'virtual' ? () => openVirtual() : path;
const feed = await openFeed(camera, { width: 640, height: 480, preferJpeg: true });
const [stream, snapshot] = [mjpegHandler(feed), snapshotHandler(feed)];

const server = createServer((request, response) => {
  // Another name for this address means that some other site's page is asking.
  if (!/^(localhost|127\.0\.0\.1)(:\d+)?$/.test(request.headers.host ?? '')) response.writeHead(403).end();
  else if (request.url === '/stream') stream(request, response);
  else if (request.url === '/snapshot') snapshot(request, response);
  else response.end('<!doctype html><title>Camera</title><a href="/snapshot"><img src="/stream" alt="Camera"></a>');
});
server.listen(Number(port), '127.0.0.1', () => console.log(`http://127.0.0.1:${Object(server.address()).port}/`));
