import * as uvc from '../../../uapi/uvcvideo/controls.js';
import * as camera from '../../../uapi/v4l2-controls/camera.js';
import * as user from '../../../uapi/v4l2-controls/user.js';
import type {
  BigintControlKey,
  OtherBooleanKey,
  OtherNumberKey,
  StringControlKey,
  UntypedControlKey,
} from './other-keys.js';

/** The keys of the user and camera controls in Linux 7.3. */
const commonControlIds = {
  brightness: user.V4L2_CID_BRIGHTNESS,
  contrast: user.V4L2_CID_CONTRAST,
  saturation: user.V4L2_CID_SATURATION,
  hue: user.V4L2_CID_HUE,
  volume: user.V4L2_CID_AUDIO_VOLUME,
  balance: user.V4L2_CID_AUDIO_BALANCE,
  bass: user.V4L2_CID_AUDIO_BASS,
  treble: user.V4L2_CID_AUDIO_TREBLE,
  mute: user.V4L2_CID_AUDIO_MUTE,
  loudness: user.V4L2_CID_AUDIO_LOUDNESS,
  black_level: user.V4L2_CID_BLACK_LEVEL,
  white_balance_automatic: user.V4L2_CID_AUTO_WHITE_BALANCE,
  do_white_balance: user.V4L2_CID_DO_WHITE_BALANCE,
  red_balance: user.V4L2_CID_RED_BALANCE,
  blue_balance: user.V4L2_CID_BLUE_BALANCE,
  gamma: user.V4L2_CID_GAMMA,
  exposure: user.V4L2_CID_EXPOSURE,
  gain_automatic: user.V4L2_CID_AUTOGAIN,
  gain: user.V4L2_CID_GAIN,
  horizontal_flip: user.V4L2_CID_HFLIP,
  vertical_flip: user.V4L2_CID_VFLIP,
  power_line_frequency: user.V4L2_CID_POWER_LINE_FREQUENCY,
  hue_automatic: user.V4L2_CID_HUE_AUTO,
  white_balance_temperature: user.V4L2_CID_WHITE_BALANCE_TEMPERATURE,
  sharpness: user.V4L2_CID_SHARPNESS,
  backlight_compensation: user.V4L2_CID_BACKLIGHT_COMPENSATION,
  chroma_agc: user.V4L2_CID_CHROMA_AGC,
  color_killer: user.V4L2_CID_COLOR_KILLER,
  color_effects: user.V4L2_CID_COLORFX,
  brightness_automatic: user.V4L2_CID_AUTOBRIGHTNESS,
  band_stop_filter: user.V4L2_CID_BAND_STOP_FILTER,
  rotate: user.V4L2_CID_ROTATE,
  background_color: user.V4L2_CID_BG_COLOR,
  chroma_gain: user.V4L2_CID_CHROMA_GAIN,
  illuminator_1: user.V4L2_CID_ILLUMINATORS_1,
  illuminator_2: user.V4L2_CID_ILLUMINATORS_2,
  min_number_of_capture_buffers: user.V4L2_CID_MIN_BUFFERS_FOR_CAPTURE,
  min_number_of_output_buffers: user.V4L2_CID_MIN_BUFFERS_FOR_OUTPUT,
  alpha_component: user.V4L2_CID_ALPHA_COMPONENT,
  color_effects_cbcr: user.V4L2_CID_COLORFX_CBCR,
  color_effects_rgb: user.V4L2_CID_COLORFX_RGB,
  auto_exposure: camera.V4L2_CID_EXPOSURE_AUTO,
  exposure_time_absolute: camera.V4L2_CID_EXPOSURE_ABSOLUTE,
  exposure_dynamic_framerate: camera.V4L2_CID_EXPOSURE_AUTO_PRIORITY,
  pan_relative: camera.V4L2_CID_PAN_RELATIVE,
  tilt_relative: camera.V4L2_CID_TILT_RELATIVE,
  pan_reset: camera.V4L2_CID_PAN_RESET,
  tilt_reset: camera.V4L2_CID_TILT_RESET,
  pan_absolute: camera.V4L2_CID_PAN_ABSOLUTE,
  tilt_absolute: camera.V4L2_CID_TILT_ABSOLUTE,
  focus_absolute: camera.V4L2_CID_FOCUS_ABSOLUTE,
  focus_relative: camera.V4L2_CID_FOCUS_RELATIVE,
  focus_automatic_continuous: camera.V4L2_CID_FOCUS_AUTO,
  zoom_absolute: camera.V4L2_CID_ZOOM_ABSOLUTE,
  zoom_relative: camera.V4L2_CID_ZOOM_RELATIVE,
  zoom_continuous: camera.V4L2_CID_ZOOM_CONTINUOUS,
  privacy: camera.V4L2_CID_PRIVACY,
  iris_absolute: camera.V4L2_CID_IRIS_ABSOLUTE,
  iris_relative: camera.V4L2_CID_IRIS_RELATIVE,
  auto_exposure_bias: camera.V4L2_CID_AUTO_EXPOSURE_BIAS,
  white_balance_auto_preset: camera.V4L2_CID_AUTO_N_PRESET_WHITE_BALANCE,
  wide_dynamic_range: camera.V4L2_CID_WIDE_DYNAMIC_RANGE,
  image_stabilization: camera.V4L2_CID_IMAGE_STABILIZATION,
  iso_sensitivity: camera.V4L2_CID_ISO_SENSITIVITY,
  iso_sensitivity_auto: camera.V4L2_CID_ISO_SENSITIVITY_AUTO,
  exposure_metering_mode: camera.V4L2_CID_EXPOSURE_METERING,
  scene_mode: camera.V4L2_CID_SCENE_MODE,
  '3a_lock': camera.V4L2_CID_3A_LOCK,
  auto_focus_start: camera.V4L2_CID_AUTO_FOCUS_START,
  auto_focus_stop: camera.V4L2_CID_AUTO_FOCUS_STOP,
  auto_focus_status: camera.V4L2_CID_AUTO_FOCUS_STATUS,
  auto_focus_range: camera.V4L2_CID_AUTO_FOCUS_RANGE,
  pan_speed: camera.V4L2_CID_PAN_SPEED,
  tilt_speed: camera.V4L2_CID_TILT_SPEED,
  camera_orientation: camera.V4L2_CID_CAMERA_ORIENTATION,
  camera_sensor_rotation: camera.V4L2_CID_CAMERA_SENSOR_ROTATION,
  hdr_sensor_mode: camera.V4L2_CID_HDR_SENSOR_MODE,
  region_of_interest_rectangle: uvc.V4L2_CID_UVC_REGION_OF_INTEREST_RECT,
  region_of_interest_auto_ctrls: uvc.V4L2_CID_UVC_REGION_OF_INTEREST_AUTO,
};

