import { type BufferType, bufferTypes, type Fraction } from '../../model/format.js';
import { sameValue } from '../../model/fraction.js';
import type { Size, SteppedRange } from '../../model/size.js';
import type { Channel } from '../../sys/channel.js';
import { type NameOf, namesOf } from '../../uapi/names.js';
import * as uapi from '../../uapi/videodev2/formats.js';
import { fourccName } from '../../uapi/videodev2/fourcc.js';
import {
  V4L2_FRMIVAL_TYPE_CONTINUOUS,
  V4L2_FRMIVAL_TYPE_DISCRETE,
  V4L2_FRMSIZE_TYPE_CONTINUOUS,
  V4L2_FRMSIZE_TYPE_DISCRETE,
} from '../../uapi/videodev2/frame-sizes.js';
import { VIDIOC_ENUM_FMT, VIDIOC_ENUM_FRAMEINTERVALS, VIDIOC_ENUM_FRAMESIZES } from '../../uapi/videodev2/ioctls.js';
import { enumerate } from '../enumerate.js';

export const formatFlags = namesOf(uapi, 'V4L2_FMT_FLAG_', 'CSC_HSV_ENC');

/** One of the formats that a node offers. */
export interface FormatInfo {
  index: number;
  type: BufferType;
  pixelFormat: string;
  description: string;
  flags: NameOf<typeof formatFlags>[];
}

/** The sizes of a format: a list, which is empty where the driver does not tell, or one range. */
export type FrameSizes = { type: 'DISCRETE'; sizes: Size[] } | SteppedRange<Size>;

/** Seconds from one frame to the next: a list, which is empty where the driver does not tell, or one range. */
export type FrameIntervals = { type: 'DISCRETE'; intervals: Fraction[] } | SteppedRange<Fraction>;

export function listFormats(channel: Channel, type: BufferType, mbusCode = 0): Promise<FormatInfo[]> {
  return enumerate(async (index) => {
    const entry = await channel.callQuickly(VIDIOC_ENUM_FMT, {
      index,
      type: bufferTypes.value(type, 'type'),
      mbus_code: mbusCode,
    });
    const { pixelformat, description, flags } = entry;
    return { index, type, pixelFormat: fourccName(pixelformat), description, flags: formatFlags.flags(flags) };
  });
}

/** The discrete entries of a list, or its range, which is the only entry where there is one. */
async function listOrRange<T extends object>(
  entryAt: (index: number) => Promise<T | SteppedRange<T>>,
): Promise<T[] | SteppedRange<T>> {
  const entries = await enumerate(entryAt, (entry) => 'step' in entry);
  return entries.find((entry): entry is SteppedRange<T> => 'step' in entry) ?? (entries as T[]);
}

export async function listFrameSizes(channel: Channel, pixelFormat: number): Promise<FrameSizes> {
  const sizes = await listOrRange<Size>(async (index) => {
    const { type, discrete, stepwise } = await channel.callQuickly(VIDIOC_ENUM_FRAMESIZES, {
      index,
      pixel_format: pixelFormat,
    });
    if (type === V4L2_FRMSIZE_TYPE_DISCRETE) return discrete;
    return {
      type: type === V4L2_FRMSIZE_TYPE_CONTINUOUS ? 'CONTINUOUS' : 'STEPWISE',
      min: { width: stepwise.min_width, height: stepwise.min_height },
      max: { width: stepwise.max_width, height: stepwise.max_height },
      step: { width: stepwise.step_width, height: stepwise.step_height },
    };
  });
  return Array.isArray(sizes) ? { type: 'DISCRETE', sizes } : sizes;
}

export async function listFrameIntervals(
  channel: Channel,
  pixelFormat: number,
  { width, height }: Size,
): Promise<FrameIntervals> {
  const found = await listOrRange<Fraction>(async (index) => {
    const query = { index, pixel_format: pixelFormat, width, height };
    const { type, discrete, stepwise } = await channel.callQuickly(VIDIOC_ENUM_FRAMEINTERVALS, query);
    if (type === V4L2_FRMIVAL_TYPE_DISCRETE) return discrete;
    return { type: type === V4L2_FRMIVAL_TYPE_CONTINUOUS ? 'CONTINUOUS' : 'STEPWISE', ...stepwise };
  });
  if (!Array.isArray(found)) return found;
  const real = found.filter(({ numerator, denominator }) => numerator > 0 && denominator > 0);
  const intervals = real.filter((interval, at) => real.findIndex((other) => sameValue(other, interval)) === at);
  return { type: 'DISCRETE', intervals };
}
