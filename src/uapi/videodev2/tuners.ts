import { reserved, s32, struct, text, u8, u32 } from '../../schema/index.js';

/** A TV or radio receiver. */
export const v4l2_tuner = struct({
  index: u32,
  name: text(32),
  type: u32,
  capability: u32,
  rangelow: u32,
  rangehigh: u32,
  rxsubchans: u32,
  audmode: u32,
  signal: s32,
  afc: s32,
  reserved: reserved(u32, 4),
});

/** A TV or radio transmitter. */
export const v4l2_modulator = struct({
  index: u32,
  name: text(32),
  capability: u32,
  rangelow: u32,
  rangehigh: u32,
  txsubchans: u32,
  type: u32,
  reserved: reserved(u32, 3),
});

/** Kinds of tuner. */
export const V4L2_TUNER_RADIO = 1,
  V4L2_TUNER_ANALOG_TV = 2,
  V4L2_TUNER_DIGITAL_TV = 3,
  V4L2_TUNER_SDR = 4,
  V4L2_TUNER_RF = 5,
  V4L2_TUNER_ADC = V4L2_TUNER_SDR;

/** What a tuner can do. `LOW` and `1HZ` give its unit: 62.5 Hz or 1 Hz rather than 62.5 kHz. */
export const V4L2_TUNER_CAP_LOW = 0x1,
  V4L2_TUNER_CAP_NORM = 0x2,
  V4L2_TUNER_CAP_HWSEEK_BOUNDED = 0x4,
  V4L2_TUNER_CAP_HWSEEK_WRAP = 0x8,
  V4L2_TUNER_CAP_STEREO = 0x10,
  V4L2_TUNER_CAP_LANG2 = 0x20,
  V4L2_TUNER_CAP_SAP = 0x20,
  V4L2_TUNER_CAP_LANG1 = 0x40,
  V4L2_TUNER_CAP_RDS = 0x80,
  V4L2_TUNER_CAP_RDS_BLOCK_IO = 0x100,
  V4L2_TUNER_CAP_RDS_CONTROLS = 0x200,
  V4L2_TUNER_CAP_FREQ_BANDS = 0x400,
  V4L2_TUNER_CAP_HWSEEK_PROG_LIM = 0x800,
  V4L2_TUNER_CAP_1HZ = 0x1000;

/** The audio programmes in a signal. */
export const V4L2_TUNER_SUB_MONO = 0x1,
  V4L2_TUNER_SUB_STEREO = 0x2,
  V4L2_TUNER_SUB_LANG2 = 0x4,
  V4L2_TUNER_SUB_SAP = 0x4,
  V4L2_TUNER_SUB_LANG1 = 0x8,
  V4L2_TUNER_SUB_RDS = 0x10;

/** Which of them is played. */
export const V4L2_TUNER_MODE_MONO = 0x0,
  V4L2_TUNER_MODE_STEREO = 0x1,
  V4L2_TUNER_MODE_LANG2 = 0x2,
  V4L2_TUNER_MODE_SAP = 0x2,
  V4L2_TUNER_MODE_LANG1 = 0x3,
  V4L2_TUNER_MODE_LANG1_LANG2 = 0x4;

/** A tuner's frequency, in its unit. */
export const v4l2_frequency = struct({ tuner: u32, type: u32, frequency: u32, reserved: reserved(u32, 8) });

/** One band of a tuner. */
export const v4l2_frequency_band = struct({
  tuner: u32,
  type: u32,
  index: u32,
  capability: u32,
  rangelow: u32,
  rangehigh: u32,
  modulation: u32,
  reserved: reserved(u32, 9),
});

/** Modulations of a band. */
export const V4L2_BAND_MODULATION_VSB = 0x2,
  V4L2_BAND_MODULATION_FM = 0x4,
  V4L2_BAND_MODULATION_AM = 0x8;

/** Asks a radio to find the next station. */
export const v4l2_hw_freq_seek = struct({
  tuner: u32,
  type: u32,
  seek_upward: u32,
  wrap_around: u32,
  spacing: u32,
  rangelow: u32,
  rangehigh: u32,
  reserved: reserved(u32, 5),
});

/** One block of radio data. */
export const v4l2_rds_data = struct({ lsb: u8, msb: u8, block: u8 }, { packed: true });

/** Fields of its `block` byte. */
export const V4L2_RDS_BLOCK_MSK = 0x7,
  V4L2_RDS_BLOCK_A = 0,
  V4L2_RDS_BLOCK_B = 1,
  V4L2_RDS_BLOCK_C = 2,
  V4L2_RDS_BLOCK_D = 3,
  V4L2_RDS_BLOCK_C_ALT = 4,
  V4L2_RDS_BLOCK_INVALID = 7,
  V4L2_RDS_BLOCK_CORRECTED = 0x40,
  V4L2_RDS_BLOCK_ERROR = 0x80;
