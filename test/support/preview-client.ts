// Speaks to the server of `v4l2 preview` as its page does. It is on node:http, since fetch may not set Host.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

/** The line that the command prints. */
export const ADDRESS = /^http:\S+(?=\n)/m;

export const is = (wanted) => (state) => state.status === wanted;
export const named = ({ controls }, wanted) => controls.find(({ name }) => name === wanted);

/** Waits until `check` gives something true, and gives that. */
export async function eventually(check) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(20)) {
    const result = await check();
    if (result) return result;
  }
  assert.fail(`It never came true: ${check}`);
}

export class Viewer {
  #after = 0;
  #version = 0;

  constructor(url) {
    this.url = new URL(url);
  }

  /** `path` is relative to the page. */
  async ask(path, { body, ...options } = {}) {
    const sent = request(new URL(path, this.url), { method: body === undefined ? 'GET' : 'POST', ...options });
    // The server may hang up on a body that it has refused.
    sent.on('error', () => {});
    const [response] = await once(sent.end(body), 'response').catch((error) => {
      if (!sent.reusedSocket) throw error;
      return [];
    });
    // As a browser does, it asks again when the server had closed an idle connection.
    if (!response) return this.ask(path, { body, ...options });
    const bytes = await buffer(response);
    return { status: response.statusCode, headers: response.headers, bytes };
  }

  async json(path) {
    const { status, bytes } = await this.ask(path);
    assert.equal(status, 200, String(bytes));
    return JSON.parse(bytes);
  }

  async order(path, fields) {
    const { status, bytes } = await this.ask(path, { body: JSON.stringify(fields) });
    assert.equal(status, 200, String(bytes));
  }

  /** One request for a picture, which may come back without a `frame`. */
  async look(box = '') {
    const { status, headers, bytes } = await this.ask(`picture?after=${this.#after}&version=${this.#version}&${box}`);
    if (status >= 400) assert.fail(String(bytes));
    const report = JSON.parse(headers['preview-report']);
    this.#version = report.version;
    this.#after = report.frame?.number ?? this.#after;
    return { ...report, type: headers['content-type'], bytes };
  }

  picture(box) {
    return eventually(async () => {
      const answer = await this.look(box);
      return answer.frame && answer;
    });
  }

  /** Keeps watching until the state `matches`, and gives it. */
  stateWhere(matches) {
    return eventually(async () => {
      await this.look('width=64');
      const state = await this.json('state');
      return matches(state) && state;
    });
  }

  /** A connection that has asked for `count` pictures at once, and reads nothing until it is resumed. */
  async stall(count = 1) {
    const { hostname, port, host, pathname } = this.url;
    const socket = connect(Number(port), hostname).pause();
    await once(socket, 'connect');
    const ask = (connection) => `GET ${pathname}picture HTTP/1.1\r\nHost: ${host}\r\nConnection: ${connection}\r\n\r\n`;
    socket.on('error', () => {}).write(ask('keep-alive').repeat(count - 1) + ask('close'));
    return socket;
  }
}
