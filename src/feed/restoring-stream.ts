import type { StreamInfo } from '../model/format.js';
import type { FrameStream } from '../stream/capture.js';
import { ClosableIterator, type Step } from '../stream/closable.js';
import type { DeliveredFrame } from '../stream/frame.js';
import type { StreamStats } from '../stream/source.js';

/**
 * A stream that writes the settings again once it runs, since some cameras forget them at `STREAMON`. Reading them
 * back would not tell, because uvcvideo answers from a cache. Frames from before the write count as skipped.
 */
export class RestoringStream extends ClosableIterator<DeliveredFrame> implements FrameStream {
  readonly #stream: FrameStream;
  readonly #restore: () => Promise<unknown>;
  #restoring: Promise<void> | undefined;
  #restoredAt = 0n;
  /** How many more frames can be from before the write. It is a count, since timestamps can be on another clock. */
  #mayBeEarly = Infinity;
  #skipped = 0;
  #isClosed = false;

  constructor(stream: FrameStream, restore: () => Promise<unknown>) {
    super();
    this.#stream = stream;
    this.#restore = restore;
  }

  get stats(): StreamStats {
    const { stats } = this.#stream;
    return { ...stats, delivered: stats.delivered - this.#skipped, skipped: stats.skipped + this.#skipped };
  }

  async start(): Promise<StreamInfo> {
    await this.#restored();
    return this.#stream.start();
  }

  next(): Promise<Step<DeliveredFrame>> {
    return this.#mayBeEarly > 0 ? this.#firstRestored() : this.#stream.next();
  }

  close(): Promise<void> {
    this.#isClosed = true;
    return this.#stream.close();
  }

  /** A failure goes to the first caller alone, as that of a plain stream does. */
  #restored(): Promise<void> {
    if (this.#restoring) return this.#restoring;
    const work = this.#startAndRestore();
    this.#restoring = work.catch(() => {});
    return work;
  }

  async #startAndRestore(): Promise<void> {
    try {
      const { buffers } = await this.#stream.start();
      await this.#restore();
      this.#restoredAt = process.hrtime.bigint();
      this.#mayBeEarly = buffers + 1;
    } catch (error) {
      if (this.#isClosed) return;
      await this.close();
      throw error;
    }
  }

  async #firstRestored(): Promise<Step<DeliveredFrame>> {
    await this.#restored();
    for (;;) {
      const step = await this.#stream.next();
      if (step.done) return step;
      if (step.value.timestamp >= this.#restoredAt) this.#mayBeEarly = 0;
      if (this.#mayBeEarly === 0) return step;
      this.#mayBeEarly--;
      this.#skipped++;
    }
  }
}
