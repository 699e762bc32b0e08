import type { Feed } from '../device/feed.js';
import type { Size } from '../model/size.js';
import type { Frame } from '../stream/frame.js';
import { Meter } from './meter.js';
import { sizeOf } from './pictures.js';
import type { PictureReport } from './protocol.js';

export interface NumberedFrame {
  /** It rises for as long as the server runs, unlike a frame's `sequence`. */
  readonly number: number;
  readonly frame: Frame;
}

/** Reads a feed, and keeps its newest frame and its figures for viewers to ask for. */
export class FrameReader {
  newest: NumberedFrame | undefined;
  /** That of the last picture. */
  size: Size | null = null;
  #encodings: Promise<unknown>[] = [];
  #count = 0;
  #meter = new Meter();
  #dropped = 0;
  #feed: Feed | undefined;
  #reading: AbortController | undefined;

  constructor(private readonly onFrame: (isResized: boolean) => void) {}

  get figures(): Pick<PictureReport, 'fps' | 'dropped'> {
    return { fps: this.#meter.perSecond, dropped: this.#dropped };
  }

  /** Keeps the newest frame until `encoding` is done, so that viewers who come meanwhile share it and start no other. */
  holdFor<T>(encoding: Promise<T>): Promise<T> {
    this.#encodings.push(encoding);
    return encoding;
  }

  /** Reads `feed` from now on, or stops if there is none. */
  follow(feed: Feed | undefined): void {
    if (feed === this.#feed) return;
    this.#feed = feed;
    this.#reading?.abort();
    this.#reading = new AbortController();
    this.#meter = new Meter();
    this.newest = undefined;
    // Whatever ends the loop shows in the feed's status.
    if (feed) this.#read(feed, this.#reading.signal).catch(() => {});
  }

  async #read(feed: Feed, signal: AbortSignal): Promise<void> {
    const frames = feed.frames({ signal });
    for await (const frame of frames) {
      await Promise.allSettled(this.#encodings.splice(0));
      if (signal.aborted || feed.status.state !== 'live') continue;
      const { delivered, skipped, dropped, damaged } = frames.stats;
      this.#meter.record(delivered + skipped);
      this.#dropped = dropped + damaged;
      this.newest = { number: ++this.#count, frame };
      const { width, height } = sizeOf(frame);
      const isResized = width !== this.size?.width || height !== this.size.height;
      this.size = { width, height };
      this.onFrame(isResized);
    }
  }
}
