import { array, bytes, reserved, s8, struct, u8, u16, u32, u64 } from '../../../schema/index.js';
import { V4L2_VP8_COEFF_PROB_CNT, V4L2_VP8_MV_PROB_CNT } from '../stateless.js';

/** How the segments of a VP8 frame differ. */
export const v4l2_vp8_segment = struct({
  quant_update: array(s8, 4),
  lf_update: array(s8, 4),
  segment_probs: bytes(3),
  padding: reserved(u8),
  flags: u32,
});

/** The settings of VP8's loop filter. */
export const v4l2_vp8_loop_filter = struct({
  ref_frm_delta: array(s8, 4),
  mb_mode_delta: array(s8, 4),
  sharpness_level: u8,
  level: u8,
  padding: reserved(u16),
  flags: u32,
});

/** VP8's quantizer indexes. */
export const v4l2_vp8_quantization = struct({
  y_ac_qi: u8,
  y_dc_delta: s8,
  y2_dc_delta: s8,
  y2_ac_delta: s8,
  uv_dc_delta: s8,
  uv_ac_delta: s8,
  padding: reserved(u16),
});

/** VP8's probabilities. */
export const v4l2_vp8_entropy = struct({
  coeff_probs: array(array(array(bytes(V4L2_VP8_COEFF_PROB_CNT), 3), 8), 4),
  y_mode_probs: bytes(4),
  uv_mode_probs: bytes(3),
  mv_probs: array(bytes(V4L2_VP8_MV_PROB_CNT), 2),
  padding: reserved(u8, 3),
});

/** Where VP8's boolean decoder stands after the header. */
export const v4l2_vp8_entropy_coder_state = struct({ range: u8, value: u8, bit_count: u8, padding: reserved(u8) });

/** The header of a VP8 frame. */
export const v4l2_ctrl_vp8_frame = struct({
  segment: v4l2_vp8_segment,
  lf: v4l2_vp8_loop_filter,
  quant: v4l2_vp8_quantization,
  entropy: v4l2_vp8_entropy,
  coder_state: v4l2_vp8_entropy_coder_state,
  width: u16,
  height: u16,
  horizontal_scale: u8,
  vertical_scale: u8,
  version: u8,
  prob_skip_false: u8,
  prob_intra: u8,
  prob_last: u8,
  prob_gf: u8,
  num_dct_parts: u8,
  first_part_size: u32,
  first_part_header_bits: u32,
  dct_part_sizes: array(u32, 8),
  last_frame_ts: u64,
  golden_frame_ts: u64,
  alt_frame_ts: u64,
  flags: u64,
});
