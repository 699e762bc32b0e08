import {
  colorspaces,
  fields,
  type PictureFormat,
  quantizations,
  transferFunctions,
  ycbcrEncodings,
} from '../../model/format.js';
import type { Decoded, Encodable } from '../../schema/index.js';
import type { Channel } from '../../sys/channel.js';
import * as codes from '../../uapi/media-bus-format/codes.js';
import { type NameOf, namesOf } from '../../uapi/names.js';
import type { v4l2_mbus_framefmt } from '../../uapi/v4l2-mediabus/format.js';
import { VIDIOC_SUBDEV_G_FMT } from '../../uapi/v4l2-subdev/ioctls.js';
import { V4L2_SUBDEV_FORMAT_ACTIVE } from '../../uapi/v4l2-subdev/pads.js';

export const busCodes = namesOf(codes, 'MEDIA_BUS_FMT_');

/** The settings of a format that say what its samples mean. */
export const COLOUR = ['colorspace', 'ycbcrEncoding', 'quantization', 'transferFunction'] as const;

/** How pixels travel between two pads, such as `'SRGGB10_1X10'`. */
export type BusCode = NameOf<typeof busCodes>;

/** The pictures at a pad. */
export interface BusFormat extends Omit<PictureFormat, 'pixelFormat'> {
  code: BusCode;
}

/** The number of a bus code, as `formats()` of a `Device` takes it. */
export function mbusCode(code: BusCode): number {
  return busCodes.value(code, 'code');
}

export function decodeBusFormat(raw: Decoded<typeof v4l2_mbus_framefmt>): BusFormat {
  return {
    width: raw.width,
    height: raw.height,
    code: busCodes.name(raw.code),
    field: fields.name(raw.field),
    colorspace: colorspaces.name(raw.colorspace),
    ycbcrEncoding: ycbcrEncodings.name(raw.ycbcr_enc),
    quantization: quantizations.name(raw.quantization),
    transferFunction: transferFunctions.name(raw.xfer_func),
  };
}

export function encodeBusFormat(format: BusFormat): Encodable<typeof v4l2_mbus_framefmt> {
  return {
    width: format.width,
    height: format.height,
    code: mbusCode(format.code),
    field: fields.value(format.field, 'field'),
    colorspace: colorspaces.value(format.colorspace, 'colorspace'),
    ycbcr_enc: ycbcrEncodings.value(format.ycbcrEncoding, 'ycbcrEncoding'),
    quantization: quantizations.value(format.quantization, 'quantization'),
    xfer_func: transferFunctions.value(format.transferFunction, 'transferFunction'),
  };
}

export async function getBusFormat(
  channel: Channel,
  pad: number,
  which = V4L2_SUBDEV_FORMAT_ACTIVE,
): Promise<BusFormat> {
  return decodeBusFormat((await channel.call(VIDIOC_SUBDEV_G_FMT, { which, pad })).format);
}
