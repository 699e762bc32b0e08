import { anonymous, array, bytes, reserved, s32, struct, text, u8, u16, u32, union } from '../../schema/index.js';

/** How the raw lines of the vertical blanking interval are sampled. */
export const v4l2_vbi_format = struct({
  sampling_rate: u32,
  offset: u32,
  samples_per_line: u32,
  sample_format: u32,
  start: array(s32, 2),
  count: array(u32, 2),
  flags: u32,
  reserved: reserved(u32, 2),
});

/** Flags of a raw VBI format, and the first line of each field. */
export const V4L2_VBI_UNSYNC = 0x1,
  V4L2_VBI_INTERLACED = 0x2,
  V4L2_VBI_ITU_525_F1_START = 1,
  V4L2_VBI_ITU_525_F2_START = 264,
  V4L2_VBI_ITU_625_F1_START = 1,
  V4L2_VBI_ITU_625_F2_START = 314;

/** Which service is decoded from which line. */
export const v4l2_sliced_vbi_format = struct({
  service_set: u16,
  service_lines: array(array(u16, 24), 2),
  io_size: u32,
  reserved: reserved(u32, 2),
});

/** Services of sliced VBI. */
export const V4L2_SLICED_TELETEXT_B = 0x1,
  V4L2_SLICED_VPS = 0x400,
  V4L2_SLICED_CAPTION_525 = 0x1000,
  V4L2_SLICED_WSS_625 = 0x4000,
  V4L2_SLICED_VBI_525 = 4096,
  V4L2_SLICED_VBI_625 = 0x4401;

/** Which services each line can carry. */
export const v4l2_sliced_vbi_cap = struct({
  service_set: u16,
  service_lines: array(array(u16, 24), 2),
  type: u32,
  reserved: reserved(u32, 3),
});

/** One decoded line. */
export const v4l2_sliced_vbi_data = struct({
  id: u32,
  field: u32,
  line: u32,
  reserved: reserved(u32),
  data: bytes(48),
});

/** One line of VBI data inside an MPEG stream. */
export const v4l2_mpeg_vbi_itv0_line = struct({ id: u8, data: bytes(42) }, { packed: true });

/** The lines that `linemask` selects. */
export const v4l2_mpeg_vbi_itv0 = struct(
  { linemask: array(u32, 2), line: array(v4l2_mpeg_vbi_itv0_line, 35) },
  { packed: true },
);

/** All 36 lines. */
export const v4l2_mpeg_vbi_ITV0 = struct({ line: array(v4l2_mpeg_vbi_itv0_line, 36) }, { packed: true });

/** VBI data inside an MPEG stream. `magic` tells which member holds. */
export const v4l2_mpeg_vbi_fmt_ivtv = struct(
  { magic: text(4), lines: anonymous(union({ itv0: v4l2_mpeg_vbi_itv0, ITV0: v4l2_mpeg_vbi_ITV0 })) },
  { packed: true },
);

/** Line types and magic strings of VBI data inside an MPEG stream. */
export const V4L2_MPEG_VBI_IVTV_TELETEXT_B = 1,
  V4L2_MPEG_VBI_IVTV_CAPTION_525 = 4,
  V4L2_MPEG_VBI_IVTV_WSS_625 = 5,
  V4L2_MPEG_VBI_IVTV_VPS = 7,
  V4L2_MPEG_VBI_IVTV_MAGIC0 = 'itv0',
  V4L2_MPEG_VBI_IVTV_MAGIC1 = 'ITV0';
