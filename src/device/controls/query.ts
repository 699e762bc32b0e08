import { hasQuirk } from '../../model/quirks.js';
import type { Decoded } from '../../schema/index.js';
import type { Channel } from '../../sys/channel.js';
import { orNull } from '../../sys/errors/error.js';
import { hex } from '../../uapi/names.js';
import type { v4l2_query_ext_ctrl } from '../../uapi/videodev2/controls.js';
import { VIDIOC_QUERY_EXT_CTRL, VIDIOC_QUERYMENU } from '../../uapi/videodev2/ioctls.js';
import { queryCapability } from '../capability.js';
import { MAX_ENTRIES } from '../enumerate.js';
import { readFault } from './faults.js';
import { standardKeyOf } from './keys/standard-keys.js';
import { type Control, controlFlags, controlTypes, keyOf, type MenuItem } from './model.js';
import { typeOf } from './values.js';

function controlOf(raw: Decoded<typeof v4l2_query_ext_ctrl>): Control {
  const type = typeOf(controlTypes.name(raw.type), raw.elem_size);
  const number = (value: bigint): number | bigint => {
    if (type === 'INTEGER64') return value;
    return Number(type === 'BITMASK' || type === 'U32' ? BigInt.asUintN(32, value) : value);
  };
  return {
    id: raw.id,
    key: keyOf(raw.name) || hex(raw.id),
    name: raw.name,
    group: '',
    type,
    flags: controlFlags.flags(raw.flags),
    minimum: number(raw.minimum),
    maximum: number(raw.maximum),
    step: number(raw.step),
    default: number(raw.default_value),
    dimensions: raw.dims.slice(0, raw.nr_of_dims),
    elementSize: raw.elem_size,
    value: null,
  };
}

/** A control as it stands now, without its menu or value. */
export async function queryControl(channel: Channel, id: number): Promise<Control> {
  return controlOf(await channel.call(VIDIOC_QUERY_EXT_CTRL, { id }));
}

/** The same, but one that the driver cannot describe has only its id, a key and its `error`. */
export async function queryOrFault(channel: Channel, id: number): Promise<Control> {
  const call = await channel.send(VIDIOC_QUERY_EXT_CTRL, { id });
  try {
    return controlOf(call.result(channel.handle.path));
  } catch (error) {
    const key = standardKeyOf(id) ?? hex(id);
    return { ...controlOf(call.decode()), id, key, error: readFault(error, key) };
  }
}

/**
 * Gives a control its `error` if the driver has disabled it for a fault. Other drivers disable a control to say that
 * the hardware lacks it.
 */
export async function withDisabledFault(channel: Channel, control: Control): Promise<Control> {
  if (control.error || !control.flags.includes('DISABLED')) return control;
  const capability = await orNull(queryCapability(channel), 'ENOTTY');
  if (!capability || !hasQuirk(capability, 'disablesFaultyControls')) return control;
  const reason = `the driver has disabled ${control.key}, because the camera once failed to report its range; unplug the camera and plug it in again`;
  return { ...control, error: channel.error('EIO', reason, { ioctl: 'VIDIOC_QUERY_EXT_CTRL', control: control.key }) };
}

/** Whether the driver lists a control only to say that the device lacks it. */
export const isSwitchedOff = ({ flags, error }: Control): boolean => flags.includes('DISABLED') && !error;

export async function queryMenu(channel: Channel, { id, key, type, minimum, maximum }: Control): Promise<MenuItem[]> {
  const items: MenuItem[] = [];
  const first = Math.max(0, Number(minimum));
  for (let index = first; index <= maximum && index < first + MAX_ENTRIES; index++) {
    const item = await orNull(channel.call(VIDIOC_QUERYMENU, { id, index }), 'EINVAL').catch((error) => {
      throw readFault(error, key);
    });
    if (item)
      items.push(type === 'MENU' ? { index, name: item.name } : { index, name: String(item.value), value: item.value });
  }
  return items;
}
