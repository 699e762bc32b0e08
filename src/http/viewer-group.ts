import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Feed } from '../device/feed.js';
import { isJpegFormat } from '../model/pixel-formats.js';
import type { FrameStream } from '../stream/capture.js';
import type { Frame } from '../stream/frame.js';
import type { JpegPieces } from './pass-through.js';
import { Viewer } from './viewer.js';

/** A JPEG can be damaged inside. This many in a row that cannot be converted are a fault that will not pass. */
const MAX_FAILURES = 30;

/** The viewers of one handler, from the first to come until the last has left. They share one consumer of the feed. */
export class ViewerGroup {
  /** Once it is over, a new viewer needs a new group. */
  isOver = false;
  readonly #viewers = new Set<Viewer>();
  readonly #frames: FrameStream;
  readonly #stopListening: () => void;
  #newest: JpegPieces | undefined;
  #failures = 0;

  constructor(
    private readonly feed: Feed,
    fps: number | undefined,
    private readonly piecesOf: (frame: Frame) => JpegPieces | Promise<JpegPieces>,
  ) {
    this.#frames = feed.frames({ fps });
    this.#stopListening = feed.onStatus(() => this.#noteOutage());
  }

  /** The viewer stays until `signal` aborts. */
  add(request: IncomingMessage, response: ServerResponse, signal: AbortSignal): void {
    const viewer = new Viewer(request, response, this.#serve);
    signal.addEventListener('abort', () => {
      if (this.#viewers.delete(viewer) && this.#viewers.size === 0) this.#end();
    });
    this.#viewers.add(viewer);
    if (this.#viewers.size > 1) this.#serve(viewer);
    else this.#run().catch((error) => this.#end(503, error));
    this.#noteOutage();
  }

  /** Only a feed that opens its camera itself comes back from an outage. Any other is about to end its viewers. */
  #noteOutage(): void {
    const { error, state } = this.feed.status;
    if (!error || state === 'closed' || !('device' in this.feed)) return;
    this.#newest = undefined;
    for (const viewer of this.#viewers) viewer.confirm();
  }

  readonly #serve = (viewer: Viewer): void => {
    if (this.#newest) viewer.offer(this.#newest);
  };

  async #run(): Promise<void> {
    for await (const frame of this.#frames) {
      try {
        // Nothing is encoded while every viewer is stalled.
        if (this.#isAnyReady()) this.#send(await this.piecesOf(frame));
        else this.#newest = undefined;
      } catch (error) {
        if (!isJpegFormat(frame.pixelFormat) || ++this.#failures === MAX_FAILURES) this.#end(500, error);
      }
    }
    this.#end();
  }

  #isAnyReady(): boolean {
    for (const viewer of this.#viewers) if (viewer.isReady) return true;
    return false;
  }

  #send(jpeg: JpegPieces): void {
    this.#failures = 0;
    this.#newest = jpeg;
    for (const viewer of this.#viewers) viewer.offer(jpeg);
  }

  #end(status = 503, reason: unknown = 'The feed has been closed'): void {
    this.isOver = true;
    this.#newest = undefined;
    for (const viewer of this.#viewers) viewer.end(status, reason);
    this.#viewers.clear();
    this.#stopListening();
    void this.#frames.close();
  }
}
