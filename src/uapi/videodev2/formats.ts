import { anonymous, array, bytes, reserved, struct, text, u8, u16, u32, union } from '../../schema/index.js';
import { v4l2_window } from './overlay.js';
import { v4l2_sliced_vbi_format, v4l2_vbi_format } from './vbi.js';

/** One entry in the list of formats. */
export const v4l2_fmtdesc = struct({
  index: u32,
  type: u32,
  flags: u32,
  description: text(32),
  pixelformat: u32,
  mbus_code: u32,
  reserved: reserved(u32, 3),
});

/** Properties of a listed format. */
export const V4L2_FMT_FLAG_COMPRESSED = 0x1,
  V4L2_FMT_FLAG_EMULATED = 0x2,
  V4L2_FMT_FLAG_CONTINUOUS_BYTESTREAM = 0x4,
  V4L2_FMT_FLAG_DYN_RESOLUTION = 0x8,
  V4L2_FMT_FLAG_ENC_CAP_FRAME_INTERVAL = 0x10,
  V4L2_FMT_FLAG_CSC_COLORSPACE = 0x20,
  V4L2_FMT_FLAG_CSC_XFER_FUNC = 0x40,
  V4L2_FMT_FLAG_CSC_YCBCR_ENC = 0x80,
  V4L2_FMT_FLAG_CSC_HSV_ENC = V4L2_FMT_FLAG_CSC_YCBCR_ENC,
  V4L2_FMT_FLAG_CSC_QUANTIZATION = 0x100,
  V4L2_FMT_FLAG_META_LINE_BASED = 0x200;

/** Goes in the index of `VIDIOC_ENUM_FMT`, to list formats that the present configuration rules out too. */
export const V4L2_FMTDESC_FLAG_ENUM_ALL = 0x80000000;

/** An image format of the single-planar API. */
export const v4l2_pix_format = struct({
  width: u32,
  height: u32,
  pixelformat: u32,
  field: u32,
  bytesperline: u32,
  sizeimage: u32,
  colorspace: u32,
  priv: u32,
  flags: u32,
  encoding: anonymous(union({ ycbcr_enc: u32, hsv_enc: u32 })),
  quantization: u32,
  xfer_func: u32,
});

/** In `priv`, says that the fields after it are valid. */
export const V4L2_PIX_FMT_PRIV_MAGIC = 0xfeedcafe;

/** Flags of an image format. */
export const V4L2_PIX_FMT_FLAG_PREMUL_ALPHA = 0x1,
  V4L2_PIX_FMT_FLAG_SET_CSC = 0x2;

/** The size and stride of one plane. */
export const v4l2_plane_pix_format = struct(
  { sizeimage: u32, bytesperline: u32, reserved: reserved(u16, 6) },
  { packed: true },
);

/** An image format of the multi-planar API. */
export const v4l2_pix_format_mplane = struct(
  {
    width: u32,
    height: u32,
    pixelformat: u32,
    field: u32,
    colorspace: u32,
    plane_fmt: array(v4l2_plane_pix_format, 8),
    num_planes: u8,
    flags: u8,
    encoding: anonymous(union({ ycbcr_enc: u8, hsv_enc: u8 })),
    quantization: u8,
    xfer_func: u8,
    reserved: reserved(u8, 7),
  },
  { packed: true },
);

/** The format of a software-defined radio. */
export const v4l2_sdr_format = struct(
  { pixelformat: u32, buffersize: u32, reserved: reserved(u8, 24) },
  { packed: true },
);

/** The format of a metadata node. The last three fields are for line-based formats. */
export const v4l2_meta_format = struct(
  { dataformat: u32, buffersize: u32, width: u32, height: u32, bytesperline: u32 },
  { packed: true },
);

/** The format of a queue. `type` tells which member of `fmt` holds. */
export const v4l2_format = struct({
  type: u32,
  fmt: union({
    pix: v4l2_pix_format,
    pix_mp: v4l2_pix_format_mplane,
    win: v4l2_window,
    vbi: v4l2_vbi_format,
    sliced: v4l2_sliced_vbi_format,
    sdr: v4l2_sdr_format,
    meta: v4l2_meta_format,
    raw_data: bytes(200),
  }),
});
