import * as camera from '../../uapi/v4l2-controls/camera.js';
import * as user from '../../uapi/v4l2-controls/user.js';
import type { ControlValue } from './model.js';

/** An automatic mode that takes over a manual control. */
export interface Governor {
  readonly id: number;
  /** The value at which it leaves everything to the user. */
  readonly manual: number;
  /** Whether, at this value, it leaves the manual control to the user. */
  yields(value: ControlValue): boolean;
}

function governor(id: number, manual: number, ...partlyManual: number[]): Governor {
  return { id, manual, yields: (value) => [manual, ...partlyManual].includes(Number(value)) };
}

const focus = governor(camera.V4L2_CID_FOCUS_AUTO, 0);
const whiteBalance = governor(user.V4L2_CID_AUTO_WHITE_BALANCE, 0);
const shutter = governor(
  camera.V4L2_CID_EXPOSURE_AUTO,
  camera.V4L2_EXPOSURE_MANUAL,
  camera.V4L2_EXPOSURE_SHUTTER_PRIORITY,
);
const iris = governor(
  camera.V4L2_CID_EXPOSURE_AUTO,
  camera.V4L2_EXPOSURE_MANUAL,
  camera.V4L2_EXPOSURE_APERTURE_PRIORITY,
);

/** By the id of the manual control. */
export const governors: ReadonlyMap<number, Governor> = new Map([
  [camera.V4L2_CID_FOCUS_ABSOLUTE, focus],
  [camera.V4L2_CID_FOCUS_RELATIVE, focus],
  [user.V4L2_CID_WHITE_BALANCE_TEMPERATURE, whiteBalance],
  [user.V4L2_CID_RED_BALANCE, whiteBalance],
  [user.V4L2_CID_BLUE_BALANCE, whiteBalance],
  [camera.V4L2_CID_EXPOSURE_ABSOLUTE, shutter],
  [user.V4L2_CID_EXPOSURE, shutter],
  [camera.V4L2_CID_IRIS_ABSOLUTE, iris],
  [camera.V4L2_CID_IRIS_RELATIVE, iris],
  [camera.V4L2_CID_ISO_SENSITIVITY, governor(camera.V4L2_CID_ISO_SENSITIVITY_AUTO, camera.V4L2_ISO_SENSITIVITY_MANUAL)],
  [user.V4L2_CID_GAIN, governor(user.V4L2_CID_AUTOGAIN, 0)],
  [user.V4L2_CID_HUE, governor(user.V4L2_CID_HUE_AUTO, 0)],
  [user.V4L2_CID_BRIGHTNESS, governor(user.V4L2_CID_AUTOBRIGHTNESS, 0)],
  [user.V4L2_CID_CHROMA_GAIN, governor(user.V4L2_CID_CHROMA_AGC, 0)],
]);

/** By the id of the automatic mode itself. */
export const governorsById: ReadonlyMap<number, Governor> = new Map(
  [...governors.values()].map((each) => [each.id, each]),
);
