import { s32, struct, time_t, u32 } from '../../schema/index.js';

/** A rectangle, in pixels. */
export const v4l2_rect = struct({ left: s32, top: s32, width: u32, height: u32 });

/** A fraction. */
export const v4l2_fract = struct({ numerator: u32, denominator: u32 });

/** A width and a height. */
export const v4l2_area = struct({ width: u32, height: u32 });

/** Seconds and microseconds, as wide as the ABI's `time_t`. */
export const timeval = struct({ tv_sec: time_t, tv_usec: time_t });

/** Seconds and nanoseconds, as wide as the ABI's `time_t`. */
export const timespec = struct({ tv_sec: time_t, tv_nsec: time_t });

/** The customary limit on buffers, and the limit on planes in one. */
export const VIDEO_MAX_FRAME = 32,
  VIDEO_MAX_PLANES = 8;

/** What a queue carries, and in which direction. */
export const V4L2_BUF_TYPE_VIDEO_CAPTURE = 1,
  V4L2_BUF_TYPE_VIDEO_OUTPUT = 2,
  V4L2_BUF_TYPE_VIDEO_OVERLAY = 3,
  V4L2_BUF_TYPE_VBI_CAPTURE = 4,
  V4L2_BUF_TYPE_VBI_OUTPUT = 5,
  V4L2_BUF_TYPE_SLICED_VBI_CAPTURE = 6,
  V4L2_BUF_TYPE_SLICED_VBI_OUTPUT = 7,
  V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY = 8,
  V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE = 9,
  V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE = 10,
  V4L2_BUF_TYPE_SDR_CAPTURE = 11,
  V4L2_BUF_TYPE_SDR_OUTPUT = 12,
  V4L2_BUF_TYPE_META_CAPTURE = 13,
  V4L2_BUF_TYPE_META_OUTPUT = 14,
  V4L2_BUF_TYPE_PRIVATE = 0x80;

/** How the fields of interlaced video are stored. */
export const V4L2_FIELD_ANY = 0,
  V4L2_FIELD_NONE = 1,
  V4L2_FIELD_TOP = 2,
  V4L2_FIELD_BOTTOM = 3,
  V4L2_FIELD_INTERLACED = 4,
  V4L2_FIELD_SEQ_TB = 5,
  V4L2_FIELD_SEQ_BT = 6,
  V4L2_FIELD_ALTERNATE = 7,
  V4L2_FIELD_INTERLACED_TB = 8,
  V4L2_FIELD_INTERLACED_BT = 9;

/** Which of several open files may change the device. */
export const V4L2_PRIORITY_UNSET = 0,
  V4L2_PRIORITY_BACKGROUND = 1,
  V4L2_PRIORITY_INTERACTIVE = 2,
  V4L2_PRIORITY_RECORD = 3,
  V4L2_PRIORITY_DEFAULT = V4L2_PRIORITY_INTERACTIVE;

/** The first ioctl number that is left to drivers. */
export const BASE_VIDIOC_PRIVATE = 192;
