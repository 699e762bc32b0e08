import { array, bytes, reserved, struct, u8, u16, u32, u64 } from '../../../schema/index.js';

/** An MPEG-2 sequence header with its extension. */
export const v4l2_ctrl_mpeg2_sequence = struct({
  horizontal_size: u16,
  vertical_size: u16,
  vbv_buffer_size: u32,
  profile_and_level_indication: u16,
  chroma_format: u8,
  flags: u8,
});

/** An MPEG-2 picture header with its extension. */
export const v4l2_ctrl_mpeg2_picture = struct({
  backward_ref_ts: u64,
  forward_ref_ts: u64,
  flags: u32,
  f_code: array(bytes(2), 2),
  picture_coding_type: u8,
  picture_structure: u8,
  intra_dc_precision: u8,
  reserved: reserved(u8, 5),
});

/** MPEG-2's quantiser matrices, in zigzag order. */
export const v4l2_ctrl_mpeg2_quantisation = struct({
  intra_quantiser_matrix: bytes(64),
  non_intra_quantiser_matrix: bytes(64),
  chroma_intra_quantiser_matrix: bytes(64),
  chroma_non_intra_quantiser_matrix: bytes(64),
});
