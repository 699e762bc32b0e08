import { checkOptions, integer, optional } from '../../model/arguments.js';
import {
  type BufferType,
  bufferTypes,
  colorspaces,
  type Format,
  fields,
  pixelFlags,
  quantizations,
  transferFunctions,
  ycbcrEncodings,
} from '../../model/format.js';
import { checkPixelFormat } from '../../model/format-names.js';
import { show } from '../../schema/misfit.js';
import type { Channel } from '../../sys/channel.js';
import { VIDEO_MAX_PLANES } from '../../uapi/videodev2/common.js';
import { VIDIOC_G_FMT, VIDIOC_S_FMT } from '../../uapi/videodev2/ioctls.js';
import { blankFormat, decodeFormat, encodeFormat, throughBytes } from './format-codec.js';

/** A format to ask for. What is left out stays as it is, except strides and sizes, which the driver works out. */
export interface FormatRequest extends Partial<Omit<Format, 'planes'>> {
  /** Bytes in a row of the first plane, for drivers that can pad. */
  stride?: number;
  planes?: readonly { stride?: number; size?: number }[];
}

export const formatOptions = [
  ...(['type', 'pixelFormat', 'width', 'height', 'stride', 'planes', 'field', 'flags', 'vbi', 'slicedVbi'] as const),
  ...(['colorspace', 'ycbcrEncoding', 'quantization', 'transferFunction'] as const),
];

function checkPlanes(planes: NonNullable<FormatRequest['planes']>): Format['planes'] {
  if (!Array.isArray(planes)) throw new TypeError(`planes must be an array, not ${show(planes)}`);
  integer(planes.length, 'planes.length', 0, VIDEO_MAX_PLANES);
  return planes.map((plane, at) => {
    checkOptions(plane, `planes[${at}]`, ['stride', 'size']);
    const { stride = 0, size = 0 } = plane;
    return { stride: integer(stride, `planes[${at}].stride`), size: integer(size, `planes[${at}].size`) };
  });
}

/** A checked list of codes, spelt as drivers give them. */
export function checkPixelFormats(codes: readonly string[]): string[] {
  if (!Array.isArray(codes) || codes.length === 0) {
    throw new TypeError(`pixelFormats must be a list such as ['YUYV', 'MJPG'], not ${show(codes)}`);
  }
  return Array.from(codes, checkPixelFormat);
}

/** The schema knows the limits of these many fields, so they are checked by a trip through it. */
function checkVbi(type: BufferType, details: Partial<Format>): Format {
  return throughBytes(encodeFormat({ ...blankFormat(type), ...details }));
}

/** A checked copy of the parts of a format that were asked for, with the pixel format spelt as drivers give it. */
export function checkFormat(request: FormatRequest): Partial<Format> {
  const names = {
    type: bufferTypes,
    field: fields,
    colorspace: colorspaces,
    ycbcrEncoding: ycbcrEncodings,
    quantization: quantizations,
    transferFunction: transferFunctions,
  };
  const named = Object.entries(names).map(([key, family]) => [
    key,
    optional(request[key as keyof typeof names], (name) => family.name(family.value(name, key))),
  ]);
  const planes = optional(request.planes, checkPlanes);
  const stride = optional(request.stride, (value) => integer(value, 'stride'));
  const wanted: Partial<Format> = {
    ...Object.fromEntries(named),
    pixelFormat: optional(request.pixelFormat, checkPixelFormat),
    width: optional(request.width, (value) => integer(value, 'width')),
    height: optional(request.height, (value) => integer(value, 'height')),
    planes: stride === undefined ? planes : [{ size: 0, ...planes?.[0], stride }, ...(planes?.slice(1) ?? [])],
    flags: optional(request.flags, (flags) => pixelFlags.flags(pixelFlags.bits(flags, 'flags'))),
    vbi: optional(request.vbi, (vbi) => checkVbi('VBI_CAPTURE', { vbi }).vbi),
    slicedVbi: optional(request.slicedVbi, (slicedVbi) => checkVbi('SLICED_VBI_CAPTURE', { slicedVbi }).slicedVbi),
  };
  return Object.fromEntries(Object.entries(wanted).filter(([, value]) => value !== undefined));
}

export async function getFormat(channel: Channel, type: BufferType): Promise<Format> {
  return decodeFormat(await channel.call(VIDIOC_G_FMT, { type: bufferTypes.value(type, 'type') }));
}

/** Sets or tries `wanted` on top of `current`, and gives what the driver chose. */
export async function sendFormat(
  channel: Channel,
  request: typeof VIDIOC_S_FMT,
  current: Format,
  wanted: Partial<Format>,
): Promise<Format> {
  const { colorspace, ycbcrEncoding, quantization, transferFunction } = wanted;
  const isNewCode = wanted.pixelFormat !== undefined && wanted.pixelFormat !== current.pixelFormat;
  // An encoding or range that suited the old pixel format may not suit the new one.
  const cleared = isNewCode ? ({ ycbcrEncoding: 'DEFAULT', quantization: 'DEFAULT' } as const) : {};
  const format: Format = { ...current, planes: [], ...cleared, ...wanted };
  // A capture driver looks at colour settings only when this flag is set.
  if (
    !wanted.flags &&
    current.type.includes('CAPTURE') &&
    (colorspace ?? ycbcrEncoding ?? quantization ?? transferFunction)
  ) {
    format.flags = [...format.flags, 'SET_CSC'];
  }
  const chosen = decodeFormat(await channel.call(request, encodeFormat(format)));
  // An output may answer with the size of its buffers, where its readers expect that of a frame.
  return request === VIDIOC_S_FMT && current.type.includes('OUTPUT') ? getFormat(channel, current.type) : chosen;
}
