import type { Feed } from '../device/feed.js';
import { planConsumer } from '../device/streaming/feed-options.js';
import { PICTURE_OPTIONS } from '../image/pipeline/plan.js';
import type { JpegOptions } from '../image/types.js';
import { checkOptions } from '../model/arguments.js';
import { isJpegFormat } from '../model/pixel-formats.js';
import type { Frame } from '../stream/frame.js';
import { encoderOf, JPEG_OPTIONS } from './encoder.js';
import { checkFeed, type FeedHandler, handlerOf } from './handler.js';
import { type JpegPieces, PassThrough } from './pass-through.js';
import { CONTENT_TYPE } from './viewer.js';
import { ViewerGroup } from './viewer-group.js';

/** Options of `mjpegHandler()`. */
export interface MjpegOptions extends JpegOptions {
  /** From 1 to 100; 80 by default. It has no effect on a camera's own JPEG that the other options leave as it is. */
  readonly quality?: number | undefined;
  /** The most pictures to send in a second. By default, every frame. */
  readonly fps?: number | undefined;
}

/**
 * Makes a handler that streams a feed as MJPEG, which an `<img>`, ffmpeg or VLC can show. A frame is encoded at most
 * once for all viewers, and a slow viewer misses frames and slows nobody. The feed is read only while there is a viewer.
 * On a feed from `openFeed()`, viewers stay connected through an outage.
 * A viewer that stops reading but stays connected keeps the camera running, until the server's own timeout ends it.
 *
 * Handlers of one feed that have equal picture options share their encoding. A JPEG that is too damaged to convert is
 * skipped. A frame that cannot become the picture asked for ends the stream, or gives 500 if that has not begun. Methods
 * other than GET and HEAD get 405.
 *
 * Anybody who reaches the handler sees the camera: check access before it.
 *
 * @example
 * ```js
 * createServer(mjpegHandler(feed, { width: 640, fps: 15 })).listen(8080, '127.0.0.1');
 * ```
 * @throws A `TypeError` or `RangeError` if `feed` is no feed, or for a bad option.
 */
export function mjpegHandler(feed: Feed, options: MjpegOptions = {}): FeedHandler {
  checkFeed(feed);
  checkOptions(options, 'The options', [...JPEG_OPTIONS, 'fps']);
  const { fps } = options;
  planConsumer({ fps });
  const encode = encoderOf(feed, options);
  const isPlain = !options.reencode && PICTURE_OPTIONS.every((name) => options[name] === undefined);
  const passThrough = new PassThrough();
  const piecesOf = (frame: Frame): JpegPieces | Promise<JpegPieces> =>
    isPlain && isJpegFormat(frame.pixelFormat) ? passThrough.piecesOf(frame) : encode(frame).then((jpeg) => [jpeg]);
  let group: ViewerGroup | undefined;

  return handlerOf((request, response, signal) => {
    // On a closed feed, HEAD is refused just as GET is.
    if (request.method === 'HEAD' && feed.status.state !== 'closed') {
      return void response.writeHead(200, { 'Content-Type': CONTENT_TYPE }).end();
    }
    if (!group || group.isOver) group = new ViewerGroup(feed, fps, piecesOf);
    group.add(request, response, signal);
  });
}
