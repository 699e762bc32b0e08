import type { EncoderOptions } from '../codec/index.js';
import type { Feed } from '../device/feed.js';
import type { ImageFrame } from '../image/types.js';
import type { Scan } from '../model/format.js';
import type { Size } from '../model/size.js';
import type { Frame } from '../stream/frame.js';

/**
 * A frame from a stream, a packet from an encoder, pixels from `v4l2-ffi/image`, or one made by hand. A raw frame needs
 * its `width`, `height` and `pixelFormat`. JPEG, H.264 and HEVC need only `data`, with one frame in each. A frame
 * with no `timestamp` is timed as it arrives.
 */
export interface RecordableFrame
  extends Partial<Omit<ImageFrame, 'data'>>,
    Partial<Pick<Frame, 'timestamp' | 'clock' | 'sequence' | 'flags'>>,
    Scan {
  readonly data: Uint8Array | Uint8ClampedArray;
}

/** What can be recorded. */
export type RecordSource = Feed | AsyncIterable<RecordableFrame> | Iterable<RecordableFrame>;

/** Which hardware encoder to use, and how. The size, format and rate come from the frames. */
export type EncodeSettings = Pick<EncoderOptions, 'codec' | 'path' | 'bitrate' | 'keyFrameInterval'>;

/** Options of `record()`. Without `count`, `duration` or `signal`, it runs until its source ends. */
export interface RecordOptions {
  /** Stops after this many frames. */
  count?: number;
  /** Stops after this many milliseconds, counted from the first frame that can be shown. `before` adds to it. */
  duration?: number;
  /**
   * Starts this many milliseconds before the call, from the `history` of a feed. A camera's H.264 or HEVC starts at the
   * key frame before that, if the history holds it.
   */
  before?: number;
  /** Plays the frames at this rate, whenever they were taken. `duration` is still the time that the recording takes. */
  fps?: number;
  /** Stops the recording and finishes the file. The call rejects only if no frame had come yet. */
  signal?: AbortSignal;
  /**
   * Milliseconds that may pass without a frame that can be recorded, or `Infinity`. By default damaged frames may come
   * for 5 seconds, a key frame may take 30, and silence is left to the source's own timeout. If a feed's camera is away
   * at the start, a recording with a `duration` waits that long for it, and at least 5 seconds.
   */
  timeout?: number;
  /**
   * Blends the two fields of interlaced frames, for players that do not. By default a clip that ffmpeg encodes in H.264
   * keeps both, and any other is deinterlaced. A camera's own H.264 or HEVC is copied as it is.
   */
  deinterlace?: boolean;
  /** Compresses with a hardware encoder. H.264, HEVC and JPEG can go into a clip, and any codec can be written bare. */
  encode?: EncodeSettings;
  /** Writes the bytes of the frames as they are, whatever the file's name says. */
  bare?: boolean;
  /** Called at each change of state, twice a second, and last with `'ended'`, also when it fails after its checks. */
  onProgress?: (progress: RecordingProgress) => void;
}

/** What a recording is doing. `'finishing'` is the time that ffmpeg takes after the last frame. */
export type RecordingState =
  'starting' | 'waiting-for-key-frame' | 'waiting-for-reader' | 'recording' | 'finishing' | 'ended';

/** Why a recording ended: an option, the end of its source, or the program that reads its pipe. */
export type RecordingEnd = 'count' | 'duration' | 'signal' | 'source' | 'reader-left' | 'reader-stalled';

/** What the file holds, and what was lost on the way to it. */
export interface RecordingReport {
  /** The frames in the file. A clip's last picture is there twice if it had to fill a gap at the end. */
  readonly frames: number;
  /** How long the file plays, in milliseconds. */
  readonly duration: number;
  /** The size of its pictures; 0 while that is not known. */
  readonly width: number;
  readonly height: number;
  /** Frames that the driver lost. */
  readonly dropped: number;
  /** Frames that were flagged, cut short or could not be decoded. */
  readonly damaged: number;
  /** Frames that the source passed over, that came while a key frame was awaited, or too fast for an AVI file's rate. */
  readonly skipped: number;
  /** Null until the recording is over, and after a failure. */
  readonly endedBy: RecordingEnd | null;
}

/** A recording so far. A clip's figures lag by a second or two, as they are read from the file. */
export interface RecordingProgress extends RecordingReport {
  readonly state: RecordingState;
  /** The size of the first frame, once it has come. That of a JPEG may differ from its stream's format. */
  readonly sourceSize: Size | null;
}
