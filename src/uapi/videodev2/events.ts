import { anonymous, bytes, reserved, s32, s64, struct, u8, u32, union } from '../../schema/index.js';
import { timespec } from './common.js';

/** Asks for events of one type and id. */
export const v4l2_event_subscription = struct({ type: u32, id: u32, flags: u32, reserved: reserved(u32, 5) });

/** Flags of a subscription. */
export const V4L2_EVENT_SUB_FL_SEND_INITIAL = 0x1,
  V4L2_EVENT_SUB_FL_ALLOW_FEEDBACK = 0x2;

/** Types of event. */
export const V4L2_EVENT_ALL = 0,
  V4L2_EVENT_VSYNC = 1,
  V4L2_EVENT_EOS = 2,
  V4L2_EVENT_CTRL = 3,
  V4L2_EVENT_FRAME_SYNC = 4,
  V4L2_EVENT_SOURCE_CHANGE = 5,
  V4L2_EVENT_MOTION_DET = 6,
  V4L2_EVENT_PRIVATE_START = 0x8000000;

/** A vertical sync. */
export const v4l2_event_vsync = struct({ field: u8 }, { packed: true });

/** A change to a control. */
export const v4l2_event_ctrl = struct({
  changes: u32,
  type: u32,
  current: anonymous(union({ value: s32, value64: s64 })),
  flags: u32,
  minimum: s32,
  maximum: s32,
  step: s32,
  default_value: s32,
});

/** What changed in a control. */
export const V4L2_EVENT_CTRL_CH_VALUE = 0x1,
  V4L2_EVENT_CTRL_CH_FLAGS = 0x2,
  V4L2_EVENT_CTRL_CH_RANGE = 0x4,
  V4L2_EVENT_CTRL_CH_DIMENSIONS = 0x8;

/** The start of a frame. */
export const v4l2_event_frame_sync = struct({ frame_sequence: u32 });

/** A change in the incoming signal. */
export const v4l2_event_src_change = struct({ changes: u32 });

/** What changed in the signal. */
export const V4L2_EVENT_SRC_CH_RESOLUTION = 0x1;

/** Motion in some regions. */
export const v4l2_event_motion_det = struct({ flags: u32, frame_sequence: u32, region_mask: u32 });

/** Flags of a motion event. */
export const V4L2_EVENT_MD_FL_HAVE_FRAME_SEQ = 0x1;

/** One event. `type` tells which member of `u` holds. */
export const v4l2_event = struct({
  type: u32,
  u: union({
    vsync: v4l2_event_vsync,
    ctrl: v4l2_event_ctrl,
    frame_sync: v4l2_event_frame_sync,
    src_change: v4l2_event_src_change,
    motion_det: v4l2_event_motion_det,
    data: bytes(64),
  }),
  pending: u32,
  sequence: u32,
  timestamp: timespec,
  id: u32,
  reserved: reserved(u32, 8),
});
