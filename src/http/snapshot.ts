import type { ServerResponse } from 'node:http';
import type { Feed } from '../device/feed.js';
import { milliseconds } from '../device/streaming/stream-options.js';
import type { JpegOptions } from '../image/types.js';
import { checkOptions } from '../model/arguments.js';
import { encoderOf, JPEG_OPTIONS } from './encoder.js';
import { checkFeed, type FeedHandler, handlerOf, isOver, refuse } from './handler.js';

/** A request makes the feed look for its camera. It gets this long to find it, and not the whole of its timeout. */
const OUTAGE_MS = 250;

/** Options of `snapshotHandler()`. */
export interface SnapshotHandlerOptions extends JpegOptions {
  /** From 1 to 100; 80 by default. It has no effect on a camera's own JPEG that the other options leave as it is. */
  readonly quality?: number | undefined;
  /** Milliseconds of frames to throw away for each request, while automatic exposure settles. The default is 0. */
  readonly settle?: number | undefined;
}

/**
 * Makes a handler that answers each request with one JPEG, taken after the request came. While the camera gives no
 * picture, it answers 503 with the reason as text. A frame that cannot become the picture asked for gives 500.
 * Anybody who reaches the handler sees the camera: check access before it.
 *
 * @example
 * ```js
 * createServer(snapshotHandler(feed, { width: 640 })).listen(8080, '127.0.0.1');
 * ```
 * @throws A `TypeError` or `RangeError` if `feed` is no feed, or for a bad option.
 */
export function snapshotHandler(feed: Feed, options: SnapshotHandlerOptions = {}): FeedHandler {
  checkFeed(feed);
  checkOptions(options, 'The options', [...JPEG_OPTIONS, 'settle']);
  const settle = milliseconds(options.settle ?? 0, 'settle', 0);
  const encode = encoderOf(feed, options);

  async function answer(response: ServerResponse, signal: AbortSignal): Promise<void> {
    const giveUp = (error: unknown): void => refuse(response, 503, error);
    const outageCheck = setInterval(() => feed.status.error && giveUp(feed.status.error), OUTAGE_MS);
    const frame = await feed.snapshot({ settle, signal }).catch(giveUp);
    clearInterval(outageCheck);
    if (!frame) return;
    const jpeg = await encode(frame);
    if (isOver(response)) return;
    response.writeHead(200, { 'Content-Type': 'image/jpeg', 'Content-Length': jpeg.length }).end(jpeg);
  }

  return handlerOf((_, response, signal) => {
    answer(response, signal).catch((error) => refuse(response, 500, error));
  });
}
