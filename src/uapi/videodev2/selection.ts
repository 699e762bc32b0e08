import { reserved, struct, u32 } from '../../schema/index.js';
import { v4l2_fract, v4l2_rect } from './common.js';

/** A crop or compose rectangle. */
export const v4l2_selection = struct({ type: u32, target: u32, flags: u32, r: v4l2_rect, reserved: reserved(u32, 9) });

/** Which rectangle is meant. */
export const V4L2_SEL_TGT_CROP = 0x0,
  V4L2_SEL_TGT_CROP_DEFAULT = 0x1,
  V4L2_SEL_TGT_CROP_BOUNDS = 0x2,
  V4L2_SEL_TGT_NATIVE_SIZE = 0x3,
  V4L2_SEL_TGT_COMPOSE = 0x100,
  V4L2_SEL_TGT_COMPOSE_DEFAULT = 0x101,
  V4L2_SEL_TGT_COMPOSE_BOUNDS = 0x102,
  V4L2_SEL_TGT_COMPOSE_PADDED = 0x103,
  V4L2_SEL_TGT_CROP_ACTIVE = V4L2_SEL_TGT_CROP,
  V4L2_SEL_TGT_COMPOSE_ACTIVE = V4L2_SEL_TGT_COMPOSE,
  V4L2_SUBDEV_SEL_TGT_CROP_ACTUAL = V4L2_SEL_TGT_CROP,
  V4L2_SUBDEV_SEL_TGT_COMPOSE_ACTUAL = V4L2_SEL_TGT_COMPOSE,
  V4L2_SUBDEV_SEL_TGT_CROP_BOUNDS = V4L2_SEL_TGT_CROP_BOUNDS,
  V4L2_SUBDEV_SEL_TGT_COMPOSE_BOUNDS = V4L2_SEL_TGT_COMPOSE_BOUNDS;

/** How the driver may adjust a rectangle. */
export const V4L2_SEL_FLAG_GE = 0x1,
  V4L2_SEL_FLAG_LE = 0x2,
  V4L2_SEL_FLAG_KEEP_CONFIG = 0x4,
  V4L2_SUBDEV_SEL_FLAG_SIZE_GE = V4L2_SEL_FLAG_GE,
  V4L2_SUBDEV_SEL_FLAG_SIZE_LE = V4L2_SEL_FLAG_LE,
  V4L2_SUBDEV_SEL_FLAG_KEEP_CONFIG = V4L2_SEL_FLAG_KEEP_CONFIG;

/** The limits of cropping, and the shape of a pixel. */
export const v4l2_cropcap = struct({ type: u32, bounds: v4l2_rect, defrect: v4l2_rect, pixelaspect: v4l2_fract });

/** The crop rectangle, in the older API. */
export const v4l2_crop = struct({ type: u32, c: v4l2_rect });
