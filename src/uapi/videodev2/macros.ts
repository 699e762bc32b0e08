import type { Decoded } from '../../schema/index.js';
import * as colour from './colour.js';
import * as common from './common.js';
import type { v4l2_bt_timings } from './dv-timings.js';

type Timings = Decoded<typeof v4l2_bt_timings>;

/** The number of a four-character code, from its characters. */
export const v4l2_fourcc = (a: string, b: string, c: string, d: string): number =>
  [a, b, c, d].reduce((value, letter, index) => value + letter.charCodeAt(0) * 256 ** index, 0);

/** The same, with the big-endian bit. */
export const v4l2_fourcc_be = (a: string, b: string, c: string, d: string): number =>
  (v4l2_fourcc(a, b, c, d) | (1 << 31)) >>> 0;

/** A buffer's timestamp in nanoseconds. */
export const v4l2_timeval_to_ns = (time: Decoded<typeof common.timeval>): bigint =>
  time.tv_sec * 1_000_000_000n + time.tv_usec * 1000n;

/** Whether the lines of the two fields alternate. */
export const V4L2_FIELD_IS_INTERLACED = (field: number): boolean =>
  [common.V4L2_FIELD_INTERLACED, common.V4L2_FIELD_INTERLACED_TB, common.V4L2_FIELD_INTERLACED_BT].includes(field);

/** Whether one field follows the other. */
export const V4L2_FIELD_IS_SEQUENTIAL = (field: number): boolean =>
  [common.V4L2_FIELD_SEQ_TB, common.V4L2_FIELD_SEQ_BT].includes(field);

/** Whether a buffer holds both fields. */
export const V4L2_FIELD_HAS_BOTH = (field: number): boolean =>
  V4L2_FIELD_IS_INTERLACED(field) || V4L2_FIELD_IS_SEQUENTIAL(field);

/** Whether a buffer always holds the top field. */
export const V4L2_FIELD_HAS_TOP = (field: number): boolean =>
  field === common.V4L2_FIELD_TOP || V4L2_FIELD_HAS_BOTH(field);

/** Whether a buffer always holds the bottom field. */
export const V4L2_FIELD_HAS_BOTTOM = (field: number): boolean =>
  field === common.V4L2_FIELD_BOTTOM || V4L2_FIELD_HAS_BOTH(field);

/** Whether a buffer holds just one field. */
export const V4L2_FIELD_HAS_T_OR_B = (field: number): boolean =>
  [common.V4L2_FIELD_TOP, common.V4L2_FIELD_BOTTOM, common.V4L2_FIELD_ALTERNATE].includes(field);

/** Whether a number is one of the buffer types. */
export const V4L2_TYPE_IS_VALID = (type: number): boolean =>
  type >= common.V4L2_BUF_TYPE_VIDEO_CAPTURE && type <= common.V4L2_BUF_TYPE_META_OUTPUT;

/** Whether a buffer type uses the multi-planar API. */
export const V4L2_TYPE_IS_MULTIPLANAR = (type: number): boolean =>
  [common.V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE, common.V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE].includes(type);

/** Whether a buffer type goes to the device. */
export const V4L2_TYPE_IS_OUTPUT = (type: number): boolean =>
  [
    common.V4L2_BUF_TYPE_VIDEO_OUTPUT,
    common.V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE,
    common.V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY,
    common.V4L2_BUF_TYPE_VBI_OUTPUT,
    common.V4L2_BUF_TYPE_SLICED_VBI_OUTPUT,
    common.V4L2_BUF_TYPE_SDR_OUTPUT,
    common.V4L2_BUF_TYPE_META_OUTPUT,
  ].includes(type);

/** Whether a buffer type comes from the device. */
export const V4L2_TYPE_IS_CAPTURE = (type: number): boolean => V4L2_TYPE_IS_VALID(type) && !V4L2_TYPE_IS_OUTPUT(type);

