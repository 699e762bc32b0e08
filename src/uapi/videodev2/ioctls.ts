import { noData, readOnly, readWrite, s32, u32, u64, writeOnly } from '../../schema/index.js';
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

/** Who the node is and what it can do. */
export const VIDIOC_QUERYCAP = readOnly(0, v4l2_capability);
/** The highest priority among the files that have the device open. */
export const VIDIOC_G_PRIORITY = readOnly(67, u32);
/** Sets this file's priority. */
export const VIDIOC_S_PRIORITY = writeOnly(68, u32);
/** Has the driver write its state to the kernel log. */
export const VIDIOC_LOG_STATUS = noData(70);

/** One entry in the list of formats. */
export const VIDIOC_ENUM_FMT = readWrite(2, v4l2_fmtdesc);
/** The format of a queue. */
export const VIDIOC_G_FMT = readWrite(4, v4l2_format);
/** Sets the nearest format that the driver has. */
export const VIDIOC_S_FMT = readWrite(5, v4l2_format);
/** The streaming parameters. */
export const VIDIOC_G_PARM = readWrite(21, v4l2_streamparm);
/** Sets the streaming parameters, such as the frame period. */
export const VIDIOC_S_PARM = readWrite(22, v4l2_streamparm);
/** What `S_FMT` would choose. */
export const VIDIOC_TRY_FMT = readWrite(64, v4l2_format);
/** Which sliced VBI services each line can carry. */
export const VIDIOC_G_SLICED_VBI_CAP = readWrite(69, v4l2_sliced_vbi_cap);
/** One entry in the list of a format's sizes. */
export const VIDIOC_ENUM_FRAMESIZES = readWrite(74, v4l2_frmsizeenum);
/** One entry in the list of a size's frame intervals. */
export const VIDIOC_ENUM_FRAMEINTERVALS = readWrite(75, v4l2_frmivalenum);

/** The frame buffer of an overlay. */
export const VIDIOC_G_FBUF = readOnly(10, v4l2_framebuffer);
/** Sets up the frame buffer of an overlay. */
export const VIDIOC_S_FBUF = writeOnly(11, v4l2_framebuffer);
/** Starts an overlay with 1, and stops it with 0. */
export const VIDIOC_OVERLAY = writeOnly(14, s32);

/** Replaces the buffers of a queue. */
export const VIDIOC_REQBUFS = readWrite(8, v4l2_requestbuffers);
/** The state and the place of a buffer. */
export const VIDIOC_QUERYBUF = readWrite(9, v4l2_buffer);
/** Gives a buffer to the driver. */
export const VIDIOC_QBUF = readWrite(15, v4l2_buffer);
/** Makes a dmabuf descriptor for one plane. */
export const VIDIOC_EXPBUF = readWrite(16, v4l2_exportbuffer);
/** Takes back a buffer that the driver has finished with. */
export const VIDIOC_DQBUF = readWrite(17, v4l2_buffer);
/** Starts the queue of a buffer type. */
export const VIDIOC_STREAMON = writeOnly(18, s32);
/** Stops the queue of a buffer type, and takes back all of its buffers. */
export const VIDIOC_STREAMOFF = writeOnly(19, s32);
/** Adds buffers to a queue. */
export const VIDIOC_CREATE_BUFS = readWrite(92, v4l2_create_buffers);
/** Does the slow part of `QBUF` ahead of time. */
export const VIDIOC_PREPARE_BUF = readWrite(93, v4l2_buffer);
/** Takes buffers out of a queue. */
export const VIDIOC_REMOVE_BUFS = readWrite(104, v4l2_remove_buffers);

/** One entry in the list of video inputs. */
export const VIDIOC_ENUMINPUT = readWrite(26, v4l2_input);
/** The index of the current video input. */
export const VIDIOC_G_INPUT = readOnly(38, s32);
/** Selects a video input. */
export const VIDIOC_S_INPUT = readWrite(39, s32);
/** The index of the current video output. */
export const VIDIOC_G_OUTPUT = readOnly(46, s32);
/** Selects a video output. */
export const VIDIOC_S_OUTPUT = readWrite(47, s32);
/** One entry in the list of video outputs. */
export const VIDIOC_ENUMOUTPUT = readWrite(48, v4l2_output);

/** The analog standard in use. */
export const VIDIOC_G_STD = readOnly(23, u64);
/** Selects an analog standard. */
export const VIDIOC_S_STD = writeOnly(24, u64);
/** One entry in the list of analog standards. */
export const VIDIOC_ENUMSTD = readWrite(25, v4l2_standard);
/** The standards that the incoming signal could be. */
export const VIDIOC_QUERYSTD = readOnly(63, u64);

/** Reads blocks of an EDID. */
export const VIDIOC_G_EDID = readWrite(40, v4l2_edid);
/** Replaces a receiver's EDID. */
export const VIDIOC_S_EDID = readWrite(41, v4l2_edid);
/** Sets digital timings. */
export const VIDIOC_S_DV_TIMINGS = readWrite(87, v4l2_dv_timings);
/** The digital timings in use. */
export const VIDIOC_G_DV_TIMINGS = readWrite(88, v4l2_dv_timings);
/** One entry in the list of digital timings. */
export const VIDIOC_ENUM_DV_TIMINGS = readWrite(98, v4l2_enum_dv_timings);
/** The timings of the incoming signal. */
export const VIDIOC_QUERY_DV_TIMINGS = readOnly(99, v4l2_dv_timings);
/** The limits on digital timings. */
export const VIDIOC_DV_TIMINGS_CAP = readWrite(100, v4l2_dv_timings_cap);

