import type { OwnedBytes } from '../model/bytes.js';
import type { Format, PictureFormat, Scan } from '../model/format.js';
import { markReleased } from '../model/ownership.js';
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
export interface Plane<Bytes extends Uint8Array = Uint8Array> {
  readonly data: Bytes;
  /** Bytes from the start of one row to the next, which may be more than the picture needs. 0 if compressed. */
  readonly stride: number;
  /** With dmabufs: the descriptor that holds this plane, and where in it `data` starts. */
  readonly dmabuf?: { readonly fd: number; readonly offset: number };
}

/**
 * Where a timestamp comes from. The first two are on the clock of `process.hrtime.bigint()`.
 * - `'monotonic'`: the driver.
 * - `'arrival'`: the moment the frame reached this process, as the driver's was missing or stood still.
 * - `'writer'`: the program that wrote the frame, which may give any time.
 * - `'unknown'`: the driver, but too far from the present to be on the clock that it claims.
 */
export type FrameClock = 'monotonic' | 'arrival' | 'writer' | 'unknown';

/** One picture, or one block of metadata or samples. */
export interface Frame extends Readonly<PictureFormat>, Scan {
  /** Exactly the payload: every plane, one after another. */
  readonly data: Uint8Array;
  readonly planes: readonly Plane[];
  /** The driver's count of frames. A gap means that it dropped some. */
  readonly sequence: number;
  /** In nanoseconds, on the clock that `clock` names. */
  readonly timestamp: bigint;
  readonly clock?: FrameClock;
  /** `'ERROR'` marks a damaged frame, which only `includeDamaged` delivers. */
  readonly flags: readonly NameOf<typeof bufferFlags>[];
  /** True once the buffer that a zero-copy frame shows has gone back to the driver. Never true of a copy. */
  readonly released?: boolean;
  /** Gives a zero-copy or dmabuf frame's buffer back to the driver early. Otherwise it does nothing. */
  release(): void;
}

/** A frame as a stream gives it: it always names its clock, and its bytes go into a `Blob` or a `Response`. */
export interface DeliveredFrame extends Frame {
  readonly data: OwnedBytes;
  readonly planes: readonly Plane<OwnedBytes>[];
  readonly clock: FrameClock;
}

export type FrameFacts = Pick<Frame, 'planes' | 'field' | 'sequence' | 'timestamp' | 'flags' | 'clock'>;

/** The `dmabuf` of each plane whose buffer has gone back to its driver: its descriptor now holds another picture, or is closed. */
export const spentDmabufs = new WeakSet<object>();

/** Whoever keeps a frame's buffer out of the driver's hands. */
export interface Holder {
  release(frame: Frame): void;
  /** Whether the frame's bytes are no longer its own. */
  isStale(frame: Frame): boolean;
}

/** Its fields are all its own and plain, so a frame can be spread or sent to a worker. */
export class CapturedFrame implements DeliveredFrame {
  declare readonly data: DeliveredFrame['data'];
  declare readonly planes: DeliveredFrame['planes'];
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
  declare readonly clock: FrameClock;
  declare readonly flags: Frame['flags'];
  readonly #holder: Holder | undefined;

  /** Without `data`, the planes lie apart, and are joined only if someone asks. */
  constructor(format: Format, facts: FrameFacts, data?: Uint8Array, holder?: Holder) {
    if (data) this.data = data as DeliveredFrame['data'];
    else joinOnDemand(this);
    this.planes = facts.planes as DeliveredFrame['planes'];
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
    this.clock = facts.clock ?? 'arrival';
    this.flags = facts.flags;
    this.#holder = holder;
  }

  get released(): boolean {
    return this.#holder?.isStale(this) ?? false;
  }

  release(): void {
    this.#holder?.release(this);
  }
}

/** Apart from the constructor, where a closure would cost every frame an allocation. */
function joinOnDemand(frame: Frame): void {
  let whole: Uint8Array | undefined;
  const get = (): Uint8Array => {
    if (whole) return whole;
    whole = joined(frame.planes);
    if (frame.released) markReleased(whole);
    return whole;
  };
  Object.defineProperty(frame, 'data', { get, enumerable: true });
}

export function joined(planes: readonly Pick<Plane, 'data'>[]): OwnedBytes {
  const whole = new Uint8Array(planes.reduce((sum, { data }) => sum + data.length, 0));
  let end = 0;
  for (const { data } of planes) {
    whole.set(data, end);
    end += data.length;
  }
  return whole;
}
