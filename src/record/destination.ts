// What passes between a recording and the file that it writes.
import type { PictureHeader } from '../model/h26x/picture-header.js';
import type { WriteOutcome } from './files/byte-writer.js';
import type { RecordableFrame, RecordingReport } from './types.js';

/** A frame that has been checked and can be decoded, with its place in the recording. */
export interface Sample {
  readonly frame: RecordableFrame;
  /** The frame's own, or else what its bytes show; empty if neither tells. */
  readonly pixelFormat: string;
  /** The frame's bytes, after any headers that it needs and that came earlier. */
  readonly data: Uint8Array;
  readonly isKey: boolean;
  /** Of H.264 or HEVC whose headers could be read. */
  readonly header?: PictureHeader | undefined;
  /** The packets that a decoder needs before this first frame, and does not show. */
  readonly runUp?: readonly Uint8Array[];
  /** Since the first frame. */
  readonly seconds: number;
}

/** What a file holds. */
export type Contents = Pick<RecordingReport, 'frames' | 'duration' | 'width' | 'height'>;

export const NO_CONTENTS: Contents = { frames: 0, duration: 0, width: 0, height: 0 };

/** What a destination is told when it is opened, which is at the first frame. */
export interface DestinationContext {
  /** The rate that the frames are meant to have, if anything tells it. */
  readonly fps: number | undefined;
  /** Once it aborts, no write waits long. */
  readonly stop: AbortSignal;
  /** Tells that a FIFO has no reader yet. */
  onWait(): void;
  /** Tells of a failure between two writes. `close()` then throws it. */
  onFailure(): void;
}

/** A file that is being recorded. */
export interface Destination {
  readonly contents: Contents;
  /** How many of the frames that were written turned out not to reach the file. */
  readonly lost?: number;
  /** How many came faster than the file's rate allows, and were left out. */
  readonly surplus?: number;
  /** It has no more need of the sample's bytes once it has resolved. */
  write(sample: Sample): Promise<WriteOutcome>;
  /** With `endSeconds`, the last picture stays up until then. */
  close(endSeconds?: number): Promise<void>;
}
