import { takenAt } from '../../stream/clock.js';
import type { Frame } from '../../stream/frame.js';
import type { RecordableFrame } from '../types.js';

/** The least time between two frames, which is the unit of Matroska. */
const LEAST_STEP_NS = 1_000_000n;
/** How far back a frame of H.264 or HEVC may lie, since those may be sent out of order. */
const REORDER_NS = 1_000_000_000n;
/** A timestamp this near to the present is taken to be on our clock, and one that leaps further than this is not. */
const NEAR_NS = 5_000_000_000n;

const inSeconds = (nanoseconds: bigint): number => Number(nanoseconds) / 1e9;

/** Places frames in a recording by their timestamps, or by their arrival where those are missing or stand still. */
export class Timeline {
  readonly #isStream: boolean;
  readonly #now: () => bigint;
  /** The timestamp that stands for the start of the recording. */
  #zero: bigint | undefined;
  /** When the first frame was taken, on our clock. Frames that do not come in real time have no such moment. */
  #start: bigint | undefined;
  #latest = 0n;
  #lastArrival = 0n;

  /** A stream's frames are known to come in real time. */
  constructor(isStream: boolean, now: () => bigint = process.hrtime.bigint) {
    this.#isStream = isStream;
    this.#now = now;
  }

  /** Seconds since the first frame. Call it once for each frame, as that arrives. */
  place(frame: Pick<RecordableFrame, 'timestamp' | 'clock'>, mayReorder = false): number {
    const now = this.#now();
    const waited = now - this.#lastArrival;
    this.#lastArrival = now;
    const { timestamp, clock } = frame;
    const isForeign = clock === 'writer' || clock === 'unknown';
    const stamp = timestamp === undefined ? now : this.#isStream ? takenAt(frame as Frame) : timestamp;
    if (this.#zero === undefined) {
      this.#zero = stamp;
      if (this.#isStream || (stamp - now < NEAR_NS && now - stamp < NEAR_NS)) this.#start = stamp;
      return 0;
    }
    let time = stamp - this.#zero;
    const step = time - this.#latest;
    if (mayReorder && step < 0n && time > 0n && -step < REORDER_NS) return inSeconds(time);
    if (step <= 0n || (isForeign && step > waited + NEAR_NS)) {
      time = this.#latest + (waited > LEAST_STEP_NS ? waited : LEAST_STEP_NS);
      if (!this.#isStream) this.#zero = stamp - time;
    }
    this.#latest = time;
    return inSeconds(time);
  }

  /** Where a moment of our clock lies, by default the present. Undefined unless frames have come, in real time. */
  secondsAt(moment = this.#now()): number | undefined {
    return this.#start === undefined ? undefined : inSeconds(moment - this.#start);
  }
}
