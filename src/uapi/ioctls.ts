import { noData, readOnly, readWrite, s32, u32, u64, writeOnly } from '../schema/index.js';
import { v4l2_audio, v4l2_audioout } from './audio.js';
import {
  v4l2_buffer,
  v4l2_create_buffers,
  v4l2_exportbuffer,
  v4l2_remove_buffers,
  v4l2_requestbuffers,
} from './buffers.js';
import { v4l2_capability } from './capability.js';
import { v4l2_decoder_cmd, v4l2_enc_idx, v4l2_encoder_cmd, v4l2_jpegcompression } from './codecs.js';
import { v4l2_control, v4l2_ext_controls, v4l2_query_ext_ctrl, v4l2_queryctrl, v4l2_querymenu } from './controls.js';
import { v4l2_dbg_chip_info, v4l2_dbg_register } from './debug.js';
import { v4l2_dv_timings, v4l2_dv_timings_cap, v4l2_edid, v4l2_enum_dv_timings } from './dv-timings.js';
import { v4l2_event, v4l2_event_subscription } from './events.js';
import { v4l2_fmtdesc, v4l2_format } from './formats.js';
import { v4l2_frmivalenum, v4l2_frmsizeenum } from './frame-sizes.js';
import { v4l2_input, v4l2_output } from './inputs.js';
import { v4l2_framebuffer } from './overlay.js';
import { v4l2_streamparm } from './params.js';
import { v4l2_crop, v4l2_cropcap, v4l2_selection } from './selection.js';
import { v4l2_standard } from './standards.js';
import { v4l2_frequency, v4l2_frequency_band, v4l2_hw_freq_seek, v4l2_modulator, v4l2_tuner } from './tuners.js';
import { v4l2_sliced_vbi_cap } from './vbi.js';

/** Identity, priority and the log. */
export const VIDIOC_QUERYCAP = readOnly(0, v4l2_capability),
  VIDIOC_G_PRIORITY = readOnly(67, u32),
  VIDIOC_S_PRIORITY = writeOnly(68, u32),
  VIDIOC_LOG_STATUS = noData(70);

/** Formats, sizes and rates. */
export const VIDIOC_ENUM_FMT = readWrite(2, v4l2_fmtdesc),
  VIDIOC_G_FMT = readWrite(4, v4l2_format),
  VIDIOC_S_FMT = readWrite(5, v4l2_format),
  VIDIOC_G_PARM = readWrite(21, v4l2_streamparm),
  VIDIOC_S_PARM = readWrite(22, v4l2_streamparm),
  VIDIOC_TRY_FMT = readWrite(64, v4l2_format),
  VIDIOC_G_SLICED_VBI_CAP = readWrite(69, v4l2_sliced_vbi_cap),
  VIDIOC_ENUM_FRAMESIZES = readWrite(74, v4l2_frmsizeenum),
  VIDIOC_ENUM_FRAMEINTERVALS = readWrite(75, v4l2_frmivalenum);

/** Overlays. */
export const VIDIOC_G_FBUF = readOnly(10, v4l2_framebuffer),
  VIDIOC_S_FBUF = writeOnly(11, v4l2_framebuffer),
  VIDIOC_OVERLAY = writeOnly(14, s32);

/** Buffers and streaming. */
export const VIDIOC_REQBUFS = readWrite(8, v4l2_requestbuffers),
  VIDIOC_QUERYBUF = readWrite(9, v4l2_buffer),
  VIDIOC_QBUF = readWrite(15, v4l2_buffer),
  VIDIOC_EXPBUF = readWrite(16, v4l2_exportbuffer),
  VIDIOC_DQBUF = readWrite(17, v4l2_buffer),
  VIDIOC_STREAMON = writeOnly(18, s32),
  VIDIOC_STREAMOFF = writeOnly(19, s32),
  VIDIOC_CREATE_BUFS = readWrite(92, v4l2_create_buffers),
  VIDIOC_PREPARE_BUF = readWrite(93, v4l2_buffer),
  VIDIOC_REMOVE_BUFS = readWrite(104, v4l2_remove_buffers);

/** Video inputs and outputs. */
export const VIDIOC_ENUMINPUT = readWrite(26, v4l2_input),
  VIDIOC_G_INPUT = readOnly(38, s32),
  VIDIOC_S_INPUT = readWrite(39, s32),
  VIDIOC_G_OUTPUT = readOnly(46, s32),
  VIDIOC_S_OUTPUT = readWrite(47, s32),
  VIDIOC_ENUMOUTPUT = readWrite(48, v4l2_output);

/** Analog standards. */
export const VIDIOC_G_STD = readOnly(23, u64),
  VIDIOC_S_STD = writeOnly(24, u64),
  VIDIOC_ENUMSTD = readWrite(25, v4l2_standard),
  VIDIOC_QUERYSTD = readOnly(63, u64);

