import { reserved, struct, u32, u64 } from '../../schema/index.js';

/** What a subdevice can do. */
export const v4l2_subdev_capability = struct({ version: u32, capabilities: u32, reserved: reserved(u32, 14) });

/** Bits of its `capabilities`. */
export const V4L2_SUBDEV_CAP_RO_SUBDEV = 0x1,
  V4L2_SUBDEV_CAP_STREAMS = 0x2;

/** Which newer fields the program fills in. The kernel ignores the others. */
export const v4l2_subdev_client_capability = struct({ capabilities: u64 });

/** Bits of the program's `capabilities`. */
export const V4L2_SUBDEV_CLIENT_CAP_STREAMS = 0x1n,
  V4L2_SUBDEV_CLIENT_CAP_INTERVAL_USES_WHICH = 0x2n;
