import * as camera from '../../uapi/v4l2-controls/camera.js';
import * as user from '../../uapi/v4l2-controls/user.js';
import { governors } from './automatic.js';
import type { Control } from './model.js';

/** What a write does besides storing a value: run a motor until it is stopped, turn the camera, or act once. */
export type Action = 'speed' | 'position' | 'one-shot';

// Flags cannot be trusted for these: uvcvideo takes them from the camera, which may call any control readable.
const actions = new Map<number, Action>([
  [camera.V4L2_CID_PAN_SPEED, 'speed'],
  [camera.V4L2_CID_TILT_SPEED, 'speed'],
  [camera.V4L2_CID_ZOOM_CONTINUOUS, 'speed'],
  [camera.V4L2_CID_PAN_ABSOLUTE, 'position'],
  [camera.V4L2_CID_TILT_ABSOLUTE, 'position'],
  ...[
    camera.V4L2_CID_PAN_RELATIVE,
    camera.V4L2_CID_TILT_RELATIVE,
    camera.V4L2_CID_ZOOM_RELATIVE,
    camera.V4L2_CID_FOCUS_RELATIVE,
    camera.V4L2_CID_IRIS_RELATIVE,
    camera.V4L2_CID_PAN_RESET,
    camera.V4L2_CID_TILT_RESET,
    camera.V4L2_CID_AUTO_FOCUS_START,
    camera.V4L2_CID_AUTO_FOCUS_STOP,
    user.V4L2_CID_DO_WHITE_BALANCE,
  ].map((id) => [id, 'one-shot'] as const),
]);

/** Undefined for a plain setting. A vendor's control is judged by its flags and its name. */
export function actionOf({ id, key, type, flags }: Control): Action | undefined {
  if (actions.has(id)) return actions.get(id);
  if (/^(pan|tilt|roll|zoom|focus|iris)_(speed|continuous)$/.test(key) && type === 'INTEGER') return 'speed';
  // Sensors also use EXECUTE_ON_WRITE for a gain or exposure that their automatic mode changes.
  const executes = flags.includes('EXECUTE_ON_WRITE') && !governors.has(id);
  return type === 'BUTTON' || flags.includes('WRITE_ONLY') || executes || key.endsWith('_relative')
    ? 'one-shot'
    : undefined;
}

/** Whether a speed takes 0. If it does not, the driver would round a stop to a speed that moves. */
export function canStop({ minimum, maximum, step }: Control): boolean {
  return minimum <= 0 && maximum >= 0 && Number(minimum) % (Number(step) || 1) === 0;
}

const reasons: Record<Action, string> = {
  speed: 'would start a motor',
  position: 'would move the camera',
  'one-shot': 'is an action, not a setting',
};

/** Why only an explicit `set` may write a control, or why nothing can. Undefined if it holds a setting. */
export function whyNotSetting(control: Control): string | undefined {
  const { key, flags, menu } = control;
  const action = actionOf(control);
  if (flags.includes('READ_ONLY')) return `${key} is read-only`;
  if (action) return `${key} ${reasons[action]}`;
  return menu?.length === 0 ? `${key} is a menu with no items` : undefined;
}