/** The colorspace that `DEFAULT` stands for. */
export function V4L2_MAP_COLORSPACE_DEFAULT(isSdtv: boolean, isHdtv: boolean): number {
  if (isSdtv) return colour.V4L2_COLORSPACE_SMPTE170M;
  return isHdtv ? colour.V4L2_COLORSPACE_REC709 : colour.V4L2_COLORSPACE_SRGB;
}

/** The transfer function that `DEFAULT` stands for. */
export function V4L2_MAP_XFER_FUNC_DEFAULT(colorspace: number): number {
  const special: Record<number, number> = {
    [colour.V4L2_COLORSPACE_OPRGB]: colour.V4L2_XFER_FUNC_OPRGB,
    [colour.V4L2_COLORSPACE_SMPTE240M]: colour.V4L2_XFER_FUNC_SMPTE240M,
    [colour.V4L2_COLORSPACE_DCI_P3]: colour.V4L2_XFER_FUNC_DCI_P3,
    [colour.V4L2_COLORSPACE_RAW]: colour.V4L2_XFER_FUNC_NONE,
    [colour.V4L2_COLORSPACE_SRGB]: colour.V4L2_XFER_FUNC_SRGB,
    [colour.V4L2_COLORSPACE_JPEG]: colour.V4L2_XFER_FUNC_SRGB,
  };
  return special[colorspace] ?? colour.V4L2_XFER_FUNC_709;
}

/** The Y'CbCr encoding that `DEFAULT` stands for. */
export function V4L2_MAP_YCBCR_ENC_DEFAULT(colorspace: number): number {
  const special: Record<number, number> = {
    [colour.V4L2_COLORSPACE_REC709]: colour.V4L2_YCBCR_ENC_709,
    [colour.V4L2_COLORSPACE_DCI_P3]: colour.V4L2_YCBCR_ENC_709,
    [colour.V4L2_COLORSPACE_BT2020]: colour.V4L2_YCBCR_ENC_BT2020,
    [colour.V4L2_COLORSPACE_SMPTE240M]: colour.V4L2_YCBCR_ENC_SMPTE240M,
  };
  return special[colorspace] ?? colour.V4L2_YCBCR_ENC_601;
}

/** The quantization that `DEFAULT` stands for. The encoding makes no difference. */
export function V4L2_MAP_QUANTIZATION_DEFAULT(isRgbOrHsv: boolean, colorspace: number, _encoding?: number): number {
  const isFull = isRgbOrHsv || colorspace === colour.V4L2_COLORSPACE_JPEG;
  return isFull ? colour.V4L2_QUANTIZATION_FULL_RANGE : colour.V4L2_QUANTIZATION_LIM_RANGE;
}

/** Pixels of blanking in a line. */
export const V4L2_DV_BT_BLANKING_WIDTH = (bt: Timings): number => bt.hfrontporch + bt.hsync + bt.hbackporch;

/** Lines of blanking in a frame. */
export const V4L2_DV_BT_BLANKING_HEIGHT = (bt: Timings): number =>
  bt.vfrontporch + bt.vsync + bt.vbackporch + (bt.interlaced ? bt.il_vfrontporch + bt.il_vsync + bt.il_vbackporch : 0);

/** Pixels in a line, with its blanking. */
export const V4L2_DV_BT_FRAME_WIDTH = (bt: Timings): number => bt.width + V4L2_DV_BT_BLANKING_WIDTH(bt);

/** Lines in a frame, with its blanking. */
export const V4L2_DV_BT_FRAME_HEIGHT = (bt: Timings): number => bt.height + V4L2_DV_BT_BLANKING_HEIGHT(bt);

/** The class of a control id. */
export const V4L2_CTRL_ID2WHICH = (id: number): number => id & 0x0fff0000;

/** The older name of `V4L2_CTRL_ID2WHICH`. */
export const V4L2_CTRL_ID2CLASS = V4L2_CTRL_ID2WHICH;

/** Whether a control id lies in the part of its class that is left to drivers. */
export const V4L2_CTRL_DRIVER_PRIV = (id: number): boolean => (id & 0xffff) >= 0x1000;
