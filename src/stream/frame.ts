import type { Format, Picture } from '../model/format.js';
import { type NameOf, namesOf } from '../uapi/names.js';
import * as buffers from '../uapi/videodev2/buffers.js';

export const bufferFlags = namesOf(
  buffers,
  'V4L2_BUF_FLAG_',
  'TIMESTAMP_MASK',
  'TIMESTAMP_UNKNOWN',
  'TSTAMP_SRC_MASK',
  'TSTAMP_SRC_EOF',
);

/** One separate block of a frame's memory. */
export interface Plane {
  readonly data: Uint8Array;
  /** Bytes from the start of one row to the next, which may be more than the picture needs. 0 if compressed. */
  readonly stride: number;
  /** With dmabufs: the descriptor that holds this plane, and where in it `data` starts. */
  readonly dmabuf?: { readonly fd: number; readonly offset: number };
}

/** One picture, or one block of metadata or samples. */
export interface Frame extends Readonly<Picture> {
  /** Exactly the payload: every plane, one after another. */
  readonly data: Uint8Array;
  readonly planes: readonly Plane[];
  /** The driver's count of frames. A gap means that it dropped some. */
  readonly sequence: number;
  /** In nanoseconds, on the clock of `process.hrtime.bigint()`. */
  readonly timestamp: bigint;
  /** `'ERROR'` marks a damaged frame, which only `includeDamaged` delivers. */
  readonly flags: readonly NameOf<typeof bufferFlags>[];
  /** Gives a zero-copy or dmabuf frame's buffer back to the driver early. Otherwise it does nothing. */
  release(): void;
}

export type FrameFacts = Pick<Frame, 'planes' | 'field' | 'sequence' | 'timestamp' | 'flags'>;

/** Its fields are all its own and plain, so a frame can be spread or sent to a worker. */
export class CapturedFrame implements Frame {
  declare readonly data: Uint8Array;
  declare readonly planes: Frame['planes'];
  declare readonly width: number;
  declare readonly height: number;
  declare readonly pixelFormat: string;
  declare readonly field: Frame['field'];
  declare readonly colorspace: Frame['colorspace'];
  declare readonly ycbcrEncoding: Frame['ycbcrEncoding'];
  declare readonly quantization: Frame['quantization'];
  declare readonly transferFunction: Frame['transferFunction'];
  declare readonly sequence: number;
  declare readonly timestamp: bigint;
  declare readonly flags: Frame['flags'];
  readonly #release: ((frame: Frame) => void) | undefined;

  /** Without `data`, the planes lie apart, and are joined only if someone asks. */
  constructor(format: Format, facts: FrameFacts, data?: Uint8Array, release?: (frame: Frame) => void) {
    if (data) {
      this.data = data;
    } else {
      const get = (): Uint8Array => (data ??= joined(facts.planes));
      Object.defineProperty(this, 'data', { get, enumerable: true });
    }
    this.planes = facts.planes;
    this.width = format.width;
    this.height = format.height;
    this.pixelFormat = format.pixelFormat;
    this.field = facts.field;
    this.colorspace = format.colorspace;
    this.ycbcrEncoding = format.ycbcrEncoding;
    this.quantization = format.quantization;
    this.transferFunction = format.transferFunction;
    this.sequence = facts.sequence;
    this.timestamp = facts.timestamp;
    this.flags = facts.flags;
    this.#release = release;
  }

  release(): void {
    this.#release?.(this);
  }
}

export function joined(planes: readonly Pick<Plane, 'data'>[]): Uint8Array {
  const whole = new Uint8Array(planes.reduce((sum, { data }) => sum + data.length, 0));
  let end = 0;
  for (const { data } of planes) {
    whole.set(data, end);
    end += data.length;
  }
  return whole;
}
