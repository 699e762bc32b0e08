import { array, bytes, reserved, s8, s16, struct, u8, u16, u32, u64 } from '../../../schema/index.js';

/** The settings of VP9's loop filter. */
export const v4l2_vp9_loop_filter = struct({
  ref_deltas: array(s8, 4),
  mode_deltas: array(s8, 2),
  level: u8,
  sharpness: u8,
  flags: u8,
  reserved: reserved(u8, 7),
});

/** VP9's quantizer indexes. */
export const v4l2_vp9_quantization = struct({
  base_q_idx: u8,
  delta_q_y_dc: s8,
  delta_q_uv_dc: s8,
  delta_q_uv_ac: s8,
  reserved: reserved(u8, 4),
});

/** How the segments of a VP9 frame differ. */
export const v4l2_vp9_segmentation = struct({
  feature_data: array(array(s16, 4), 8),
  feature_enabled: bytes(8),
  tree_probs: bytes(7),
  pred_probs: bytes(3),
  flags: u8,
  reserved: reserved(u8, 5),
});

/** The uncompressed header of a VP9 frame. */
export const v4l2_ctrl_vp9_frame = struct({
  lf: v4l2_vp9_loop_filter,
  quant: v4l2_vp9_quantization,
  seg: v4l2_vp9_segmentation,
  flags: u32,
  compressed_header_size: u16,
  uncompressed_header_size: u16,
  frame_width_minus_1: u16,
  frame_height_minus_1: u16,
  render_width_minus_1: u16,
  render_height_minus_1: u16,
  last_frame_ts: u64,
  golden_frame_ts: u64,
  alt_frame_ts: u64,
  ref_frame_sign_bias: u8,
  reset_frame_context: u8,
  frame_context_idx: u8,
  profile: u8,
  bit_depth: u8,
  interpolation_filter: u8,
  tile_cols_log2: u8,
  tile_rows_log2: u8,
  reference_mode: u8,
  reserved: reserved(u8, 7),
});

/** Changes to the probabilities of VP9's motion vectors. */
export const v4l2_vp9_mv_probs = struct({
  joint: bytes(3),
  sign: bytes(2),
  classes: array(bytes(10), 2),
  class0_bit: bytes(2),
  bits: array(bytes(10), 2),
  class0_fr: array(array(bytes(3), 2), 2),
  fr: array(bytes(3), 2),
  class0_hp: bytes(2),
  hp: bytes(2),
});

/** The changes to probabilities in a VP9 frame's compressed header. */
export const v4l2_ctrl_vp9_compressed_hdr = struct({
  tx_mode: u8,
  tx8: array(bytes(1), 2),
  tx16: array(bytes(2), 2),
  tx32: array(bytes(3), 2),
  coef: array(array(array(array(array(bytes(3), 6), 6), 2), 2), 4),
  skip: bytes(3),
  inter_mode: array(bytes(3), 7),
  interp_filter: array(bytes(2), 4),
  is_inter: bytes(4),
  comp_mode: bytes(5),
  single_ref: array(bytes(2), 5),
  comp_ref: bytes(5),
  y_mode: array(bytes(9), 4),
  uv_mode: array(bytes(9), 10),
  partition: array(bytes(3), 16),
  mv: v4l2_vp9_mv_probs,
});
