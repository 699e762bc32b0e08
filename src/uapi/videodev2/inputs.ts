import { reserved, struct, text, u32, u64 } from '../../schema/index.js';

/** One video input. */
export const v4l2_input = struct({
  index: u32,
  name: text(32),
  type: u32,
  audioset: u32,
  tuner: u32,
  std: u64,
  status: u32,
  capabilities: u32,
  reserved: reserved(u32, 3),
});

/** Kinds of input. */
export const V4L2_INPUT_TYPE_TUNER = 1,
  V4L2_INPUT_TYPE_CAMERA = 2,
  V4L2_INPUT_TYPE_TOUCH = 3;

/** The state of an input's signal. */
export const V4L2_IN_ST_NO_POWER = 0x1,
  V4L2_IN_ST_NO_SIGNAL = 0x2,
  V4L2_IN_ST_NO_COLOR = 0x4,
  V4L2_IN_ST_HFLIP = 0x10,
  V4L2_IN_ST_VFLIP = 0x20,
  V4L2_IN_ST_NO_H_LOCK = 0x100,
  V4L2_IN_ST_COLOR_KILL = 0x200,
  V4L2_IN_ST_NO_V_LOCK = 0x400,
  V4L2_IN_ST_NO_STD_LOCK = 0x800,
  V4L2_IN_ST_NO_SYNC = 0x10000,
  V4L2_IN_ST_NO_EQU = 0x20000,
  V4L2_IN_ST_NO_CARRIER = 0x40000,
  V4L2_IN_ST_MACROVISION = 0x1000000,
  V4L2_IN_ST_NO_ACCESS = 0x2000000,
  V4L2_IN_ST_VTR = 0x4000000;

/** How an input's timing is set. */
export const V4L2_IN_CAP_DV_TIMINGS = 0x2,
  V4L2_IN_CAP_CUSTOM_TIMINGS = V4L2_IN_CAP_DV_TIMINGS,
  V4L2_IN_CAP_STD = 0x4,
  V4L2_IN_CAP_NATIVE_SIZE = 0x8;

/** One video output. */
export const v4l2_output = struct({
  index: u32,
  name: text(32),
  type: u32,
  audioset: u32,
  modulator: u32,
  std: u64,
  capabilities: u32,
  reserved: reserved(u32, 3),
});

/** Kinds of output. */
export const V4L2_OUTPUT_TYPE_MODULATOR = 1,
  V4L2_OUTPUT_TYPE_ANALOG = 2,
  V4L2_OUTPUT_TYPE_ANALOGVGAOVERLAY = 3;

/** How an output's timing is set. */
export const V4L2_OUT_CAP_DV_TIMINGS = 0x2,
  V4L2_OUT_CAP_CUSTOM_TIMINGS = V4L2_OUT_CAP_DV_TIMINGS,
  V4L2_OUT_CAP_STD = 0x4,
  V4L2_OUT_CAP_NATIVE_SIZE = 0x8;
