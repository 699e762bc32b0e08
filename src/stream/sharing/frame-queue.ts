import type { DeliveredFrame } from '../frame.js';

/** The default limit on a feed's history, and on each consumer's queue. */
export const DEFAULT_BYTES = 256 * 2 ** 20;

/** By its planes, since reading `data` would join those that lie apart. */
const sizeOf = ({ planes }: DeliveredFrame): number => planes.reduce((sum, { data }) => sum + data.length, 0);

/** Frames in order, within a limit on their number and one on their bytes. The oldest give way. */
export class FrameQueue {
  readonly frames: DeliveredFrame[] = [];
  bytes = 0;
  /** How many frames have given way. */
  overflowed = 0;

  constructor(
    private readonly mostFrames: number,
    private readonly mostBytes: number,
  ) {}

  push(frame: DeliveredFrame): void {
    this.frames.push(frame);
    this.bytes += sizeOf(frame);
    while (this.frames.length > this.mostFrames || this.bytes > this.mostBytes) {
      this.shift();
      this.overflowed++;
    }
  }

  shift(): DeliveredFrame | undefined {
    const frame = this.frames.shift();
    if (frame) this.bytes -= sizeOf(frame);
    return frame;
  }

  clear(): void {
    this.frames.length = 0;
    this.bytes = 0;
  }
}
