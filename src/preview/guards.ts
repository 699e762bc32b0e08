import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage, Server } from 'node:http';
import type { Socket } from 'node:net';
import { hostname } from 'node:os';

/** The manual states each of these. */
export const LIMITS = {
  connections: 256,
  headerBytes: 16 * 1024,
  bodyBytes: 1024 * 1024,
  /** For a request to arrive whole. */
  requestMs: 10_000,
  /** For a connection on which nothing moves. */
  stalledMs: 30_000,
};

/** Sent with every answer. The token is in the address, so no other site may learn that, or embed anything. */
export const SECURITY_HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; '),
  'cache-control': 'no-store',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
};

/** A request that is turned down, with the HTTP status to answer. */
export class HttpRefusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Digests have one length, so the time tells nothing of the token's length either. */
function isSame(a: string, b: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(a), digest(b));
}

/** Any other name could be a stranger's, pointed at this machine. The port is not compared: a tunnel changes it. */
function isOwnHost({ headers, socket }: IncomingMessage, boundTo: string): boolean {
  const [, ipv6, name = ipv6] = /^(?:\[([^\]]+)\]|([^:]+))(?::\d{1,5})?$/.exec(headers.host ?? '') ?? [];
  const reachedAt = socket.localAddress?.replace(/^::ffff:/, '') ?? boundTo;
  const own = ['localhost', '127.0.0.1', '::1', boundTo, reachedAt, hostname(), `${hostname()}.local`];
  return own.some((each) => each.toLowerCase() === name?.toLowerCase());
}

/** Lets a request in, and gives the part of its address that follows the token. */
export function admit(request: IncomingMessage, token: string, boundTo: string): string {
  const { host, origin } = request.headers;
  if (!isOwnHost(request, boundTo)) throw new HttpRefusal(403, 'The Host is not this machine.');
  if (origin !== undefined && origin !== `http://${host}`) throw new HttpRefusal(403, 'The Origin is another site.');
  const [, given = '', rest = ''] = /^\/([^/?]*)(.*)$/.exec(request.url ?? '') ?? [];
  if (!isSame(given, token)) throw new HttpRefusal(403, 'Open the whole address that `v4l2 preview` printed.');
  return rest;
}

/**
 * Keeps the server within its limit of connections. When it is full, the oldest that has not shown the token is closed,
 * so strangers cannot lock the owner out. Gives the function to call for a connection that has shown it.
 */
export function limitConnections(server: Server): (socket: Socket) => void {
  const [strangers, trusted] = [new Set<Socket>(), new Set<Socket>()];
  server.on('connection', (socket) => {
    strangers.add(socket);
    socket.once('close', () => strangers.delete(socket) || trusted.delete(socket));
    const [oldest = socket] = strangers;
    if (strangers.size + trusted.size > LIMITS.connections) strangers.delete(oldest.destroy());
  });
  return (socket) => {
    if (strangers.delete(socket)) trusted.add(socket);
  };
}

export async function readBody(request: IncomingMessage): Promise<Uint8Array> {
  const tooLarge = new HttpRefusal(413, `It is larger than ${LIMITS.bodyBytes / 2 ** 20} MiB.`);
  if (Number(request.headers['content-length']) > LIMITS.bodyBytes) throw tooLarge;
  const chunks: Buffer[] = [];
  let length = 0;
  // The connection has to outlive the loop, to carry the refusal.
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    length += chunk.length;
    if (length > LIMITS.bodyBytes) throw tooLarge;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
