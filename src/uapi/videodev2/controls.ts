import {
  anonymous,
  array,
  bytePointer,
  pointer,
  reserved,
  s32,
  s64,
  struct,
  text,
  u32,
  u64,
  union,
} from '../../schema/index.js';

/** A 32-bit control's value, in the older API. */
export const v4l2_control = struct({ id: u32, value: s32 });

const payload = bytePointer('size');

/** One control's value. Every pointer member is given as bytes. */
export const v4l2_ext_control = struct(
  {
    id: u32,
    size: u32,
    reserved2: reserved(u32),
    content: anonymous(
      union({
        value: s32,
        value64: s64,
        string: payload,
        p_u8: payload,
        p_u16: payload,
        p_u32: payload,
        p_s32: payload,
        p_s64: payload,
        p_area: payload,
        p_rect: payload,
        p_h264_sps: payload,
        p_h264_pps: payload,
        p_h264_scaling_matrix: payload,
        p_h264_pred_weights: payload,
        p_h264_slice_params: payload,
        p_h264_decode_params: payload,
        p_fwht_params: payload,
        p_vp8_frame: payload,
        p_mpeg2_sequence: payload,
        p_mpeg2_picture: payload,
        p_mpeg2_quantisation: payload,
        p_vp9_compressed_hdr_probs: payload,
        p_vp9_frame: payload,
        p_hevc_sps: payload,
        p_hevc_pps: payload,
        p_hevc_slice_params: payload,
        p_hevc_scaling_matrix: payload,
        p_hevc_decode_params: payload,
        p_av1_sequence: payload,
        p_av1_tile_group_entry: payload,
        p_av1_frame: payload,
        p_av1_film_grain: payload,
        p_hdr10_cll_info: payload,
        p_hdr10_mastering_display: payload,
        ptr: payload,
      }),
    ),
  },
  { packed: true },
);

/** Several controls, read or written together. */
export const v4l2_ext_controls = struct({
  selector: anonymous(union({ ctrl_class: u32, which: u32 })),
  count: u32,
  error_idx: u32,
  request_fd: s32,
  reserved: reserved(u32),
  controls: pointer(v4l2_ext_control, 'count'),
});

/** Which value of the controls is meant. */
export const V4L2_CTRL_WHICH_CUR_VAL = 0,
  V4L2_CTRL_WHICH_DEF_VAL = 0xf000000,
  V4L2_CTRL_WHICH_REQUEST_VAL = 0xf010000,
  V4L2_CTRL_WHICH_MIN_VAL = 0xf020000,
  V4L2_CTRL_WHICH_MAX_VAL = 0xf030000;

/** A control's description, in the older API. */
export const v4l2_queryctrl = struct({
  id: u32,
  type: u32,
  name: text(32),
  minimum: s32,
  maximum: s32,
  step: s32,
  default_value: s32,
  flags: u32,
  reserved: reserved(u32, 2),
});

/** A control's description. */
export const v4l2_query_ext_ctrl = struct({
  id: u32,
  type: u32,
  name: text(32),
  minimum: s64,
  maximum: s64,
  step: u64,
  default_value: s64,
  flags: u32,
  elem_size: u32,
  elems: u32,
  nr_of_dims: u32,
  dims: array(u32, 4),
  reserved: reserved(u32, 32),
});

