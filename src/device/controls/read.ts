import type { Channel } from '../../sys/channel.js';
import { V4L2_CTRL_WHICH_CUR_VAL } from '../../uapi/videodev2/controls.js';
import { VIDIOC_G_EXT_CTRLS } from '../../uapi/videodev2/ioctls.js';
import { readFault } from './faults.js';
import type { Control, ControlValue } from './model.js';
import { capacityOf, decodeValue, emptyValue, MAX_BYTES, MAX_WEIGHT, weightOf } from './values.js';

export async function readValue(
  channel: Channel,
  control: Control,
  which = V4L2_CTRL_WHICH_CUR_VAL,
): Promise<ControlValue> {
  const { key, flags, elementSize, error } = control;
  const details = { ioctl: 'VIDIOC_G_EXT_CTRLS', control: key };
  if (error) throw error;
  if (flags.includes('WRITE_ONLY'))
    throw channel.error('EACCES', `${key} is write-only, so it has no value to read`, details);
  if (capacityOf(control) * elementSize > MAX_BYTES || weightOf(control) > MAX_WEIGHT)
    throw channel.error('EOVERFLOW', `${key} is too large to read`, details);
  try {
    const { controls } = await channel.call(VIDIOC_G_EXT_CTRLS, { which, controls: [emptyValue(control)] });
    return decodeValue(control, controls?.[0] as NonNullable<typeof controls>[number]);
  } catch (failure) {
    throw readFault(failure, key);
  }
}

/** For a value that is only wanted if it can be had. */
export function valueOrNull(channel: Channel, control: Control): Promise<ControlValue | null> {
  return readValue(channel, control).catch(() => null);
}
