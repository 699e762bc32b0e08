import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { type AddressInfo, isIPv6, type Socket } from 'node:net';
import { networkInterfaces } from 'node:os';
import type { Device } from '../device/device.js';
import { CameraList, type CameraListOptions } from './cameras.js';
import { admit, HttpRefusal, LIMITS, limitConnections, readBody, SECURITY_HEADERS } from './guards.js';
import { type Answer, json, orders, queries, streams } from './routes.js';
import { PreviewSession } from './session.js';

export interface PreviewOptions extends CameraListOptions {
  host?: string;
  /** By default, a free one. */
  port?: number;
}

export interface Preview {
  /** The page's address, with the token. */
  readonly url: string;
  /** Whether only this machine can reach it. */
  readonly isLocal: boolean;
  /** Resolves once the camera is free. */
  close(): Promise<void>;
}

const BAD_INPUT = [RangeError, SyntaxError, TypeError];

const LISTEN_FAULTS: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is in use; choose another, or leave --port out',
  EACCES: 'the port is reserved; choose one above 1023',
  EADDRNOTAVAIL: 'this machine has no such address',
};

async function route(session: PreviewSession, request: IncomingMessage, path: string, search: string): Promise<Answer> {
  const [query, order] = [queries.get(path), orders.get(path)];
  if (query && request.method === 'GET') return query(session, new URLSearchParams(search));
  if (!query && !order) throw new HttpRefusal(404, 'There is no such page.');
  if (!order || request.method !== 'POST') throw new HttpRefusal(405, `${request.method} is not allowed here.`);
  return json((await order(session, await readBody(request))) ?? {});
}

function send(response: ServerResponse, status: number, { body, headers }: Answer): void {
  const length = body === undefined ? {} : { 'content-length': Buffer.byteLength(body) };
  response.writeHead(status, { ...length, ...headers }).end(body);
}

function refuse(response: ServerResponse, error: Error): void {
  const headers = { 'content-type': 'text/plain; charset=utf-8' };
  const body = error.message;
  // Closing spares us the rest of a body that we never wanted.
  if (error instanceof HttpRefusal)
    send(response, error.status, { body, headers: { ...headers, connection: 'close' } });
  else send(response, BAD_INPUT.some((kind) => error instanceof kind) ? 400 : 409, { body, headers });
}

function serverOf(session: PreviewSession, token: string, host: string): Server {
  const owed = new WeakSet<Socket>();
  const limits = {
    maxHeaderSize: LIMITS.headerBytes,
    headersTimeout: LIMITS.requestMs,
    requestTimeout: LIMITS.requestMs,
    connectionsCheckingInterval: LIMITS.requestMs / 10,
  };
  const server = createServer(limits, async (request, response) => {
    const { socket } = request;
    // Browsers wait for each answer. A client that asks on without reading would pile pictures up in memory.
    if (owed.has(socket)) return void socket.destroy();
    owed.add(socket);
    response.once('finish', () => owed.delete(socket));
    for (const [name, value] of Object.entries(SECURITY_HEADERS)) response.setHeader(name, value);
    try {
      const address = admit(request, token, host);
      trust(socket);
      // The page's links are relative, so it needs its slash.
      if (!address.startsWith('/')) return send(response, 308, { body: '', headers: { location: `/${token}/` } });
      const [, path = '', search = ''] = /^\/([^?]*)(.*)$/.exec(address) ?? [];
      const handler = streams.get(path)?.(session.feed);
      if (handler) return handler(request, response);
      const answer = await route(session, request, path, search);
      send(response, answer.body === undefined ? 204 : 200, answer);
    } catch (error) {
      refuse(response, error as Error);
    }
  });
  const trust = limitConnections(server);
  return server.setTimeout(LIMITS.stalledMs);
}

/** An address to type, which one that stands for every interface is not. */
function reachable(address: string): string {
  if (address !== '0.0.0.0' && address !== '::') return isIPv6(address) ? `[${address}]` : address;
  const outward = Object.values(networkInterfaces())
    .flat()
    .find((each) => each?.family === 'IPv4' && !each.internal);
  return outward?.address ?? '127.0.0.1';
}

/** Serves the page. It takes `device` over, and closes it when another camera is picked. */
export async function startPreview(device: Device, options: PreviewOptions = {}): Promise<Preview> {
  const { host = '127.0.0.1', port = 0 } = options;
  const session = await PreviewSession.start(await CameraList.around(device, options), device);
  const token = randomBytes(16).toString('hex');
  const server = serverOf(session, token, host);
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    await session.close();
    const { code = '', syscall, message } = error as NodeJS.ErrnoException;
    const reason = LISTEN_FAULTS[syscall === 'getaddrinfo' ? 'EADDRNOTAVAIL' : code] ?? message;
    throw new Error(`cannot listen on ${host}${port ? ` port ${port}` : ''}: ${reason}`);
  }
  // A connection that could not be accepted, as when descriptors run out, is that viewer's loss alone.
  server.on('error', () => {});
  const bound = server.address() as AddressInfo;
  return {
    url: `http://${reachable(bound.address)}:${bound.port}/${token}/`,
    isLocal: /^(127\.|::1$)/.test(bound.address),
    async close() {
      server.close().closeAllConnections();
      await session.close();
    },
  };
}
