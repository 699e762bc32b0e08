import { struct, u32, u64 } from '../../../schema/index.js';

/** The header of a frame of vicodec's FWHT. */
export const v4l2_ctrl_fwht_params = struct({
  backward_ref_ts: u64,
  version: u32,
  width: u32,
  height: u32,
  flags: u32,
  colorspace: u32,
  xfer_func: u32,
  ycbcr_enc: u32,
  quantization: u32,
});