/** The limits of cropping, and the shape of a pixel. */
export const VIDIOC_CROPCAP = readWrite(58, v4l2_cropcap);
/** The crop rectangle, in the older API. */
export const VIDIOC_G_CROP = readWrite(59, v4l2_crop);
/** Sets the crop rectangle, in the older API. */
export const VIDIOC_S_CROP = writeOnly(60, v4l2_crop);
/** A crop or compose rectangle, or its limits. */
export const VIDIOC_G_SELECTION = readWrite(94, v4l2_selection);
/** Sets a crop or compose rectangle. */
export const VIDIOC_S_SELECTION = readWrite(95, v4l2_selection);

/** Reads one 32-bit control. */
export const VIDIOC_G_CTRL = readWrite(27, v4l2_control);
/** Writes one 32-bit control. */
export const VIDIOC_S_CTRL = readWrite(28, v4l2_control);
/** Describes a 32-bit control. */
export const VIDIOC_QUERYCTRL = readWrite(36, v4l2_queryctrl);
/** One item of a menu control. */
export const VIDIOC_QUERYMENU = readWrite(37, v4l2_querymenu);
/** Reads controls of every type together. */
export const VIDIOC_G_EXT_CTRLS = readWrite(71, v4l2_ext_controls);
/** Writes controls of every type together. */
export const VIDIOC_S_EXT_CTRLS = readWrite(72, v4l2_ext_controls);
/** Checks values for controls without writing them. */
export const VIDIOC_TRY_EXT_CTRLS = readWrite(73, v4l2_ext_controls);
/** Describes a control of whatever type. */
export const VIDIOC_QUERY_EXT_CTRL = readWrite(103, v4l2_query_ext_ctrl);

/** Takes the oldest pending event. */
export const VIDIOC_DQEVENT = readOnly(89, v4l2_event);
/** Asks for events of one type and id. */
export const VIDIOC_SUBSCRIBE_EVENT = writeOnly(90, v4l2_event_subscription);
/** Ends a subscription, or all of them. */
export const VIDIOC_UNSUBSCRIBE_EVENT = writeOnly(91, v4l2_event_subscription);

/** A tuner and its signal. */
export const VIDIOC_G_TUNER = readWrite(29, v4l2_tuner);
/** Sets a tuner's audio mode. */
export const VIDIOC_S_TUNER = writeOnly(30, v4l2_tuner);
/** A modulator and what it sends. */
export const VIDIOC_G_MODULATOR = readWrite(54, v4l2_modulator);
/** Sets the audio programmes that a modulator sends. */
export const VIDIOC_S_MODULATOR = writeOnly(55, v4l2_modulator);
/** The frequency of a tuner or modulator. */
export const VIDIOC_G_FREQUENCY = readWrite(56, v4l2_frequency);
/** Tunes a tuner or modulator. */
export const VIDIOC_S_FREQUENCY = writeOnly(57, v4l2_frequency);
/** Finds the next station. It needs a blocking descriptor. */
export const VIDIOC_S_HW_FREQ_SEEK = writeOnly(82, v4l2_hw_freq_seek);
/** One entry in the list of a tuner's bands. */
export const VIDIOC_ENUM_FREQ_BANDS = readWrite(101, v4l2_frequency_band);

/** The current audio input. */
export const VIDIOC_G_AUDIO = readOnly(33, v4l2_audio);
/** Selects an audio input. */
export const VIDIOC_S_AUDIO = writeOnly(34, v4l2_audio);
/** The current audio output. */
export const VIDIOC_G_AUDOUT = readOnly(49, v4l2_audioout);
/** Selects an audio output. */
export const VIDIOC_S_AUDOUT = writeOnly(50, v4l2_audioout);
/** One entry in the list of audio inputs. */
export const VIDIOC_ENUMAUDIO = readWrite(65, v4l2_audio);
/** One entry in the list of audio outputs. */
export const VIDIOC_ENUMAUDOUT = readWrite(66, v4l2_audioout);

/** The JPEG settings, in the older API. */
export const VIDIOC_G_JPEGCOMP = readOnly(61, v4l2_jpegcompression);
/** Changes the JPEG settings, in the older API. */
export const VIDIOC_S_JPEGCOMP = writeOnly(62, v4l2_jpegcompression);
/** Where the latest frames lie in an encoded stream. */
export const VIDIOC_G_ENC_INDEX = readOnly(76, v4l2_enc_idx);
/** Starts, stops or pauses an encoder. */
export const VIDIOC_ENCODER_CMD = readWrite(77, v4l2_encoder_cmd);
/** Checks a command to an encoder. */
export const VIDIOC_TRY_ENCODER_CMD = readWrite(78, v4l2_encoder_cmd);
/** Starts, stops, pauses or flushes a decoder. */
export const VIDIOC_DECODER_CMD = readWrite(96, v4l2_decoder_cmd);
/** Checks a command to a decoder. */
export const VIDIOC_TRY_DECODER_CMD = readWrite(97, v4l2_decoder_cmd);

/** Writes a chip's register. */
export const VIDIOC_DBG_S_REGISTER = writeOnly(79, v4l2_dbg_register);
/** Reads a chip's register. */
export const VIDIOC_DBG_G_REGISTER = readWrite(80, v4l2_dbg_register);
/** Names a chip on the card. */
export const VIDIOC_DBG_G_CHIP_INFO = readWrite(102, v4l2_dbg_chip_info);
