import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, it } from 'node:test';
import { LIMITS } from '../../../src/preview/guards.js';
import { orders, queries, streams } from '../../../src/preview/routes.js';
import { eventually } from '../../support/preview-client.js';
import { isFree, serve } from './support.js';

/** An open connection. The owner's has started a request with the token, and been told to go on. */
async function connection(t, { url }, { isOwner = false } = {}) {
  const socket = connect(Number(url.port), '127.0.0.1').on('error', () => {});
  t.after(() => socket.destroy());
  await once(socket.resume(), 'connect');
  if (!isOwner) return socket;
  const headers = `Host: ${url.host}\r\nContent-Length: 2\r\nExpect: 100-continue`;
  socket.write(`POST ${url.pathname}reset HTTP/1.1\r\n${headers}\r\n\r\n`);
  await once(socket, 'data');
  return socket;
}

describe('the guards of the preview server', () => {
  it('wants the token for every path, and starts no stream without it', async (t) => {
    const { viewer, device } = await serve(t);
    const [, token] = viewer.url.pathname.split('/');
    assert.match(token, /^[0-9a-f]{32}$/);
    assert.notEqual((await serve(t)).viewer.url.pathname, viewer.url.pathname);
    const nearly = token.slice(0, -1);
    for (const prefix of ['', `/${nearly}`, `/${nearly}g`, `/${token}0`, `/x/${token}`]) {
      for (const path of [...queries.keys(), ...streams.keys()])
        assert.equal((await viewer.ask(`${prefix}/${path}`)).status, 403);
      for (const path of orders.keys())
        assert.equal((await viewer.ask(`${prefix}/${path}`, { body: '{}' })).status, 403);
    }
    assert.ok(await isFree(device));
    assert.equal((await viewer.ask('')).status, 200);
    assert.equal((await viewer.ask(`/${token}`)).headers.location, `/${token}/`);
  });

  it('refuses a foreign Host or Origin, and takes those of a tunnel', async (t) => {
    const { viewer } = await serve(t);
    const { host, port, origin } = viewer.url;
    for (const [headers, status] of [
      [{ host: `example.test:${port}` }, 403],
      [{ host: `localhost.example.test:${port}` }, 403],
      [{ host: `${host}@example.test` }, 403],
      [{ host: `192.0.2.1:${port}` }, 403],
      [{ host: 'example.test', origin: 'http://example.test' }, 403],
      [{ origin: 'http://example.test' }, 403],
      [{ origin: 'http://127.0.0.1:1' }, 403],
      [{ origin: 'null' }, 403],
      [{ origin }, 200],
      [{ host: 'localhost:9000', origin: 'http://localhost:9000' }, 200],
      [{ host: '[::1]:9000' }, 200],
    ]) {
      assert.equal((await viewer.ask('state', { headers })).status, status, JSON.stringify(headers));
      assert.equal((await viewer.ask('reset', { headers, body: '{}' })).status, status, JSON.stringify(headers));
    }
  });

  it('sends a strict policy with every answer', async (t) => {
    const { viewer } = await serve(t);
    for (const path of ['', 'main.js', 'state', 'snapshot.jpg', 'missing', '/']) {
      const { headers } = await viewer.ask(path);
      assert.match(
        headers['content-security-policy'],
        /^default-src 'none'; script-src 'self';.*frame-ancestors 'none'/,
      );
      assert.doesNotMatch(headers['content-security-policy'], /unsafe|\*|data:|http/);
      assert.equal(headers['referrer-policy'], 'no-referrer');
      assert.equal(headers['cache-control'], 'no-store');
    }
  });

  it('limits a body, whether or not its length is declared, and the headers', async (t) => {
    const { viewer } = await serve(t);
    const atLimit = '{}'.padEnd(LIMITS.bodyBytes);
    assert.equal((await viewer.ask('reset', { body: atLimit })).status, 200);
    const declared = { 'content-length': LIMITS.bodyBytes + 1 };
    assert.equal((await viewer.ask('reset', { body: '', headers: declared })).status, 413);
    const chunked = { 'transfer-encoding': 'chunked' };
    assert.equal((await viewer.ask('reset', { body: `${atLimit} `, headers: chunked })).status, 413);
    assert.equal((await viewer.ask('state', { headers: { cookie: 'a'.repeat(LIMITS.headerBytes) } })).status, 431);
  });

  it('closes idle strangers to let its owner in, and never a connection that showed the token', async (t) => {
    const { viewer } = await serve(t);
    const owner = await connection(t, viewer, { isOwner: true });
    const strangers = [];
    while (strangers.length < LIMITS.connections + 10) strangers.push(await connection(t, viewer));
    for (const socket of strangers) socket.write('GET /');
    assert.equal((await viewer.ask('state')).status, 200);
    await eventually(() => strangers.filter(({ destroyed }) => destroyed).length >= 12);
    assert.deepEqual(
      [owner, strangers[0], strangers.at(-1)].map(({ destroyed }) => destroyed),
      [false, true, false],
    );
  });

  it('limits the connections of its owner too, and serves again when they go', async (t) => {
    const { viewer } = await serve(t);
    const held = [];
    while (held.length < LIMITS.connections) held.push(await connection(t, viewer, { isOwner: true }));
    await assert.rejects(viewer.ask('state'), { code: /ECONNRESET|EPIPE/ });
    for (const socket of held) socket.destroy();
    await eventually(() => viewer.ask('state').catch(() => false));
  });

  it('opens only what it listed, and answers bad requests with their cause', async (t) => {
    const { viewer, machine } = await serve(t);
    const { controls, mode } = await viewer.stateWhere(({ status }) => status === 'live');
    const { id } = controls[0];
    for (const [path, body, status, message] of [
      ['camera', { id: 'cam0' }, 400, /no such camera/],
      ['camera', { path: 'fixtures/devices/c920.json' }, 400, /no such camera/],
      ['camera', { id: 1 }, 400, /no such camera/],
      ['camera', null, 400, /no such camera/],
      ['input', { index: 'Camera' }, 400, /no such input/],
      ['mode', { ...mode, width: 1e9 }, 400, /no such mode/],
      ['mode', { ...mode, fps: 'fast' }, 400, /fps must be/],
      ['control', { id: 1, value: '1' }, 400, /no such control/],
      ['control', { id, value: 1 }, 400, /value as text/],
      ['control', { id, value: '256' }, 400, /from 0 to 255/],
      ['control', '{', 400, /JSON/],
      ['settings', 'fixtures/devices/c920.json', 400, /Bad settings/],
      ['picture?width=0', undefined, 400, /width must be a whole number/],
      ['constructor', undefined, 404, /no such page/],
      ['..%2f..%2fpackage.json', undefined, 404, /no such page/],
      ['reset', undefined, 405, /GET is not allowed/],
      ['state', {}, 405, /POST is not allowed/],
    ]) {
      const answer = await viewer.ask(path, { body: typeof body === 'object' ? JSON.stringify(body) : body });
      assert.equal(answer.status, status, path);
      assert.match(String(answer.bytes), message);
    }
    assert.equal((await viewer.json('state')).status, 'live');
    assert.ok(machine.opened.every(({ path }) => path === 'cam0'));
  });
});
