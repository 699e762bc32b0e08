import { anonymous, reserved, struct, text, u32, u64, union } from '../../schema/index.js';

/** Picks a chip on the card. */
export const v4l2_dbg_match = struct(
  { type: u32, target: anonymous(union({ addr: u32, name: text(32) })) },
  { packed: true },
);

/** Ways to pick it. */
export const V4L2_CHIP_MATCH_BRIDGE = 0,
  V4L2_CHIP_MATCH_SUBDEV = 4,
  V4L2_CHIP_MATCH_HOST = V4L2_CHIP_MATCH_BRIDGE,
  V4L2_CHIP_MATCH_I2C_DRIVER = 1,
  V4L2_CHIP_MATCH_I2C_ADDR = 2,
  V4L2_CHIP_MATCH_AC97 = 3;

/** One register of a chip. */
export const v4l2_dbg_register = struct({ match: v4l2_dbg_match, size: u32, reg: u64, val: u64 }, { packed: true });

/** A chip's name. */
export const v4l2_dbg_chip_info = struct(
  { match: v4l2_dbg_match, name: text(32), flags: u32, reserved: reserved(u32, 32) },
  { packed: true },
);

/** Whether its registers can be reached. */
export const V4L2_CHIP_FL_READABLE = 0x1,
  V4L2_CHIP_FL_WRITABLE = 0x2;
