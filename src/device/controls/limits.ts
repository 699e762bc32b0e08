// The limits of a rectangle or an area. A query has no room for them, so they are read as values are.
import type { Size } from '../../model/size.js';
import type { Channel } from '../../sys/channel.js';
import {
  V4L2_CTRL_WHICH_DEF_VAL,
  V4L2_CTRL_WHICH_MAX_VAL,
  V4L2_CTRL_WHICH_MIN_VAL,
} from '../../uapi/videodev2/controls.js';
import { isControlFault } from './faults.js';
import type { Control, ControlLimits } from './model.js';
import { readValue } from './read.js';

const isWithin = (inner: Size, outer: Size): boolean => inner.width <= outer.width && inner.height <= outer.height;

/** Undefined where the driver gives none, or none that can be believed. The control works without them. */
export async function readLimits(channel: Channel, control: Control): Promise<ControlLimits | undefined> {
  // Without the flag, an older uvcvideo would answer with the present value.
  if (!['RECT', 'AREA'].includes(control.type) || !control.flags.includes('HAS_WHICH_MIN_MAX')) return undefined;
  // Every element of an array has the same limits.
  const read = async (which: number): Promise<Size> =>
    [(await readValue(channel, control, which)) as unknown].flat(4)[0] as Size;
  try {
    const minimum = await read(V4L2_CTRL_WHICH_MIN_VAL);
    const maximum = await read(V4L2_CTRL_WHICH_MAX_VAL);
    const initial = await read(V4L2_CTRL_WHICH_DEF_VAL);
    // A camera that answers with zeros would otherwise be refused every rectangle.
    const isSane = isWithin(minimum, maximum) && isWithin(initial, maximum) && maximum.width * maximum.height > 1;
    return isSane ? { minimum, maximum, default: initial } : undefined;
  } catch (error) {
    if (!isControlFault(error)) throw error;
    return undefined;
  }
}
