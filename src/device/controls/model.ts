import type { Rectangle, Size } from '../../model/size.js';
import type { V4L2Error } from '../../sys/errors/error.js';
import { type NameOf, namesOf } from '../../uapi/names.js';
import * as uapi from '../../uapi/videodev2/controls.js';
import type { BigintControlKey, StringControlKey } from './keys/other-keys.js';
import type {
  BooleanControlKey,
  NumberControlKey,
  RectangleControlKey,
  StandardControlKey,
} from './keys/standard-keys.js';

export const controlTypes = namesOf(uapi, 'V4L2_CTRL_TYPE_');
export const controlFlags = namesOf(uapi, 'V4L2_CTRL_FLAG_', 'NEXT_CTRL', 'NEXT_COMPOUND');

/**
 * The key that `v4l2-ctl` prints for a control. A driver's own controls have keys beyond the standard ones.
 *
 * Linux 5.16 renamed five controls of webcams. Both names work on every kernel:
 *
 * | before                           | since                        |
 * | -------------------------------- | ---------------------------- |
 * | `focus_auto`                     | `focus_automatic_continuous` |
 * | `exposure_auto`                  | `auto_exposure`              |
 * | `exposure_absolute`              | `exposure_time_absolute`     |
 * | `exposure_auto_priority`         | `exposure_dynamic_framerate` |
 * | `white_balance_temperature_auto` | `white_balance_automatic`    |
 */
export type ControlKey = StandardControlKey | (string & {});

/**
 * A control's value. A menu's is the index of its item, a 64-bit integer's is a bigint, and an array's is nested as
 * deep as its dimensions. Any type without a form of its own is bytes.
 */
export type ControlValue = number | bigint | boolean | string | Size | Rectangle | Uint8Array | ControlValue[];

/** The value of the control with this key: exact for a standard key, and any `ControlValue` for an id or a driver's own. */
export type ControlValueOf<Key> = Key extends NumberControlKey
  ? number
  : Key extends BooleanControlKey
    ? boolean
    : Key extends BigintControlKey
      ? bigint
      : Key extends StringControlKey
        ? string
        : Key extends RectangleControlKey
          ? Rectangle
          : ControlValue;

/** A value to set. A menu also takes an item's name, a boolean 0 or 1, an array a flat or typed one, a button `true`. */
export type ControlInput = ControlValue | ArrayBufferView | readonly ControlInput[];

/** One choice in a menu. An integer menu's items have a `value`, and its digits as their name. */
export interface MenuItem {
  /** The value that the control has while this item is chosen. */
  index: number;
  /** The driver's label, such as `'50 Hz'`. */
  name: string;
  /** The number that an item of an integer menu stands for. */
  value?: bigint;
}

/** The range of a rectangle or an area. It bounds the width and the height. Only a rectangle has `left` and `top`. */
export interface ControlLimits {
  /** The smallest. */
  minimum: Size & Partial<Rectangle>;
  /** The largest. For a camera's region of interest, it is the whole picture. */
  maximum: Size & Partial<Rectangle>;
  /** What `reset()` writes. */
  default: Size & Partial<Rectangle>;
}

/** One setting of a device. The four numbers of its range are bigints if its type is `'INTEGER64'`. */
export interface Control {
  /** The kernel's number for it, which any call takes in place of the key. */
  id: number;
  /** Its name in calls, such as `'brightness'`. */
  key: ControlKey;
  /** The driver's label, such as `'Brightness'`. */
  name: string;
  /** The heading that the driver lists it under, or `''`. */
  group: string;
  /** The kind of its value, such as `'INTEGER'`, `'BOOLEAN'`, `'MENU'` or `'RECT'`. One with no name is in hex. */
  type: NameOf<typeof controlTypes>;
  /** Such as `'READ_ONLY'`, or `'INACTIVE'` while an automatic mode governs it. */
  flags: NameOf<typeof controlFlags>[];
  /** Of a string, this is its length in bytes; of a bitmask, the bits that may be set. */
  maximum: number | bigint;
  /** The least value, or the least length of a string. */
  minimum: number | bigint;
  /** The distance between values. The driver rounds to the nearest one. */
  step: number | bigint;
  /** What `reset()` writes. */
  default: number | bigint;
  /** The range of a rectangle or an area, where the driver tells it. The four numbers above mean nothing for those. */
  limits?: ControlLimits;
  /** The items that exist, which may skip indexes. */
  menu?: MenuItem[];
  /** Empty unless it is an array. For a dynamic array, the most that it holds. */
  dimensions: number[];
  /** Bytes in one element. */
  elementSize: number;
  /** Null if it is write-only, or could not be read. */
  value: ControlValue | null;
  /** Why it could not be read. */
  error?: V4L2Error;
}

/** Lower case, with one underscore for each run of anything but letters and digits. */
export function keyOf(name: string): string {
  return (name.match(/[a-z0-9]+/gi) ?? []).join('_').toLowerCase();
}
