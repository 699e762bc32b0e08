import { anonymous, reserved, struct, u16, u32, union } from '../../schema/index.js';

/** The pictures on a bus between two pads. */
export const v4l2_mbus_framefmt = struct({
  width: u32,
  height: u32,
  code: u32,
  field: u32,
  colorspace: u32,
  encoding: anonymous(union({ ycbcr_enc: u16, hsv_enc: u16 })),
  quantization: u16,
  xfer_func: u16,
  flags: u16,
  reserved: reserved(u16, 10),
});

/** Asks a source pad to convert to the colour settings given. */
export const V4L2_MBUS_FRAMEFMT_SET_CSC = 0x1;
