import { array, bytes, reserved, s8, s16, s32, struct, u8, u16, u32, u64 } from '../../../schema/index.js';
import {
  V4L2_AV1_AR_COEFFS_SIZE,
  V4L2_AV1_CDEF_MAX,
  V4L2_AV1_MAX_NUM_CB_POINTS,
  V4L2_AV1_MAX_NUM_CR_POINTS,
  V4L2_AV1_MAX_NUM_PLANES,
  V4L2_AV1_MAX_NUM_Y_POINTS,
  V4L2_AV1_MAX_OPERATING_POINTS,
  V4L2_AV1_MAX_SEGMENTS,
  V4L2_AV1_MAX_TILE_COLS,
  V4L2_AV1_MAX_TILE_ROWS,
  V4L2_AV1_NUM_PLANES_MAX,
  V4L2_AV1_REFS_PER_FRAME,
  V4L2_AV1_SEG_LVL_MAX,
  V4L2_AV1_TOTAL_REFS_PER_FRAME,
} from '../stateless.js';

/** An AV1 sequence header. */
export const v4l2_ctrl_av1_sequence = struct({
  flags: u32,
  seq_profile: u8,
  order_hint_bits: u8,
  bit_depth: u8,
  reserved: reserved(u8),
  max_frame_width_minus_1: u16,
  max_frame_height_minus_1: u16,
});

/** Where one AV1 tile lies in the buffer and in the picture. */
export const v4l2_ctrl_av1_tile_group_entry = struct({
  tile_offset: u32,
  tile_size: u32,
  tile_row: u32,
  tile_col: u32,
});

/** The global motion of each reference frame. */
export const v4l2_av1_global_motion = struct({
  flags: bytes(V4L2_AV1_TOTAL_REFS_PER_FRAME),
  type: array(u32, V4L2_AV1_TOTAL_REFS_PER_FRAME),
  params: array(array(s32, 6), V4L2_AV1_TOTAL_REFS_PER_FRAME),
  invalid: u8,
  reserved: reserved(u8, 3),
});

/** The settings of AV1's loop restoration. */
export const v4l2_av1_loop_restoration = struct({
  flags: u8,
  lr_unit_shift: u8,
  lr_uv_shift: u8,
  reserved: reserved(u8),
  frame_restoration_type: array(u32, V4L2_AV1_NUM_PLANES_MAX),
  loop_restoration_size: array(u32, V4L2_AV1_MAX_NUM_PLANES),
});

/** The settings of AV1's directional enhancement filter. */
export const v4l2_av1_cdef = struct({
  damping_minus_3: u8,
  bits: u8,
  y_pri_strength: bytes(V4L2_AV1_CDEF_MAX),
  y_sec_strength: bytes(V4L2_AV1_CDEF_MAX),
  uv_pri_strength: bytes(V4L2_AV1_CDEF_MAX),
  uv_sec_strength: bytes(V4L2_AV1_CDEF_MAX),
});

/** How the segments of an AV1 frame differ. */
export const v4l2_av1_segmentation = struct({
  flags: u8,
  last_active_seg_id: u8,
  feature_enabled: bytes(V4L2_AV1_MAX_SEGMENTS),
  feature_data: array(array(s16, V4L2_AV1_SEG_LVL_MAX), V4L2_AV1_MAX_SEGMENTS),
});

/** The settings of AV1's loop filter. */
export const v4l2_av1_loop_filter = struct({
  flags: u8,
  level: bytes(4),
  sharpness: u8,
  ref_deltas: array(s8, V4L2_AV1_TOTAL_REFS_PER_FRAME),
  mode_deltas: array(s8, 2),
  delta_lf_res: u8,
});

/** AV1's quantizer indexes. */
export const v4l2_av1_quantization = struct({
  flags: u8,
  base_q_idx: u8,
  delta_q_y_dc: s8,
  delta_q_u_dc: s8,
  delta_q_u_ac: s8,
  delta_q_v_dc: s8,
  delta_q_v_ac: s8,
  qm_y: u8,
  qm_u: u8,
  qm_v: u8,
  delta_q_res: u8,
});

