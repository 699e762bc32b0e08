import { type NameOf, namesOf } from '../uapi/names.js';
import * as colour from '../uapi/videodev2/colour.js';
import * as common from '../uapi/videodev2/common.js';
import * as formats from '../uapi/videodev2/formats.js';

export const bufferTypes = namesOf(common, 'V4L2_BUF_TYPE_');
export const fields = namesOf(common, 'V4L2_FIELD_');
export const colorspaces = namesOf(colour, 'V4L2_COLORSPACE_', 'ADOBERGB');
export const ycbcrEncodings = namesOf(colour, 'V4L2_YCBCR_ENC_');
export const quantizations = namesOf(colour, 'V4L2_QUANTIZATION_');
export const transferFunctions = namesOf(colour, 'V4L2_XFER_FUNC_', 'ADOBERGB');
export const pixelFlags = namesOf(formats, 'V4L2_PIX_FMT_FLAG_');

/** What a queue carries, and in which direction. */
export type BufferType = NameOf<typeof bufferTypes>;

/** A fraction as the driver gave it, not reduced: compare two by value. */
export interface Fraction {
  numerator: number;
  denominator: number;
}

/** What the bytes of a picture mean. `'DEFAULT'` stands for what the colorspace implies. */
export interface PictureFormat {
  width: number;
  height: number;
  /** A four-character code such as `'YUYV'`, with any trailing space. */
  pixelFormat: string;
  field: NameOf<typeof fields>;
  colorspace: NameOf<typeof colorspaces>;
  ycbcrEncoding: NameOf<typeof ycbcrEncodings>;
  quantization: NameOf<typeof quantizations>;
  transferFunction: NameOf<typeof transferFunctions>;
}

/** The format of a queue, for any number of planes. Where there is no picture, as in SDR, the size is 0 by 0. */
export interface Format extends PictureFormat {
  type: BufferType;
  /** One entry for each separate block of memory: one for `NV12`, two for `NM12`. Both numbers count bytes. */
  planes: { stride: number; size: number }[];
  flags: NameOf<typeof pixelFlags>[];
  /** On a raw VBI node: how lines are sampled, and which lines of each field. */
  vbi?: { samplingRate: number; offset: number; start: number[]; count: number[]; flags: number };
  /** On a sliced VBI node: the `V4L2_SLICED_` bits of all services, and of each line of each field. */
  slicedVbi?: { services: number; lines: number[][] };
}

/** What the signal of a TV or HDMI input adds to a picture. Other inputs have neither property. */
export interface Scan {
  /** A pixel's width over its height, after any scaling: 59/54 for PAL at 720x576. */
  readonly pixelAspect?: Readonly<Fraction>;
  /** The earlier field of an `'INTERLACED'` frame, which depends on the TV standard. */
  readonly firstField?: 'TOP' | 'BOTTOM';
}

/** What the driver chose for a stream. */
export interface StreamInfo extends Scan {
  format: Format;
  /** Null where the driver does not tell. */
  timePerFrame: Fraction | null;
  fps: number | null;
  memory: MemoryKind;
  /** How many buffers the driver granted. */
  buffers: number;
}

/** How frames travel between the driver and the process. */
export type MemoryKind = 'mmap' | 'userptr' | 'dmabuf' | 'read';

/** Bytes of a whole picture for each byte of its luma, in formats that keep the chroma after it in the same block. */
const planarRatios: Readonly<Record<string, number>> = {
  ...{ NV12: 1.5, NV21: 1.5, YU12: 1.5, YV12: 1.5, '411P': 1.5 },
  ...{ NV16: 2, NV61: 2, '422P': 2, NV24: 3, NV42: 3 },
};

/** The fewest bytes that each plane of a whole raw frame has. A driver's own `size` may include padding. */
export function leastPlaneSizes({ planes, height, pixelFormat }: Format): number[] {
  return planes.map(({ stride, size }, index) => {
    const rows = index === 0 ? height * (planarRatios[pixelFormat] ?? 1) : Math.floor(height / 2);
    return Math.max(1, Math.min(size, Math.floor(stride * rows)));
  });
}
