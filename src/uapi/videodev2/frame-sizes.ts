import { anonymous, reserved, struct, u32, union } from '../../schema/index.js';
import { v4l2_fract } from './common.js';

/** Whether sizes come as a list or a range. */
export const V4L2_FRMSIZE_TYPE_DISCRETE = 1,
  V4L2_FRMSIZE_TYPE_CONTINUOUS = 2,
  V4L2_FRMSIZE_TYPE_STEPWISE = 3;

/** One size. */
export const v4l2_frmsize_discrete = struct({ width: u32, height: u32 });

/** A range of sizes. */
export const v4l2_frmsize_stepwise = struct({
  min_width: u32,
  max_width: u32,
  step_width: u32,
  min_height: u32,
  max_height: u32,
  step_height: u32,
});

/** One entry in the list of a format's sizes. */
export const v4l2_frmsizeenum = struct({
  index: u32,
  pixel_format: u32,
  type: u32,
  size: anonymous(union({ discrete: v4l2_frmsize_discrete, stepwise: v4l2_frmsize_stepwise })),
  reserved: reserved(u32, 2),
});

/** Whether frame intervals come as a list or a range. */
export const V4L2_FRMIVAL_TYPE_DISCRETE = 1,
  V4L2_FRMIVAL_TYPE_CONTINUOUS = 2,
  V4L2_FRMIVAL_TYPE_STEPWISE = 3;

/** A range of frame intervals, in seconds. */
export const v4l2_frmival_stepwise = struct({ min: v4l2_fract, max: v4l2_fract, step: v4l2_fract });

/** One entry in the list of a size's frame intervals. */
export const v4l2_frmivalenum = struct({
  index: u32,
  pixel_format: u32,
  width: u32,
  height: u32,
  type: u32,
  interval: anonymous(union({ discrete: v4l2_fract, stepwise: v4l2_frmival_stepwise })),
  reserved: reserved(u32, 2),
});