/** How an AV1 frame is cut into tiles. */
export const v4l2_av1_tile_info = struct({
  flags: u8,
  context_update_tile_id: u8,
  tile_cols: u8,
  tile_rows: u8,
  mi_col_starts: array(u32, V4L2_AV1_MAX_TILE_COLS + 1),
  mi_row_starts: array(u32, V4L2_AV1_MAX_TILE_ROWS + 1),
  width_in_sbs_minus_1: array(u32, V4L2_AV1_MAX_TILE_COLS),
  height_in_sbs_minus_1: array(u32, V4L2_AV1_MAX_TILE_ROWS),
  tile_size_bytes: u8,
  reserved: reserved(u8, 3),
});

/** The header of an AV1 frame. */
export const v4l2_ctrl_av1_frame = struct({
  tile_info: v4l2_av1_tile_info,
  quantization: v4l2_av1_quantization,
  superres_denom: u8,
  segmentation: v4l2_av1_segmentation,
  loop_filter: v4l2_av1_loop_filter,
  cdef: v4l2_av1_cdef,
  skip_mode_frame: bytes(2),
  primary_ref_frame: u8,
  loop_restoration: v4l2_av1_loop_restoration,
  global_motion: v4l2_av1_global_motion,
  flags: u32,
  frame_type: u32,
  order_hint: u32,
  upscaled_width: u32,
  interpolation_filter: u32,
  tx_mode: u32,
  frame_width_minus_1: u32,
  frame_height_minus_1: u32,
  render_width_minus_1: u16,
  render_height_minus_1: u16,
  current_frame_id: u32,
  buffer_removal_time: array(u32, V4L2_AV1_MAX_OPERATING_POINTS),
  reserved: reserved(u8, 4),
  order_hints: array(u32, V4L2_AV1_TOTAL_REFS_PER_FRAME),
  reference_frame_ts: array(u64, V4L2_AV1_TOTAL_REFS_PER_FRAME),
  ref_frame_idx: array(s8, V4L2_AV1_REFS_PER_FRAME),
  refresh_frame_flags: u8,
});

/** The grain to add to an AV1 frame. */
export const v4l2_ctrl_av1_film_grain = struct({
  flags: u8,
  cr_mult: u8,
  grain_seed: u16,
  film_grain_params_ref_idx: u8,
  num_y_points: u8,
  point_y_value: bytes(V4L2_AV1_MAX_NUM_Y_POINTS),
  point_y_scaling: bytes(V4L2_AV1_MAX_NUM_Y_POINTS),
  num_cb_points: u8,
  point_cb_value: bytes(V4L2_AV1_MAX_NUM_CB_POINTS),
  point_cb_scaling: bytes(V4L2_AV1_MAX_NUM_CB_POINTS),
  num_cr_points: u8,
  point_cr_value: bytes(V4L2_AV1_MAX_NUM_CR_POINTS),
  point_cr_scaling: bytes(V4L2_AV1_MAX_NUM_CR_POINTS),
  grain_scaling_minus_8: u8,
  ar_coeff_lag: u8,
  ar_coeffs_y_plus_128: bytes(V4L2_AV1_AR_COEFFS_SIZE),
  ar_coeffs_cb_plus_128: bytes(V4L2_AV1_AR_COEFFS_SIZE),
  ar_coeffs_cr_plus_128: bytes(V4L2_AV1_AR_COEFFS_SIZE),
  ar_coeff_shift_minus_6: u8,
  grain_scale_shift: u8,
  cb_mult: u8,
  cb_luma_mult: u8,
  cr_luma_mult: u8,
  cb_offset: u16,
  cr_offset: u16,
  reserved: reserved(u8, 4),
});