/** Digital timings and EDID. */
export const VIDIOC_G_EDID = readWrite(40, v4l2_edid),
  VIDIOC_S_EDID = readWrite(41, v4l2_edid),
  VIDIOC_S_DV_TIMINGS = readWrite(87, v4l2_dv_timings),
  VIDIOC_G_DV_TIMINGS = readWrite(88, v4l2_dv_timings),
  VIDIOC_ENUM_DV_TIMINGS = readWrite(98, v4l2_enum_dv_timings),
  VIDIOC_QUERY_DV_TIMINGS = readOnly(99, v4l2_dv_timings),
  VIDIOC_DV_TIMINGS_CAP = readWrite(100, v4l2_dv_timings_cap);

/** Cropping and composing. */
export const VIDIOC_CROPCAP = readWrite(58, v4l2_cropcap),
  VIDIOC_G_CROP = readWrite(59, v4l2_crop),
  VIDIOC_S_CROP = writeOnly(60, v4l2_crop),
  VIDIOC_G_SELECTION = readWrite(94, v4l2_selection),
  VIDIOC_S_SELECTION = readWrite(95, v4l2_selection);

/** Controls. */
export const VIDIOC_G_CTRL = readWrite(27, v4l2_control),
  VIDIOC_S_CTRL = readWrite(28, v4l2_control),
  VIDIOC_QUERYCTRL = readWrite(36, v4l2_queryctrl),
  VIDIOC_QUERYMENU = readWrite(37, v4l2_querymenu),
  VIDIOC_G_EXT_CTRLS = readWrite(71, v4l2_ext_controls),
  VIDIOC_S_EXT_CTRLS = readWrite(72, v4l2_ext_controls),
  VIDIOC_TRY_EXT_CTRLS = readWrite(73, v4l2_ext_controls),
  VIDIOC_QUERY_EXT_CTRL = readWrite(103, v4l2_query_ext_ctrl);

/** Events. */
export const VIDIOC_DQEVENT = readOnly(89, v4l2_event),
  VIDIOC_SUBSCRIBE_EVENT = writeOnly(90, v4l2_event_subscription),
  VIDIOC_UNSUBSCRIBE_EVENT = writeOnly(91, v4l2_event_subscription);

/** Tuners and modulators. */
export const VIDIOC_G_TUNER = readWrite(29, v4l2_tuner),
  VIDIOC_S_TUNER = writeOnly(30, v4l2_tuner),
  VIDIOC_G_MODULATOR = readWrite(54, v4l2_modulator),
  VIDIOC_S_MODULATOR = writeOnly(55, v4l2_modulator),
  VIDIOC_G_FREQUENCY = readWrite(56, v4l2_frequency),
  VIDIOC_S_FREQUENCY = writeOnly(57, v4l2_frequency),
  VIDIOC_S_HW_FREQ_SEEK = writeOnly(82, v4l2_hw_freq_seek),
  VIDIOC_ENUM_FREQ_BANDS = readWrite(101, v4l2_frequency_band);

/** Audio inputs and outputs. */
export const VIDIOC_G_AUDIO = readOnly(33, v4l2_audio),
  VIDIOC_S_AUDIO = writeOnly(34, v4l2_audio),
  VIDIOC_G_AUDOUT = readOnly(49, v4l2_audioout),
  VIDIOC_S_AUDOUT = writeOnly(50, v4l2_audioout),
  VIDIOC_ENUMAUDIO = readWrite(65, v4l2_audio),
  VIDIOC_ENUMAUDOUT = readWrite(66, v4l2_audioout);

/** Codecs. */
export const VIDIOC_G_JPEGCOMP = readOnly(61, v4l2_jpegcompression),
  VIDIOC_S_JPEGCOMP = writeOnly(62, v4l2_jpegcompression),
  VIDIOC_G_ENC_INDEX = readOnly(76, v4l2_enc_idx),
  VIDIOC_ENCODER_CMD = readWrite(77, v4l2_encoder_cmd),
  VIDIOC_TRY_ENCODER_CMD = readWrite(78, v4l2_encoder_cmd),
  VIDIOC_DECODER_CMD = readWrite(96, v4l2_decoder_cmd),
  VIDIOC_TRY_DECODER_CMD = readWrite(97, v4l2_decoder_cmd);

/** Chip registers. */
export const VIDIOC_DBG_S_REGISTER = writeOnly(79, v4l2_dbg_register),
  VIDIOC_DBG_G_REGISTER = readWrite(80, v4l2_dbg_register),
  VIDIOC_DBG_G_CHIP_INFO = readWrite(102, v4l2_dbg_chip_info);
