// Servers on loopback for the handlers of `v4l2-ffi/http`, and clients that read their streams strictly.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { connect } from 'node:net';

/** Serves until the test ends. `responses` holds the server's side of each request. */
export async function listen(t, handler) {
  const responses = [];
  const server = createServer((_, response) => responses.push(response)).on('request', handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close().closeAllConnections());
  return { server, responses, url: `http://127.0.0.1:${server.address().port}/` };
}

async function* picturesIn(response) {
  let bytes = Buffer.alloc(0);
  for await (const chunk of response) {
    bytes = Buffer.concat([bytes, chunk]);
    for (let start = bytes.indexOf('\r\n\r\n') + 4; start > 4; start = bytes.indexOf('\r\n\r\n') + 4) {
      const head = bytes.toString('latin1', 0, start);
      const [, length] = /^--frame\r\nContent-Type: image\/jpeg\r\nContent-Length: (\d+)\r\n\r\n$/.exec(head) ?? [];
      assert.ok(length, `a part starts with ${JSON.stringify(head.slice(0, 80))}`);
      const end = start + Number(length);
      if (bytes.length < end + 2) break;
      yield bytes.subarray(start, end);
      bytes = bytes.subarray(end + 2);
    }
  }
}

/** Connects to a stream. It reads only while `next()` is awaited, which gives undefined at the end. */
export async function watch(url) {
  const [response] = await once(get(url, { agent: false }), 'response');
  const pictures = picturesIn(response);
  return { response, next: async () => (await pictures.next()).value, leave: () => response.destroy() };
}

/** A connection that asks for a stream `count` times, and reads nothing. */
export async function stall(url, count = 1) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').pause();
  await once(socket, 'connect');
  socket.on('error', () => {}).write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n'.repeat(count));
  return socket;
}