/** Types of control. Those from `COMPOUND_TYPES` up always have a payload. */
export const V4L2_CTRL_TYPE_INTEGER = 1,
  V4L2_CTRL_TYPE_BOOLEAN = 2,
  V4L2_CTRL_TYPE_MENU = 3,
  V4L2_CTRL_TYPE_BUTTON = 4,
  V4L2_CTRL_TYPE_INTEGER64 = 5,
  V4L2_CTRL_TYPE_CTRL_CLASS = 6,
  V4L2_CTRL_TYPE_STRING = 7,
  V4L2_CTRL_TYPE_BITMASK = 8,
  V4L2_CTRL_TYPE_INTEGER_MENU = 9,
  V4L2_CTRL_COMPOUND_TYPES = 0x100,
  V4L2_CTRL_TYPE_U8 = 0x100,
  V4L2_CTRL_TYPE_U16 = 0x101,
  V4L2_CTRL_TYPE_U32 = 0x102,
  V4L2_CTRL_TYPE_AREA = 0x106,
  V4L2_CTRL_TYPE_RECT = 0x107,
  V4L2_CTRL_TYPE_HDR10_CLL_INFO = 0x110,
  V4L2_CTRL_TYPE_HDR10_MASTERING_DISPLAY = 0x111,
  V4L2_CTRL_TYPE_H264_SPS = 0x200,
  V4L2_CTRL_TYPE_H264_PPS = 0x201,
  V4L2_CTRL_TYPE_H264_SCALING_MATRIX = 0x202,
  V4L2_CTRL_TYPE_H264_SLICE_PARAMS = 0x203,
  V4L2_CTRL_TYPE_H264_DECODE_PARAMS = 0x204,
  V4L2_CTRL_TYPE_H264_PRED_WEIGHTS = 0x205,
  V4L2_CTRL_TYPE_FWHT_PARAMS = 0x220,
  V4L2_CTRL_TYPE_VP8_FRAME = 0x240,
  V4L2_CTRL_TYPE_MPEG2_QUANTISATION = 0x250,
  V4L2_CTRL_TYPE_MPEG2_SEQUENCE = 0x251,
  V4L2_CTRL_TYPE_MPEG2_PICTURE = 0x252,
  V4L2_CTRL_TYPE_VP9_COMPRESSED_HDR = 0x260,
  V4L2_CTRL_TYPE_VP9_FRAME = 0x261,
  V4L2_CTRL_TYPE_HEVC_SPS = 0x270,
  V4L2_CTRL_TYPE_HEVC_PPS = 0x271,
  V4L2_CTRL_TYPE_HEVC_SLICE_PARAMS = 0x272,
  V4L2_CTRL_TYPE_HEVC_SCALING_MATRIX = 0x273,
  V4L2_CTRL_TYPE_HEVC_DECODE_PARAMS = 0x274,
  V4L2_CTRL_TYPE_HEVC_EXT_SPS_ST_RPS = 0x275,
  V4L2_CTRL_TYPE_HEVC_EXT_SPS_LT_RPS = 0x276,
  V4L2_CTRL_TYPE_AV1_SEQUENCE = 0x280,
  V4L2_CTRL_TYPE_AV1_TILE_GROUP_ENTRY = 0x281,
  V4L2_CTRL_TYPE_AV1_FRAME = 0x282,
  V4L2_CTRL_TYPE_AV1_FILM_GRAIN = 0x283;

/** Flags of a control. The two `NEXT` flags go in an id, to walk the list. */
export const V4L2_CTRL_FLAG_DISABLED = 0x1,
  V4L2_CTRL_FLAG_GRABBED = 0x2,
  V4L2_CTRL_FLAG_READ_ONLY = 0x4,
  V4L2_CTRL_FLAG_UPDATE = 0x8,
  V4L2_CTRL_FLAG_INACTIVE = 0x10,
  V4L2_CTRL_FLAG_SLIDER = 0x20,
  V4L2_CTRL_FLAG_WRITE_ONLY = 0x40,
  V4L2_CTRL_FLAG_VOLATILE = 0x80,
  V4L2_CTRL_FLAG_HAS_PAYLOAD = 0x100,
  V4L2_CTRL_FLAG_EXECUTE_ON_WRITE = 0x200,
  V4L2_CTRL_FLAG_MODIFY_LAYOUT = 0x400,
  V4L2_CTRL_FLAG_DYNAMIC_ARRAY = 0x800,
  V4L2_CTRL_FLAG_HAS_WHICH_MIN_MAX = 0x1000,
  V4L2_CTRL_FLAG_NEXT_CTRL = 0x80000000,
  V4L2_CTRL_FLAG_NEXT_COMPOUND = 0x40000000;

/** Limits of control ids and arrays. */
export const V4L2_CTRL_ID_MASK = 0xfffffff,
  V4L2_CTRL_MAX_DIMS = 4,
  V4L2_CID_MAX_CTRLS = 1024,
  V4L2_CID_PRIVATE_BASE = 0x08000000;

/** One item of a menu. */
export const v4l2_querymenu = struct(
  { id: u32, index: u32, item: anonymous(union({ name: text(32), value: s64 })), reserved: reserved(u32) },
  { packed: true },
);
