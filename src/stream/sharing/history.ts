import { takenAt, toNanoseconds } from '../clock.js';
import type { DeliveredFrame } from '../frame.js';
import type { BroadcastMember } from './broadcast.js';
import { FrameQueue } from './frame-queue.js';

/** The last moments of a feed. It is a member of each broadcast, and so keeps the camera streaming. */
export class History implements BroadcastMember {
  readonly collects = true;
  readonly queue: FrameQueue;
  readonly waitingSince: number;
  readonly #span: bigint;

  /** With `waits`, a silent camera times out though no consumer waits. That suits a feed that then starts it again. */
  constructor(
    readonly milliseconds: number,
    bytes: number,
    waits: boolean,
  ) {
    this.queue = new FrameQueue(Infinity, bytes);
    this.waitingSince = waits ? 0 : Infinity;
    this.#span = toNanoseconds(milliseconds);
  }

  offer({ value }: IteratorYieldResult<DeliveredFrame>): boolean {
    this.#forgetBefore(takenAt(value) - this.#span);
    this.queue.push(value);
    return true;
  }

  /** What it holds outlasts the stream. */
  end(): void {}

  /** The frames from a moment on, oldest first. */
  since(moment: bigint): DeliveredFrame[] {
    this.#forgetBefore(process.hrtime.bigint() - this.#span);
    return this.queue.frames.filter((frame) => takenAt(frame) >= moment);
  }

  #forgetBefore(moment: bigint): void {
    const { queue } = this;
    while (queue.frames[0] && takenAt(queue.frames[0]) < moment) queue.shift();
  }
}
