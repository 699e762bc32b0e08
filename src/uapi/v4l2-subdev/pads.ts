import { reserved, struct, u32 } from '../../schema/index.js';
import { v4l2_mbus_framefmt } from '../v4l2-mediabus/format.js';
import { v4l2_fract, v4l2_rect } from '../videodev2/common.js';

/** Values of `which`: the settings that one open file keeps for trying, or those of the hardware. */
export const V4L2_SUBDEV_FORMAT_TRY = 0,
  V4L2_SUBDEV_FORMAT_ACTIVE = 1;

/** The format of a pad. */
export const v4l2_subdev_format = struct({
  which: u32,
  pad: u32,
  format: v4l2_mbus_framefmt,
  stream: u32,
  reserved: reserved(u32, 7),
});

/** The crop rectangle of a pad, in the older API. */
export const v4l2_subdev_crop = struct({
  which: u32,
  pad: u32,
  rect: v4l2_rect,
  stream: u32,
  reserved: reserved(u32, 7),
});

/** A crop or compose rectangle of a pad. */
export const v4l2_subdev_selection = struct({
  which: u32,
  pad: u32,
  target: u32,
  flags: u32,
  r: v4l2_rect,
  stream: u32,
  reserved: reserved(u32, 7),
});

/** One of a pad's bus codes. */
export const v4l2_subdev_mbus_code_enum = struct({
  pad: u32,
  index: u32,
  code: u32,
  which: u32,
  flags: u32,
  stream: u32,
  reserved: reserved(u32, 6),
});

/** The colour settings that a pad can convert to, in one code. */
export const V4L2_SUBDEV_MBUS_CODE_CSC_COLORSPACE = 0x1,
  V4L2_SUBDEV_MBUS_CODE_CSC_XFER_FUNC = 0x2,
  V4L2_SUBDEV_MBUS_CODE_CSC_YCBCR_ENC = 0x4,
  V4L2_SUBDEV_MBUS_CODE_CSC_HSV_ENC = V4L2_SUBDEV_MBUS_CODE_CSC_YCBCR_ENC,
  V4L2_SUBDEV_MBUS_CODE_CSC_QUANTIZATION = 0x8;

/** One size of a bus code, or a range of them. */
export const v4l2_subdev_frame_size_enum = struct({
  index: u32,
  pad: u32,
  code: u32,
  min_width: u32,
  max_width: u32,
  min_height: u32,
  max_height: u32,
  which: u32,
  stream: u32,
  reserved: reserved(u32, 7),
});

/** The frame period of a pad. */
export const v4l2_subdev_frame_interval = struct({
  pad: u32,
  interval: v4l2_fract,
  stream: u32,
  which: u32,
  reserved: reserved(u32, 7),
});

/** One frame period of a bus code at one size. */
export const v4l2_subdev_frame_interval_enum = struct({
  index: u32,
  pad: u32,
  code: u32,
  width: u32,
  height: u32,
  interval: v4l2_fract,
  which: u32,
  stream: u32,
  reserved: reserved(u32, 7),
});
