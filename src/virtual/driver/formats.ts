import { decodeFormat, encodeFormat } from '../../device/formats/format-codec.js';
import { formatFlags } from '../../device/formats/format-list.js';
import { encodeParams } from '../../device/formats/params.js';
import { bufferTypes, type Format } from '../../model/format.js';
import { namesOf } from '../../uapi/names.js';
import { fourcc } from '../../uapi/videodev2/fourcc.js';
import * as frameSizes from '../../uapi/videodev2/frame-sizes.js';
import * as ioctls from '../../uapi/videodev2/ioctls.js';
import type { Model } from '../description/model.js';
import { type Answers, refuse } from './answers.js';
import type { Modes } from './modes.js';

const sizeTypes = namesOf(frameSizes, 'V4L2_FRMSIZE_TYPE_');
const intervalTypes = namesOf(frameSizes, 'V4L2_FRMIVAL_TYPE_');

/** Formats, sizes and rates. `checkIdle` refuses a change while a queue of that type has buffers. */
export function answerFormats(answers: Answers, model: Model, modes: Modes, checkIdle: (type: number) => void): void {
  const listedAs = (code: number) => model.formats.find(({ pixelFormat }) => fourcc(pixelFormat) === code);

  answers.on(ioctls.VIDIOC_ENUM_FMT, ({ index, type }) => {
    const { pixelFormat, description, flags } = modes.listed(bufferTypes.name(type))[index] ?? refuse('EINVAL');
    return { index, type, description, pixelformat: fourcc(pixelFormat), flags: formatFlags.bits(flags, 'flags') };
  });

  answers.on(ioctls.VIDIOC_ENUM_FRAMESIZES, ({ index, pixel_format }) => {
    const sizes = listedAs(pixel_format)?.frameSizes ?? refuse('EINVAL');
    const entry = { index, pixel_format, type: sizeTypes.value(sizes.type, 'type') };
    if (sizes.type === 'DISCRETE') {
      const { width, height } = sizes.sizes[index] ?? refuse('EINVAL');
      return { ...entry, discrete: { width, height } };
    }
    const { min, max, step } = index === 0 ? sizes : refuse('EINVAL');
    const widths = { min_width: min.width, max_width: max.width, step_width: step.width };
    return {
      ...entry,
      stepwise: { ...widths, min_height: min.height, max_height: max.height, step_height: step.height },
    };
  });

  answers.on(ioctls.VIDIOC_ENUM_FRAMEINTERVALS, ({ index, pixel_format, width, height }) => {
    const offered = modes.intervals(listedAs(pixel_format), { width, height }) ?? refuse('EINVAL');
    const entry = { index, pixel_format, width, height, type: intervalTypes.value(offered.type, 'type') };
    if (offered.type === 'DISCRETE') return { ...entry, discrete: offered.intervals[index] ?? refuse('EINVAL') };
    const { min, max, step } = index === 0 ? offered : refuse('EINVAL');
    return { ...entry, stepwise: { min, max, step } };
  });

  const adjust = (wanted: Format): Format => (modes.format(wanted.type) ? modes.adjust(wanted) : refuse('EINVAL'));
  answers.on(ioctls.VIDIOC_G_FMT, ({ type }) => encodeFormat(modes.format(bufferTypes.name(type)) ?? refuse('EINVAL')));
  answers.on(ioctls.VIDIOC_TRY_FMT, (raw) => encodeFormat(adjust(decodeFormat(raw))));
  answers.on(ioctls.VIDIOC_S_FMT, (raw) => {
    const format = adjust(decodeFormat(raw));
    checkIdle(raw.type);
    modes.setFormat(format);
    return encodeFormat(format);
  });

  if (model.streamParams.length === 0) return;
  const paramsOf = (type: number) => encodeParams(modes.params(bufferTypes.name(type)) ?? refuse('EINVAL'));
  answers.on(ioctls.VIDIOC_G_PARM, ({ type }) => paramsOf(type));
  answers.on(ioctls.VIDIOC_S_PARM, (raw) => {
    // Capture and output parameters have the period in the same place.
    modes.setPeriod(bufferTypes.name(raw.type), raw.parm.capture.timeperframe);
    return paramsOf(raw.type);
  });
}