/** The keys that these controls had on USB cameras before Linux 5.16. */
const formerControlIds = {
  focus_auto: camera.V4L2_CID_FOCUS_AUTO,
  exposure_auto: camera.V4L2_CID_EXPOSURE_AUTO,
  exposure_absolute: camera.V4L2_CID_EXPOSURE_ABSOLUTE,
  exposure_auto_priority: camera.V4L2_CID_EXPOSURE_AUTO_PRIORITY,
  white_balance_temperature_auto: user.V4L2_CID_AUTO_WHITE_BALANCE,
};

type CommonKey = keyof typeof commonControlIds | keyof typeof formerControlIds;
type CommonButtonKey = 'do_white_balance' | 'pan_reset' | 'tilt_reset' | 'auto_focus_start' | 'auto_focus_stop';

/** The key of a standard control whose value is a boolean. */
export type BooleanControlKey =
  | 'mute'
  | 'loudness'
  | 'white_balance_automatic'
  | 'gain_automatic'
  | 'horizontal_flip'
  | 'vertical_flip'
  | 'hue_automatic'
  | 'chroma_agc'
  | 'color_killer'
  | 'brightness_automatic'
  | 'illuminator_1'
  | 'illuminator_2'
  | 'exposure_dynamic_framerate'
  | 'focus_automatic_continuous'
  | 'privacy'
  | 'wide_dynamic_range'
  | 'image_stabilization'
  | 'focus_auto'
  | 'exposure_auto_priority'
  | 'white_balance_temperature_auto'
  | OtherBooleanKey;

/** The key of a standard control whose value is a rectangle. */
export type RectangleControlKey = 'region_of_interest_rectangle';

/** The key of a standard control whose value is a number: an integer, a bitmask, or the index of a menu's item. */
export type NumberControlKey =
  Exclude<CommonKey, BooleanControlKey | CommonButtonKey | RectangleControlKey> | OtherNumberKey;

/** The key of a control that the kernel defines. */
export type StandardControlKey =
  CommonKey | OtherNumberKey | OtherBooleanKey | BigintControlKey | StringControlKey | UntypedControlKey;

const idsByKey = new Map(Object.entries({ ...commonControlIds, ...formerControlIds }));

/** The id that a key has or once had, whatever this kernel calls the control. */
export function standardIdOf(key: string): number | undefined {
  return idsByKey.get(key);
}

export function standardKeyOf(id: number): string | undefined {
  return [...idsByKey].find(([, known]) => known === id)?.[0];
}

/** The ids of the user and camera controls, in rising order. */
export const standardIds: readonly number[] = Object.values(commonControlIds).sort((a, b) => a - b);
