import { array, bytes, reserved, s8, s32, struct, u8, u16, u32, u64 } from '../../../schema/index.js';
import { V4L2_HEVC_DPB_ENTRIES_NUM_MAX } from '../stateless.js';

/** An HEVC sequence parameter set. */
export const v4l2_ctrl_hevc_sps = struct({
  video_parameter_set_id: u8,
  seq_parameter_set_id: u8,
  pic_width_in_luma_samples: u16,
  pic_height_in_luma_samples: u16,
  bit_depth_luma_minus8: u8,
  bit_depth_chroma_minus8: u8,
  log2_max_pic_order_cnt_lsb_minus4: u8,
  sps_max_dec_pic_buffering_minus1: u8,
  sps_max_num_reorder_pics: u8,
  sps_max_latency_increase_plus1: u8,
  log2_min_luma_coding_block_size_minus3: u8,
  log2_diff_max_min_luma_coding_block_size: u8,
  log2_min_luma_transform_block_size_minus2: u8,
  log2_diff_max_min_luma_transform_block_size: u8,
  max_transform_hierarchy_depth_inter: u8,
  max_transform_hierarchy_depth_intra: u8,
  pcm_sample_bit_depth_luma_minus1: u8,
  pcm_sample_bit_depth_chroma_minus1: u8,
  log2_min_pcm_luma_coding_block_size_minus3: u8,
  log2_diff_max_min_pcm_luma_coding_block_size: u8,
  num_short_term_ref_pic_sets: u8,
  num_long_term_ref_pics_sps: u8,
  chroma_format_idc: u8,
  sps_max_sub_layers_minus1: u8,
  reserved: reserved(u8, 6),
  flags: u64,
});

/** An HEVC picture parameter set. */
export const v4l2_ctrl_hevc_pps = struct({
  pic_parameter_set_id: u8,
  num_extra_slice_header_bits: u8,
  num_ref_idx_l0_default_active_minus1: u8,
  num_ref_idx_l1_default_active_minus1: u8,
  init_qp_minus26: s8,
  diff_cu_qp_delta_depth: u8,
  pps_cb_qp_offset: s8,
  pps_cr_qp_offset: s8,
  num_tile_columns_minus1: u8,
  num_tile_rows_minus1: u8,
  column_width_minus1: bytes(20),
  row_height_minus1: bytes(22),
  pps_beta_offset_div2: s8,
  pps_tc_offset_div2: s8,
  log2_parallel_merge_level_minus2: u8,
  reserved: reserved(u8),
  flags: u64,
});

/** A decoded picture that others may refer to, known by its buffer's timestamp. */
export const v4l2_hevc_dpb_entry = struct({
  timestamp: u64,
  flags: u8,
  field_pic: u8,
  reserved: reserved(u16),
  pic_order_cnt_val: s32,
});

/** An HEVC slice's table of prediction weights. */
export const v4l2_hevc_pred_weight_table = struct({
  delta_luma_weight_l0: array(s8, V4L2_HEVC_DPB_ENTRIES_NUM_MAX),
  luma_offset_l0: array(s8, V4L2_HEVC_DPB_ENTRIES_NUM_MAX),
  delta_chroma_weight_l0: array(array(s8, 2), V4L2_HEVC_DPB_ENTRIES_NUM_MAX),
  chroma_offset_l0: array(array(s8, 2), V4L2_HEVC_DPB_ENTRIES_NUM_MAX),
  delta_luma_weight_l1: array(s8, V4L2_HEVC_DPB_ENTRIES_NUM_MAX),
  luma_offset_l1: array(s8, V4L2_HEVC_DPB_ENTRIES_NUM_MAX),
  delta_chroma_weight_l1: array(array(s8, 2), V4L2_HEVC_DPB_ENTRIES_NUM_MAX),
  chroma_offset_l1: array(array(s8, 2), V4L2_HEVC_DPB_ENTRIES_NUM_MAX),
  luma_log2_weight_denom: u8,
  delta_chroma_log2_weight_denom: s8,
});

/** The header of an HEVC slice. */
export const v4l2_ctrl_hevc_slice_params = struct({
  bit_size: u32,
  data_byte_offset: u32,
  num_entry_point_offsets: u32,
  nal_unit_type: u8,
  nuh_temporal_id_plus1: u8,
  slice_type: u8,
  colour_plane_id: u8,
  slice_pic_order_cnt: s32,
  num_ref_idx_l0_active_minus1: u8,
  num_ref_idx_l1_active_minus1: u8,
  collocated_ref_idx: u8,
  five_minus_max_num_merge_cand: u8,
  slice_qp_delta: s8,
  slice_cb_qp_offset: s8,
  slice_cr_qp_offset: s8,
  slice_act_y_qp_offset: s8,
  slice_act_cb_qp_offset: s8,
  slice_act_cr_qp_offset: s8,
  slice_beta_offset_div2: s8,
  slice_tc_offset_div2: s8,
  pic_struct: u8,
  reserved0: reserved(u8, 3),
  slice_segment_addr: u32,
  ref_idx_l0: bytes(V4L2_HEVC_DPB_ENTRIES_NUM_MAX),
  ref_idx_l1: bytes(V4L2_HEVC_DPB_ENTRIES_NUM_MAX),
  short_term_ref_pic_set_size: u16,
  long_term_ref_pic_set_size: u16,
  pred_weight_table: v4l2_hevc_pred_weight_table,
  reserved1: reserved(u8, 2),
  flags: u64,
});

/** What all slices of an HEVC picture share. */
export const v4l2_ctrl_hevc_decode_params = struct({
  pic_order_cnt_val: s32,
  short_term_ref_pic_set_size: u16,
  long_term_ref_pic_set_size: u16,
  num_active_dpb_entries: u8,
  num_poc_st_curr_before: u8,
  num_poc_st_curr_after: u8,
  num_poc_lt_curr: u8,
  poc_st_curr_before: bytes(V4L2_HEVC_DPB_ENTRIES_NUM_MAX),
  poc_st_curr_after: bytes(V4L2_HEVC_DPB_ENTRIES_NUM_MAX),
  poc_lt_curr: bytes(V4L2_HEVC_DPB_ENTRIES_NUM_MAX),
  num_delta_pocs_of_ref_rps_idx: u8,
  reserved: reserved(u8, 3),
  dpb: array(v4l2_hevc_dpb_entry, V4L2_HEVC_DPB_ENTRIES_NUM_MAX),
  flags: u64,
});

/** HEVC scaling lists, in raster order. */
export const v4l2_ctrl_hevc_scaling_matrix = struct({
  scaling_list_4x4: array(bytes(16), 6),
  scaling_list_8x8: array(bytes(64), 6),
  scaling_list_16x16: array(bytes(64), 6),
  scaling_list_32x32: array(bytes(64), 2),
  scaling_list_dc_coef_16x16: bytes(6),
  scaling_list_dc_coef_32x32: bytes(2),
});

/** One short-term reference picture set of an HEVC sequence. */
export const v4l2_ctrl_hevc_ext_sps_st_rps = struct({
  delta_idx_minus1: u8,
  delta_rps_sign: u8,
  num_negative_pics: u8,
  num_positive_pics: u8,
  used_by_curr_pic: u32,
  use_delta_flag: u32,
  abs_delta_rps_minus1: u16,
  delta_poc_s0_minus1: array(u16, 16),
  delta_poc_s1_minus1: array(u16, 16),
  flags: u16,
});

/** One long-term reference picture of an HEVC sequence. */
export const v4l2_ctrl_hevc_ext_sps_lt_rps = struct({ lt_ref_pic_poc_lsb_sps: u16, flags: u16 });
