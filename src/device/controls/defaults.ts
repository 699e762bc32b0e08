import type { Channel } from '../../sys/channel.js';
import { V4L2_CTRL_WHICH_DEF_VAL } from '../../uapi/videodev2/controls.js';
import { governors } from './automatic.js';
import type { Control, ControlValue } from './model.js';
import { readValue } from './transfer.js';
import { hasPayload, scalarValue } from './values.js';

export async function defaultOf(channel: Channel, control: Control): Promise<ControlValue> {
  const { type, key, flags, default: initial } = control;
  if (type === 'BUTTON') throw new TypeError(`${key} is a button, which has no default`);
  if (!hasPayload(control)) return scalarValue(type, { value: Number(initial) | 0, value64: BigInt(initial) });
  const value = await readValue(channel, control, V4L2_CTRL_WHICH_DEF_VAL);
  // A dynamic array starts with one element, but the kernel gives as many defaults as it holds now.
  return flags.includes('DYNAMIC_ARRAY') && Array.isArray(value) ? value.slice(0, 1) : value;
}

/** The controls that a reset of everything can write. */
export function resettable(controls: Control[]): Control[] {
  return controls.filter((control) => {
    const { id, type, flags, error, minimum, maximum, default: initial } = control;
    if (error || type === 'BUTTON' || (!hasPayload(control) && (initial < minimum || initial > maximum))) return false;
    if (flags.some((flag) => ['READ_ONLY', 'WRITE_ONLY', 'GRABBED'].includes(flag))) return false;
    if (!flags.includes('INACTIVE')) return true;
    const governor = governors.get(id);
    return controls.some((other) => other.id === governor?.id && governor.yields(other.default));
  });
}
