import { isH26x } from '../../model/bitstream.js';
import { isWholeJpeg, startsAsJpeg } from '../../model/jpeg.js';
import { isJpegFormat } from '../../model/pixel-formats.js';
import type { Sample } from '../destination.js';
import type { RecordableFrame } from '../types.js';
import { bytesOf, guessFormat } from './frames.js';
import { KeyFrameGate } from './key-frames.js';

/** Why a frame is not recorded. */
export type SkipReason = 'damaged' | 'skipped' | 'headers';

/** Decides which frames can be shown. */
export class FrameFilter {
  damaged = 0;
  skipped = 0;
  readonly #isBare: boolean;
  #pixelFormat = '';
  #gate: KeyFrameGate | undefined;
  #sequence = 0;

  /** Bare frames need not be pictures, so there it passes what is flagged, or is not what its format says. */
  constructor(isBare: boolean) {
    this.#isBare = isBare;
  }

  admit(frame: RecordableFrame): Omit<Sample, 'seconds'> | SkipReason {
    const verdict = this.#judge(frame);
    if (verdict === 'damaged' || verdict === 'skipped') this[verdict]++;
    if (verdict === 'damaged') this.#gate?.noteGap();
    return verdict;
  }

  #judge(frame: RecordableFrame): Omit<Sample, 'seconds'> | SkipReason {
    const data = bytesOf(frame);
    const pixelFormat = this.#follow(frame, data);
    const whole = { frame, pixelFormat, data, isKey: true };
    const suspect = this.#isBare ? whole : 'damaged';
    if (data.length === 0) return 'damaged';
    if (frame.flags?.includes('ERROR')) return suspect;
    if (isJpegFormat(pixelFormat)) return isWholeJpeg(data) ? whole : startsAsJpeg(data) ? 'damaged' : suspect;
    // An encoder's packets do not name their codec, which shows only at a key frame.
    if (!pixelFormat && !this.#isBare && data[0] === 0 && data[1] === 0 && !frame.width) return 'skipped';
    const packet = this.#gate?.admit(data) ?? whole;
    if (packet === 'damaged') return suspect;
    return typeof packet === 'string' ? packet : { ...whole, ...packet };
  }

  /** Notes the frame's format, and whether its stream has lost frames or started again. */
  #follow(frame: RecordableFrame, data: Uint8Array): string {
    const known = this.#gate ? this.#pixelFormat : undefined;
    const pixelFormat = frame.pixelFormat ?? known ?? guessFormat(frame, data) ?? this.#pixelFormat;
    if (pixelFormat !== this.#pixelFormat) {
      this.#gate = isH26x(pixelFormat) ? new KeyFrameGate(pixelFormat, !this.#isBare) : undefined;
    }
    const { sequence = 0 } = frame;
    if (sequence < this.#sequence) this.#gate?.restart();
    if (sequence > this.#sequence + 1) this.#gate?.noteGap();
    [this.#pixelFormat, this.#sequence] = [pixelFormat, sequence];
    return pixelFormat;
  }
}
