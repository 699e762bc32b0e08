import type { Frame, FrameStream } from '../../index.js';
import { untilAborted } from '../command.js';
import { counted, tell } from '../terminal.js';
import { FrameClock } from './clock.js';

/** A frame, or the packet that an encoder made of one. */
export interface Recorded {
  readonly data: Uint8Array;
  readonly timestamp: bigint;
}

/** Where a recording goes. Times are seconds from its first frame. */
export interface Destination {
  /** After `'refused'` it takes nothing more. */
  write(frame: Recorded, seconds: number): Promise<'written' | 'damaged' | 'refused'>;
  close(seconds: number): Promise<void>;
}

/** What a recording is made of. */
export interface RecordingPlan {
  readonly count: number;
  /** In seconds. */
  readonly duration: number;
  /** Its signal is the stream's. The duration aborts it too, so that it ends whatever is being waited for. */
  readonly stop: AbortController;
  /** Called once there is a frame, so that a camera that gives none costs nobody an old recording. */
  open(): Promise<Destination>;
  encode?(frames: AsyncIterable<Frame>): AsyncIterable<Recorded>;
}

const STATUS_MS = 500;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Takes frames from a stream until there are enough, the time is up, or it is stopped. */
export class Recording {
  readonly #stream: FrameStream;
  readonly #plan: RecordingPlan;
  readonly #clock = new FrameClock();
  #timer: NodeJS.Timeout | undefined;
  #written = 0;
  #damaged = 0;
  /** When the last frame written was taken, and when the recording was stopped. */
  #seconds = 0;
  #end = 0;

  constructor(stream: FrameStream, plan: RecordingPlan) {
    this.#stream = stream;
    this.#plan = plan;
    plan.stop.signal.addEventListener('abort', () => {
      this.#end = Math.min(this.#clock.elapsed, plan.duration);
    });
  }

  async run(): Promise<void> {
    const redraw = (text: string): unknown => process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`);
    const status = setInterval(() => redraw(this.#status()), STATUS_MS);
    const { open, encode = (frames) => frames, stop } = this.#plan;
    const clock = new FrameClock();
    let destination: Destination | undefined;
    try {
      await untilAborted(stop.signal, async () => {
        for await (const frame of encode(this.#frames())) {
          const seconds = clock.secondsOf(frame.timestamp);
          destination ??= await open();
          const outcome = await destination.write(frame, seconds);
          if (outcome === 'refused') break;
          if (outcome === 'damaged') this.#damaged++;
          else [this.#written, this.#seconds] = [this.#written + 1, seconds];
        }
      });
    } finally {
      clearInterval(status);
      clearTimeout(this.#timer);
      redraw('');
      tell(this.#status());
      // The camera is free while a clip is being finished.
      await this.#stream.close().finally(() => destination?.close(this.#end));
    }
  }

  /** It returns at the stop and does not throw, so that an encoder gives out what it still holds. */
  async *#frames(): AsyncGenerator<Frame> {
    const { count, duration, stop } = this.#plan;
    let taken = 0;
    try {
      for await (const frame of this.#stream) {
        if (this.#clock.secondsOf(frame.timestamp) >= duration) return stop.abort();
        if (taken++ === 0) this.#stopOnTime();
        yield frame;
        if (taken - this.#damaged >= count) return;
      }
    } catch (error) {
      if (error !== stop.signal.reason) throw error;
    }
  }

  #stopOnTime(): void {
    const left = (this.#plan.duration - this.#clock.elapsed) * 1000;
    const check = (): void =>
      this.#clock.elapsed < this.#plan.duration ? this.#stopOnTime() : this.#plan.stop.abort();
    this.#timer = setTimeout(check, Math.min(Math.max(left, 1), LONGEST_TIMER_MS));
  }

  #status(): string {
    const { dropped, damaged } = this.#stream.stats;
    const count = this.#written;
    const rate = this.#seconds > 0 ? `, ${((count - 1) / this.#seconds).toFixed(1)} fps` : '';
    return `${counted(count, 'frame')}${rate}, ${dropped} dropped, ${damaged + this.#damaged} damaged`;
  }
}
