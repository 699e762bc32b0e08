import { anonymous, array, bytePointer, reserved, struct, u8, u32, u64, union } from '../../schema/index.js';
import { v4l2_fract } from './common.js';

/** The timing of a digital video signal. */
export const v4l2_bt_timings = struct(
  {
    width: u32,
    height: u32,
    interlaced: u32,
    polarities: u32,
    pixelclock: u64,
    hfrontporch: u32,
    hsync: u32,
    hbackporch: u32,
    vfrontporch: u32,
    vsync: u32,
    vbackporch: u32,
    il_vfrontporch: u32,
    il_vsync: u32,
    il_vbackporch: u32,
    standards: u32,
    flags: u32,
    picture_aspect: v4l2_fract,
    cea861_vic: u8,
    hdmi_vic: u8,
    reserved: reserved(u8, 46),
  },
  { packed: true },
);

/** Timings, with their type. */
export const v4l2_dv_timings = struct(
  { type: u32, content: anonymous(union({ bt: v4l2_bt_timings, reserved: reserved(u32, 32) })) },
  { packed: true },
);

/** The one type of timings, the scan modes and the sync polarities. */
export const V4L2_DV_PROGRESSIVE = 0,
  V4L2_DV_INTERLACED = 1,
  V4L2_DV_VSYNC_POS_POL = 0x1,
  V4L2_DV_HSYNC_POS_POL = 0x2,
  V4L2_DV_BT_656_1120 = 0;

/** The standards that timings belong to. */
export const V4L2_DV_BT_STD_CEA861 = 0x1,
  V4L2_DV_BT_STD_DMT = 0x2,
  V4L2_DV_BT_STD_CVT = 0x4,
  V4L2_DV_BT_STD_GTF = 0x8,
  V4L2_DV_BT_STD_SDI = 0x10;

/** Flags of timings. */
export const V4L2_DV_FL_REDUCED_BLANKING = 0x1,
  V4L2_DV_FL_CAN_REDUCE_FPS = 0x2,
  V4L2_DV_FL_REDUCED_FPS = 0x4,
  V4L2_DV_FL_HALF_LINE = 0x8,
  V4L2_DV_FL_IS_CE_VIDEO = 0x10,
  V4L2_DV_FL_FIRST_FIELD_EXTRA_LINE = 0x20,
  V4L2_DV_FL_HAS_PICTURE_ASPECT = 0x40,
  V4L2_DV_FL_HAS_CEA861_VIC = 0x80,
  V4L2_DV_FL_HAS_HDMI_VIC = 0x100,
  V4L2_DV_FL_CAN_DETECT_REDUCED_FPS = 0x200;

/** One entry in the list of timings. */
export const v4l2_enum_dv_timings = struct({
  index: u32,
  pad: u32,
  reserved: reserved(u32, 2),
  timings: v4l2_dv_timings,
});

/** The limits of a receiver or transmitter. */
export const v4l2_bt_timings_cap = struct(
  {
    min_width: u32,
    max_width: u32,
    min_height: u32,
    max_height: u32,
    min_pixelclock: u64,
    max_pixelclock: u64,
    standards: u32,
    capabilities: u32,
    reserved: reserved(u32, 16),
  },
  { packed: true },
);

/** The kinds of timings that it takes. */
export const V4L2_DV_BT_CAP_INTERLACED = 0x1,
  V4L2_DV_BT_CAP_PROGRESSIVE = 0x2,
  V4L2_DV_BT_CAP_REDUCED_BLANKING = 0x4,
  V4L2_DV_BT_CAP_CUSTOM = 0x8;

/** Limits, with their type. */
export const v4l2_dv_timings_cap = struct({
  type: u32,
  pad: u32,
  reserved: reserved(u32, 2),
  content: anonymous(union({ bt: v4l2_bt_timings_cap, raw_data: array(u32, 32) })),
});

/** Blocks of an EDID, of 128 bytes each. */
export const v4l2_edid = struct({
  pad: u32,
  start_block: u32,
  blocks: u32,
  reserved: reserved(u32, 5),
  edid: bytePointer('blocks', 128),
});
