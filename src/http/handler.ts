import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Feed } from '../device/feed.js';
import { show } from '../schema/misfit.js';

/** Answers a request for any path. It suits `node:http`, `node:https` and Express, and it checks no permission. */
export type FeedHandler = (request: IncomingMessage, response: ServerResponse) => void;

export function checkFeed(feed: Feed): void {
  const { then, share, frames, snapshot } = Object(feed);
  if (then) throw new TypeError('feed is a promise: await it first');
  if (share) throw new TypeError('feed is a device: give camera.share(), or use openFeed()');
  if (!frames || !snapshot) throw new TypeError(`feed must come from openFeed() or share(), not ${show(feed)}`);
}

/** Whether somebody else, such as a middleware with a time limit, has already answered, or the client has left. */
export const isOver = (response: ServerResponse): boolean => response.writableEnded || response.destroyed;

/** Answers with the reason that there is no picture. A response that has begun just ends. */
export function refuse(response: ServerResponse, status: number, reason: unknown): void {
  if (isOver(response)) return;
  if (response.headersSent) return void response.end();
  const body = `${reason instanceof Error ? reason.message : reason}\n`;
  if (status === 503) response.setHeader('Retry-After', 1);
  response.writeHead(status, {
    'Content-Type': 'text/plain; charset=utf-8',
    'Content-Length': Buffer.byteLength(body),
  });
  response.end(body);
}

/** Makes a handler of `serve`, which gets only GET and HEAD, with a signal that aborts when the response is over. */
export function handlerOf(
  serve: (request: IncomingMessage, response: ServerResponse, signal: AbortSignal) => void,
): FeedHandler {
  return (request, response) => {
    const { method, socket } = request;
    // The client can leave while a middleware is still deciding to let it in.
    if (isOver(response) || socket.destroyed) return;
    if (!response.hasHeader('Cache-Control')) response.setHeader('Cache-Control', 'no-store');
    response.setHeader('X-Content-Type-Options', 'nosniff');
    if (method !== 'GET' && method !== 'HEAD') {
      response.setHeader('Allow', 'GET, HEAD');
      return refuse(response, 405, `${method} is not allowed here`);
    }
    const over = new AbortController();
    const abort = (): void => {
      socket.off('close', abort);
      over.abort();
    };
    response.once('close', abort);
    // A response that waits behind another on its connection is not told when that closes.
    if (!response.socket) socket.once('close', abort);
    serve(request, response, over.signal);
  };
}
