import { anonymous, array, bytes, reserved, s32, struct, u32, u64, union } from '../../schema/index.js';

/** JPEG settings, in the API that JPEG controls replace. */
export const v4l2_jpegcompression = struct({
  quality: s32,
  APPn: s32,
  APP_len: s32,
  APP_data: bytes(60),
  COM_len: s32,
  COM_data: bytes(60),
  jpeg_markers: u32,
});

/** Segments to put in each JPEG. */
export const V4L2_JPEG_MARKER_DHT = 0x8,
  V4L2_JPEG_MARKER_DQT = 0x10,
  V4L2_JPEG_MARKER_DRI = 0x20,
  V4L2_JPEG_MARKER_COM = 0x40,
  V4L2_JPEG_MARKER_APP = 0x80;

/** Where one frame lies in an encoded stream. */
export const v4l2_enc_idx_entry = struct({
  offset: u64,
  pts: u64,
  length: u32,
  flags: u32,
  reserved: reserved(u32, 2),
});

/** An index of an encoded stream. */
export const v4l2_enc_idx = struct({
  entries: u32,
  entries_cap: u32,
  reserved: reserved(u32, 4),
  entry: array(v4l2_enc_idx_entry, 64),
});

/** Frame types in an index, and its length. */
export const V4L2_ENC_IDX_FRAME_I = 0,
  V4L2_ENC_IDX_FRAME_P = 1,
  V4L2_ENC_IDX_FRAME_B = 2,
  V4L2_ENC_IDX_FRAME_MASK = 0xf,
  V4L2_ENC_IDX_ENTRIES = 64;

/** A command to an encoder. */
export const v4l2_encoder_cmd = struct({
  cmd: u32,
  flags: u32,
  details: anonymous(union({ raw: struct({ data: array(u32, 8) }) })),
});

/** Encoder commands and their flag. */
export const V4L2_ENC_CMD_START = 0,
  V4L2_ENC_CMD_STOP = 1,
  V4L2_ENC_CMD_PAUSE = 2,
  V4L2_ENC_CMD_RESUME = 3,
  V4L2_ENC_CMD_STOP_AT_GOP_END = 0x1;

/** A command to a decoder. */
export const v4l2_decoder_cmd = struct({
  cmd: u32,
  flags: u32,
  details: anonymous(
    union({
      stop: struct({ pts: u64 }),
      start: struct({ speed: s32, format: u32 }),
      raw: struct({ data: array(u32, 16) }),
    }),
  ),
});

/** Decoder commands, their flags, and what a decoder needs in order to start. */
export const V4L2_DEC_CMD_START = 0,
  V4L2_DEC_CMD_STOP = 1,
  V4L2_DEC_CMD_PAUSE = 2,
  V4L2_DEC_CMD_RESUME = 3,
  V4L2_DEC_CMD_FLUSH = 4,
  V4L2_DEC_CMD_START_MUTE_AUDIO = 0x1,
  V4L2_DEC_CMD_PAUSE_TO_BLACK = 0x1,
  V4L2_DEC_CMD_STOP_TO_BLACK = 0x1,
  V4L2_DEC_CMD_STOP_IMMEDIATELY = 0x2,
  V4L2_DEC_START_FMT_NONE = 0,
  V4L2_DEC_START_FMT_GOP = 1;
