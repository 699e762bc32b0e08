import { anonymous, bytes, pointer, reserved, s32, struct, u8, u32, ulong, union } from '../../schema/index.js';
import { timeval } from './common.js';
import { v4l2_format } from './formats.js';

/** Who provides the memory of buffers, and a flag for allocating it. */
export const V4L2_MEMORY_MMAP = 1,
  V4L2_MEMORY_USERPTR = 2,
  V4L2_MEMORY_OVERLAY = 3,
  V4L2_MEMORY_DMABUF = 4,
  V4L2_MEMORY_FLAG_NON_COHERENT = 0x1;

/** Asks for buffers, or with a count of 0 frees them. */
export const v4l2_requestbuffers = struct({
  count: u32,
  type: u32,
  memory: u32,
  capabilities: u32,
  flags: u8,
  reserved: reserved(u8, 3),
});

/** What a queue supports. */
export const V4L2_BUF_CAP_SUPPORTS_MMAP = 0x1,
  V4L2_BUF_CAP_SUPPORTS_USERPTR = 0x2,
  V4L2_BUF_CAP_SUPPORTS_DMABUF = 0x4,
  V4L2_BUF_CAP_SUPPORTS_REQUESTS = 0x8,
  V4L2_BUF_CAP_SUPPORTS_ORPHANED_BUFS = 0x10,
  V4L2_BUF_CAP_SUPPORTS_M2M_HOLD_CAPTURE_BUF = 0x20,
  V4L2_BUF_CAP_SUPPORTS_MMAP_CACHE_HINTS = 0x40,
  V4L2_BUF_CAP_SUPPORTS_MAX_NUM_BUFFERS = 0x80,
  V4L2_BUF_CAP_SUPPORTS_REMOVE_BUFS = 0x100;

/** An SMPTE time code. */
export const v4l2_timecode = struct({
  type: u32,
  flags: u32,
  frames: u8,
  seconds: u8,
  minutes: u8,
  hours: u8,
  userbits: bytes(4),
});

/** Types and flags of a time code. */
export const V4L2_TC_TYPE_24FPS = 1,
  V4L2_TC_TYPE_25FPS = 2,
  V4L2_TC_TYPE_30FPS = 3,
  V4L2_TC_TYPE_50FPS = 4,
  V4L2_TC_TYPE_60FPS = 5,
  V4L2_TC_FLAG_DROPFRAME = 0x1,
  V4L2_TC_FLAG_COLORFRAME = 0x2,
  V4L2_TC_USERBITS_field = 0xc,
  V4L2_TC_USERBITS_USERDEFINED = 0x0,
  V4L2_TC_USERBITS_8BITCHARS = 0x8;

/** One plane of a multi-planar buffer. */
export const v4l2_plane = struct({
  bytesused: u32,
  length: u32,
  m: union({ mem_offset: u32, userptr: ulong, fd: s32 }),
  data_offset: u32,
  reserved: reserved(u32, 11),
});

/** A buffer on its way to or from the driver. `memory` and `type` tell which member of `m` holds. */
export const v4l2_buffer = struct({
  index: u32,
  type: u32,
  bytesused: u32,
  flags: u32,
  field: u32,
  timestamp: timeval,
  timecode: v4l2_timecode,
  sequence: u32,
  memory: u32,
  m: union({ offset: u32, userptr: ulong, planes: pointer(v4l2_plane, 'length'), fd: s32 }),
  length: u32,
  reserved2: reserved(u32),
  request: anonymous(union({ request_fd: s32, reserved: reserved(u32) })),
});

/** The state of a buffer, and facts about its content and its timestamp. */
export const V4L2_BUF_FLAG_MAPPED = 0x1,
  V4L2_BUF_FLAG_QUEUED = 0x2,
  V4L2_BUF_FLAG_DONE = 0x4,
  V4L2_BUF_FLAG_KEYFRAME = 0x8,
  V4L2_BUF_FLAG_PFRAME = 0x10,
  V4L2_BUF_FLAG_BFRAME = 0x20,
  V4L2_BUF_FLAG_ERROR = 0x40,
  V4L2_BUF_FLAG_IN_REQUEST = 0x80,
  V4L2_BUF_FLAG_TIMECODE = 0x100,
  V4L2_BUF_FLAG_M2M_HOLD_CAPTURE_BUF = 0x200,
  V4L2_BUF_FLAG_PREPARED = 0x400,
  V4L2_BUF_FLAG_NO_CACHE_INVALIDATE = 0x800,
  V4L2_BUF_FLAG_NO_CACHE_CLEAN = 0x1000,
  V4L2_BUF_FLAG_TIMESTAMP_MASK = 0xe000,
  V4L2_BUF_FLAG_TIMESTAMP_UNKNOWN = 0x0,
  V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC = 0x2000,
  V4L2_BUF_FLAG_TIMESTAMP_COPY = 0x4000,
  V4L2_BUF_FLAG_TSTAMP_SRC_MASK = 0x70000,
  V4L2_BUF_FLAG_TSTAMP_SRC_EOF = 0x0,
  V4L2_BUF_FLAG_TSTAMP_SRC_SOE = 0x10000,
  V4L2_BUF_FLAG_LAST = 0x100000,
  V4L2_BUF_FLAG_REQUEST_FD = 0x800000;

/** Asks for a plane as a dmabuf descriptor. */
export const v4l2_exportbuffer = struct({
  type: u32,
  index: u32,
  plane: u32,
  flags: u32,
  fd: s32,
  reserved: reserved(u32, 11),
});

/** Adds buffers to a queue. */
export const v4l2_create_buffers = struct({
  index: u32,
  count: u32,
  memory: u32,
  format: v4l2_format,
  capabilities: u32,
  flags: u32,
  max_num_buffers: u32,
  reserved: reserved(u32, 5),
});

/** Takes buffers out of a queue. */
export const v4l2_remove_buffers = struct({ index: u32, count: u32, type: u32, reserved: reserved(u32, 13) });
