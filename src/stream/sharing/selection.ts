// Which of a broadcast's frames are for one consumer.
import { hasKeyFrame, hasParameterSets, isH26x } from '../../model/bitstream.js';
import type { StreamInfo } from '../../model/format.js';
import { takenAt, toNanoseconds } from '../clock.js';
import type { DeliveredFrame } from '../frame.js';

const USUAL_FPS = 30;

const periodOf = (info: StreamInfo | null): number => 1000 / (info?.fps ?? USUAL_FPS);

/** Whether a frame is of use without those before it. Parameter sets mark the key frames of H.264 that are not IDR. */
function standsAlone({ pixelFormat, data }: DeliveredFrame): boolean {
  return !isH26x(pixelFormat) || hasKeyFrame(pixelFormat, data) || hasParameterSets(pixelFormat, data);
}

/** Lets through frames at a lower rate, by when they were taken. */
export class RateLimit {
  readonly #period: number;
  #due = -Infinity;

  constructor(fps: number) {
    this.#period = 1000 / fps;
  }

  /** A frame may be early by half a period of the camera, or jitter would cost every frame that is just on time. */
  isDue(frame: DeliveredFrame, info: StreamInfo | null): boolean {
    if (Number(takenAt(frame)) / 1e6 < this.#due - Math.min(this.#period, periodOf(info)) / 2) return false;
    return this.#period <= periodOf(info) || standsAlone(frame);
  }

  /** Keeps to its schedule, unless that is a whole period behind. */
  take(frame: DeliveredFrame): void {
    const time = Number(takenAt(frame)) / 1e6;
    this.#due = (time - this.#due < this.#period ? this.#due : time) + this.#period;
  }
}

/**
 * The frames that had piled up in the driver when a consumer came, which others may still want. There can be no more
 * of them than there are buffers, whatever their timestamps say.
 */
export class Backlog {
  readonly #since = process.hrtime.bigint();
  readonly #period: bigint;
  readonly #wasPaused: boolean;
  #left: number;

  constructor(info: StreamInfo, wasPaused: boolean) {
    this.#period = toNanoseconds(periodOf(info));
    this.#left = info.buffers;
    this.#wasPaused = wasPaused;
  }

  /** Call it once for each frame, until it says no. */
  includes(frame: DeliveredFrame): boolean {
    if (this.#left-- <= 0 || frame.clock === 'writer') return false;
    if (frame.clock === 'monotonic') return frame.timestamp < this.#since - this.#period;
    // Without the driver's time, they are those that come at once after a pause.
    return this.#wasPaused && takenAt(frame) < this.#since + this.#period;
  }
}
