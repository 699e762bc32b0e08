import type { ControlSettings } from '../device/controls/controls.js';
import type { SavedControls } from '../device/controls/settings/format.js';
import { checkModeRequest } from '../device/modes/choose.js';
import { boolean, integer, optional } from '../model/arguments.js';
import { checkPixelFormat } from '../model/format-names.js';
import { show } from '../schema/misfit.js';
import type { RequestedMode } from './requested-mode.js';
import { checkSettings, type Settings } from './settings.js';

/**
 * What the frames are for, which decides the parts of the mode that were left out.
 * - `'video'`: the camera's present mode if no size or rate is asked for, and otherwise the nearest to 30 fps.
 * - `'frames'`: the same, but at no particular rate, and the present format need not be a picture.
 * - `'viewing'`: JPEG near 1280x720 if the camera has JPEG, which costs least to send; otherwise as `'video'`.
 * - `'still'`: the largest picture, in colour if there is a choice.
 */
export type CameraPurpose = 'video' | 'frames' | 'viewing' | 'still';

/** Options of `prepareCamera()`. */
export interface PrepareOptions extends RequestedMode {
  /** A capture card's input: its index, its name, or a part of the name that only it has. */
  input?: number | string;
  /** The TV standard of an analog input, such as `'PAL'`. The default is the one that the driver detects. */
  standard?: string | bigint;
  /** On a board, the sensor to route to the node: its name, or a part of the name that only it has. */
  sensor?: string;
  /**
   * Controls to set: values as for `controls.set()`, or anything that `controls.restore()` takes. A wrong name or value
   * is an error in plain values, and is skipped in saved settings. On a board, the sensor gets those that the node lacks.
   */
  settings?: ControlSettings | SavedControls | string | URL | Uint8Array;
  /** Fail unless the size and rate are those asked for. */
  exact?: boolean;
  /** The default is `'video'`. */
  purpose?: CameraPurpose;
  /** Tells which pixel formats the caller can use. Among them, those that make a picture come first. */
  accepts?: (pixelFormat: string) => boolean;
  /** Take JPEG rather than a raw format where both have the size and rate. */
  preferJpeg?: boolean;
}

/** `PrepareOptions` once they are checked. */
export interface CameraPlan extends Pick<PrepareOptions, 'input' | 'standard' | 'sensor' | 'accepts'> {
  readonly mode: RequestedMode;
  readonly settings: Settings | undefined;
  readonly exact: boolean;
  readonly purpose: CameraPurpose;
  readonly preferJpeg: boolean;
}

const PURPOSES: readonly CameraPurpose[] = ['video', 'frames', 'viewing', 'still'];

export const PREPARE_OPTIONS = [
  ...(['width', 'height', 'fps', 'rates', 'pixelFormat', 'input', 'standard', 'sensor', 'settings'] as const),
  ...(['exact', 'purpose', 'accepts', 'preferJpeg'] as const),
];

function name(value: unknown, what: string, expected: string): string {
  if (typeof value === 'string' && value !== '') return value;
  throw new TypeError(`${what} must be ${expected}, not ${show(value)}`);
}

export function callback<F>(value: F, what: string): F {
  if (value === undefined || typeof value === 'function') return value;
  throw new TypeError(`${what} must be a function, not ${show(value)}`);
}

export function checkInput(input: number | string): number | string {
  return typeof input === 'number' ? integer(input, 'input') : name(input, 'input', 'an index or a name');
}

export function planCamera(options: PrepareOptions): CameraPlan {
  const { pixelFormat, purpose = 'video' } = options;
  const { width, height, fps } = checkModeRequest({ width: options.width, height: options.height, fps: options.fps });
  // A name is kept as it was given, since which of its codes is meant depends on the camera.
  optional(pixelFormat, checkPixelFormat);
  if (!PURPOSES.includes(purpose)) {
    throw new RangeError(`purpose must be one of ${PURPOSES.join(', ')}, not ${show(purpose)}`);
  }
  return {
    mode: { width, height, fps, pixelFormat },
    input: optional(options.input, checkInput),
    standard: optional(options.standard, (standard) =>
      typeof standard === 'bigint' ? standard : name(standard, 'standard', "a bigint or a name such as 'PAL'"),
    ),
    sensor: optional(options.sensor, (sensor) => name(sensor, 'sensor', 'a name')),
    settings: optional(options.settings, checkSettings),
    exact: boolean(options.exact, 'exact'),
    purpose,
    accepts: callback(options.accepts, 'accepts'),
    preferJpeg: boolean(options.preferJpeg, 'preferJpeg'),
  };
}
