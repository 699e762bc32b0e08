import type { Format, Scan, StreamInfo } from '../model/format.js';
import type { Handle } from '../sys/seam.js';
import type { DeliveredFrame } from './frame.js';

/** A format that has been set, and what a stream needs to know about it. */
export interface Mode extends Pick<StreamInfo, 'format' | 'timePerFrame' | 'fps'> {
  /** Whether every frame is an uncompressed picture, and so has a known size. */
  readonly isRaw: boolean;
  readonly scan?: Scan;
}

/** A running stream's hold on a device. */
export interface Running {
  readonly info: StreamInfo;
  /** The descriptor to wait on. */
  readonly handle: Handle;
  stop(): Promise<void>;
}

/** Counts of what became of a stream's frames. */
export interface StreamStats {
  delivered: number;
  /** Lost by the driver: gaps in the sequence. */
  dropped: number;
  /** Flagged as errors, empty or cut short. */
  damaged: number;
  /** Passed over by `latest`. */
  skipped: number;
}

/** What those who share a stream want of it. A feed reads ahead of them, so its wait is not yet theirs. */
export interface Demand {
  /** Whether the next read behaves as with `latest`. */
  readonly skipsAhead: boolean;
  /** When the longest of their waits began, by `performance.now()`, or `Infinity` if none waits. */
  readonly waitingSince: number;
  /** Whether anybody wants the next frame. */
  readonly isWanted: boolean;
}

/** What a capture stream asks of any source of frames. */
export interface Delivery {
  readonly latest: boolean;
  readonly includeDamaged: boolean;
  /** Whether the reader judges JPEG frames itself, as a snapshot does. */
  readonly keepsCutJpeg: boolean;
  readonly stats: StreamStats;
}

export interface FrameSource extends Running {
  /** Called when a reader starts to wait. It may give a frame at once. */
  ask(): DeliveredFrame | undefined;
  /** Called when the descriptor is ready. */
  take(): DeliveredFrame | undefined;
  /** How many buffers it has taken from the driver, delivered or not. */
  readonly progress: number;
  /** What was wrong with the last damaged frame, as words that follow "the last". */
  readonly damage: string;
}

export const CUT_JPEG = 'was a JPEG that is cut short';

export const tooShort = (length: number, least: number): string => `had ${length} bytes where a frame needs ${least}`;

/** Milliseconds after which a frame that waited is too old for `latest`: two frame periods, or 100 if that is more. */
export function staleAfter(fps: number | null): number {
  return Math.max(100, 2000 / (fps ?? Infinity));
}

export function describeStream(
  { format, timePerFrame, fps, scan }: Mode,
  memory: StreamInfo['memory'],
  buffers: number,
): StreamInfo {
  return { format: structuredClone<Format>(format), timePerFrame, fps, memory, buffers, ...scan };
}
