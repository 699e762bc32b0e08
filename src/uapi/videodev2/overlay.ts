import { pointer, struct, u8, u32, ulong } from '../../schema/index.js';
import { v4l2_rect } from './common.js';

/** The frame buffer that an overlay draws on. `base` is a physical address. */
export const v4l2_framebuffer = struct({
  capability: u32,
  flags: u32,
  base: ulong,
  fmt: struct({
    width: u32,
    height: u32,
    pixelformat: u32,
    field: u32,
    bytesperline: u32,
    sizeimage: u32,
    colorspace: u32,
    priv: u32,
  }),
});

/** What an overlay can do. */
export const V4L2_FBUF_CAP_EXTERNOVERLAY = 0x1,
  V4L2_FBUF_CAP_CHROMAKEY = 0x2,
  V4L2_FBUF_CAP_LIST_CLIPPING = 0x4,
  V4L2_FBUF_CAP_BITMAP_CLIPPING = 0x8,
  V4L2_FBUF_CAP_LOCAL_ALPHA = 0x10,
  V4L2_FBUF_CAP_GLOBAL_ALPHA = 0x20,
  V4L2_FBUF_CAP_LOCAL_INV_ALPHA = 0x40,
  V4L2_FBUF_CAP_SRC_CHROMAKEY = 0x80;

/** How an overlay is set up. */
export const V4L2_FBUF_FLAG_PRIMARY = 0x1,
  V4L2_FBUF_FLAG_OVERLAY = 0x2,
  V4L2_FBUF_FLAG_CHROMAKEY = 0x4,
  V4L2_FBUF_FLAG_LOCAL_ALPHA = 0x8,
  V4L2_FBUF_FLAG_GLOBAL_ALPHA = 0x10,
  V4L2_FBUF_FLAG_LOCAL_INV_ALPHA = 0x20,
  V4L2_FBUF_FLAG_SRC_CHROMAKEY = 0x40;

/** A region that an overlay leaves alone. */
export const v4l2_clip = struct({ c: v4l2_rect, next: ulong });

/** Where an overlay appears. `bitmap` is a bare address. */
export const v4l2_window = struct({
  w: v4l2_rect,
  field: u32,
  chromakey: u32,
  clips: pointer(v4l2_clip, 'clipcount'),
  clipcount: u32,
  bitmap: ulong,
  global_alpha: u8,
});
