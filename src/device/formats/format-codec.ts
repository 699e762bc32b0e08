import {
  bufferTypes,
  colorspaces,
  type Format,
  fields,
  pixelFlags,
  quantizations,
  transferFunctions,
  ycbcrEncodings,
} from '../../model/format.js';
import { type Decoded, decode, type Encodable, encode } from '../../schema/index.js';
import { V4L2_PIX_FMT_PRIV_MAGIC, v4l2_format } from '../../uapi/videodev2/formats.js';
import { fourcc, fourccName } from '../../uapi/videodev2/fourcc.js';

type Raw = Decoded<typeof v4l2_format>;
type Colour = Pick<Raw['fmt']['pix'], 'field' | 'colorspace' | 'ycbcr_enc' | 'quantization' | 'xfer_func' | 'flags'>;

const noColour: Colour = { field: 1, colorspace: 0, ycbcr_enc: 0, quantization: 0, xfer_func: 0, flags: 0 };

/** Which member of `v4l2_format`'s union a buffer type uses. */
function memberOf(type: string): Exclude<keyof Raw['fmt'], 'raw_data'> {
  if (type.endsWith('_MPLANE')) return 'pix_mp';
  if (type.endsWith('_OVERLAY')) return 'win';
  if (type.startsWith('SLICED_')) return 'sliced';
  if (type.startsWith('VBI_')) return 'vbi';
  if (type.startsWith('SDR_')) return 'sdr';
  return type.startsWith('META_') ? 'meta' : 'pix';
}

export function decodeFormat({ type: typeNumber, fmt }: Raw): Format {
  const type = bufferTypes.name(typeNumber);
  const format = (
    code: number,
    width: number,
    height: number,
    planes: Format['planes'],
    colour = noColour,
  ): Format => ({
    type,
    pixelFormat: fourccName(code),
    width,
    height,
    planes,
    field: fields.name(colour.field),
    colorspace: colorspaces.name(colour.colorspace),
    ycbcrEncoding: ycbcrEncodings.name(colour.ycbcr_enc),
    quantization: quantizations.name(colour.quantization),
    transferFunction: transferFunctions.name(colour.xfer_func),
    flags: pixelFlags.flags(colour.flags),
  });
  const { pix, pix_mp, win, vbi, sliced, sdr, meta } = fmt;
  switch (memberOf(type)) {
    case 'pix':
      return format(pix.pixelformat, pix.width, pix.height, [{ stride: pix.bytesperline, size: pix.sizeimage }], pix);
    case 'pix_mp': {
      const used = pix_mp.plane_fmt.slice(0, Math.max(1, pix_mp.num_planes));
      const planes = used.map(({ bytesperline, sizeimage }) => ({ stride: bytesperline, size: sizeimage }));
      return format(pix_mp.pixelformat, pix_mp.width, pix_mp.height, planes, pix_mp);
    }
    case 'win':
      return format(0, win.w.width, win.w.height, [], { ...noColour, field: win.field });
    case 'vbi': {
      const { samples_per_line: width, sampling_rate: samplingRate, offset, start, count, flags } = vbi;
      const lines = count.reduce((sum, each) => sum + each);
      const planes = [{ stride: width, size: width * lines }];
      return { ...format(vbi.sample_format, width, lines, planes), vbi: { samplingRate, offset, start, count, flags } };
    }
    case 'sliced': {
      const slicedVbi = { services: sliced.service_set, lines: sliced.service_lines };
      return { ...format(0, 0, 0, [{ stride: 0, size: sliced.io_size }]), slicedVbi };
    }
    case 'sdr':
      return format(sdr.pixelformat, 0, 0, [{ stride: 0, size: sdr.buffersize }]);
    case 'meta':
      return format(meta.dataformat, meta.width, meta.height, [{ stride: meta.bytesperline, size: meta.buffersize }]);
  }
}

export function encodeFormat(format: Format): Encodable<typeof v4l2_format> {
  const { width, height, planes, vbi, slicedVbi } = format;
  const type = bufferTypes.value(format.type, 'type');
  const pixelformat = fourcc(format.pixelFormat);
  const picture = {
    width,
    height,
    pixelformat,
    field: fields.value(format.field, 'field'),
    colorspace: colorspaces.value(format.colorspace, 'colorspace'),
    ycbcr_enc: ycbcrEncodings.value(format.ycbcrEncoding, 'ycbcrEncoding'),
    quantization: quantizations.value(format.quantization, 'quantization'),
    xfer_func: transferFunctions.value(format.transferFunction, 'transferFunction'),
    flags: pixelFlags.bits(format.flags, 'flags'),
  };
  const plane_fmt = planes.map(({ stride, size }) => ({ bytesperline: stride, sizeimage: size }));
  const { bytesperline, sizeimage } = plane_fmt[0] ?? {};
  const members = {
    pix: { ...picture, bytesperline, sizeimage, priv: V4L2_PIX_FMT_PRIV_MAGIC },
    pix_mp: { ...picture, plane_fmt, num_planes: planes.length },
    win: { w: { width, height }, field: picture.field },
    vbi: {
      sampling_rate: vbi?.samplingRate,
      offset: vbi?.offset,
      samples_per_line: width,
      sample_format: pixelformat,
      start: vbi?.start,
      count: vbi?.count,
      flags: vbi?.flags,
    },
    sliced: { service_set: slicedVbi?.services, service_lines: slicedVbi?.lines, io_size: sizeimage },
    sdr: { pixelformat, buffersize: sizeimage },
    meta: { dataformat: pixelformat, buffersize: sizeimage, width, height, bytesperline },
  };
  const member = memberOf(format.type);
  return { type, fmt: { [member]: members[member] } };
}

/** The format that a driver would read from `raw`. */
export function throughBytes(raw: Encodable<typeof v4l2_format>): Format {
  return decodeFormat(decode(v4l2_format, encode(v4l2_format, raw, 'x64'), 'x64'));
}

/** The format of a queue that has none yet. */
export function blankFormat(type: Format['type']): Format {
  return throughBytes({ type: bufferTypes.value(type, 'type') });
}
