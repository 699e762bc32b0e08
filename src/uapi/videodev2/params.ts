import { bytes, reserved, struct, u32, union } from '../../schema/index.js';
import { v4l2_fract } from './common.js';

/** In a stream's `capability`: its frame period can be set. */
export const V4L2_CAP_TIMEPERFRAME = 0x1000;

/** In a stream's mode: still-image quality. */
export const V4L2_MODE_HIGHQUALITY = 0x1;

/** The streaming parameters of a capture queue. */
export const v4l2_captureparm = struct({
  capability: u32,
  capturemode: u32,
  timeperframe: v4l2_fract,
  extendedmode: u32,
  readbuffers: u32,
  reserved: reserved(u32, 4),
});

/** The streaming parameters of an output queue. */
export const v4l2_outputparm = struct({
  capability: u32,
  outputmode: u32,
  timeperframe: v4l2_fract,
  extendedmode: u32,
  writebuffers: u32,
  reserved: reserved(u32, 4),
});

/** Streaming parameters. `type` tells which member of `parm` holds. */
export const v4l2_streamparm = struct({
  type: u32,
  parm: union({ capture: v4l2_captureparm, output: v4l2_outputparm, raw_data: bytes(200) }),
});
