import { array, bytes, reserved, s8, s16, s32, struct, u8, u16, u32, u64 } from '../../../schema/index.js';
import { V4L2_H264_NUM_DPB_ENTRIES, V4L2_H264_REF_LIST_LEN } from '../stateless.js';

/** An H.264 sequence parameter set. */
export const v4l2_ctrl_h264_sps = struct({
  profile_idc: u8,
  constraint_set_flags: u8,
  level_idc: u8,
  seq_parameter_set_id: u8,
  chroma_format_idc: u8,
  bit_depth_luma_minus8: u8,
  bit_depth_chroma_minus8: u8,
  log2_max_frame_num_minus4: u8,
  pic_order_cnt_type: u8,
  log2_max_pic_order_cnt_lsb_minus4: u8,
  max_num_ref_frames: u8,
  num_ref_frames_in_pic_order_cnt_cycle: u8,
  offset_for_ref_frame: array(s32, 255),
  offset_for_non_ref_pic: s32,
  offset_for_top_to_bottom_field: s32,
  pic_width_in_mbs_minus1: u16,
  pic_height_in_map_units_minus1: u16,
  flags: u32,
});

/** An H.264 picture parameter set. */
export const v4l2_ctrl_h264_pps = struct({
  pic_parameter_set_id: u8,
  seq_parameter_set_id: u8,
  num_slice_groups_minus1: u8,
  num_ref_idx_l0_default_active_minus1: u8,
  num_ref_idx_l1_default_active_minus1: u8,
  weighted_bipred_idc: u8,
  pic_init_qp_minus26: s8,
  pic_init_qs_minus26: s8,
  chroma_qp_index_offset: s8,
  second_chroma_qp_index_offset: s8,
  flags: u16,
});

/** H.264 scaling lists, in raster order. */
export const v4l2_ctrl_h264_scaling_matrix = struct({
  scaling_list_4x4: array(bytes(16), 6),
  scaling_list_8x8: array(bytes(64), 6),
});

/** The prediction weights of one reference list. */
export const v4l2_h264_weight_factors = struct({
  luma_weight: array(s16, 32),
  luma_offset: array(s16, 32),
  chroma_weight: array(array(s16, 2), 32),
  chroma_offset: array(array(s16, 2), 32),
});

/** An H.264 slice's table of prediction weights. */
export const v4l2_ctrl_h264_pred_weights = struct({
  luma_log2_weight_denom: u16,
  chroma_log2_weight_denom: u16,
  weight_factors: array(v4l2_h264_weight_factors, 2),
});

/** An entry of a reference list: which picture of the DPB, and which of its fields. */
export const v4l2_h264_reference = struct({ fields: u8, index: u8 });

/** The header of an H.264 slice. */
export const v4l2_ctrl_h264_slice_params = struct({
  header_bit_size: u32,
  first_mb_in_slice: u32,
  slice_type: u8,
  colour_plane_id: u8,
  redundant_pic_cnt: u8,
  cabac_init_idc: u8,
  slice_qp_delta: s8,
  slice_qs_delta: s8,
  disable_deblocking_filter_idc: u8,
  slice_alpha_c0_offset_div2: s8,
  slice_beta_offset_div2: s8,
  num_ref_idx_l0_active_minus1: u8,
  num_ref_idx_l1_active_minus1: u8,
  reserved: reserved(u8),
  ref_pic_list0: array(v4l2_h264_reference, V4L2_H264_REF_LIST_LEN),
  ref_pic_list1: array(v4l2_h264_reference, V4L2_H264_REF_LIST_LEN),
  flags: u32,
});

/** A decoded picture that others may refer to. `reference_ts` is its buffer's timestamp. */
export const v4l2_h264_dpb_entry = struct({
  reference_ts: u64,
  pic_num: u32,
  frame_num: u16,
  fields: u8,
  reserved: reserved(u8, 5),
  top_field_order_cnt: s32,
  bottom_field_order_cnt: s32,
  flags: u32,
});

/** What all slices of an H.264 picture share. */
export const v4l2_ctrl_h264_decode_params = struct({
  dpb: array(v4l2_h264_dpb_entry, V4L2_H264_NUM_DPB_ENTRIES),
  nal_ref_idc: u16,
  frame_num: u16,
  top_field_order_cnt: s32,
  bottom_field_order_cnt: s32,
  idr_pic_id: u16,
  pic_order_cnt_lsb: u16,
  delta_pic_order_cnt_bottom: s32,
  delta_pic_order_cnt0: s32,
  delta_pic_order_cnt1: s32,
  dec_ref_pic_marking_bit_size: u32,
  pic_order_cnt_bit_size: u32,
  slice_group_change_cycle: u32,
  reserved: reserved(u32),
  flags: u32,
});
