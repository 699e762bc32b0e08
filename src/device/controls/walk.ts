import { ioctlError } from '../../sys/call.js';
import type { Channel } from '../../sys/channel.js';
import { errnoOf } from '../../sys/errors/errno.js';
import { hasCode, reworded } from '../../sys/errors/error.js';
import { V4L2_CTRL_CLASS_COLORIMETRY, V4L2_CTRL_CLASS_USER } from '../../uapi/v4l2-controls/user.js';
import {
  V4L2_CTRL_FLAG_NEXT_COMPOUND,
  V4L2_CTRL_FLAG_NEXT_CTRL,
  V4L2_CTRL_ID_MASK,
} from '../../uapi/videodev2/controls.js';
import { VIDIOC_G_EXT_CTRLS, VIDIOC_QUERY_EXT_CTRL } from '../../uapi/videodev2/ioctls.js';
import { V4L2_CTRL_ID2WHICH } from '../../uapi/videodev2/macros.js';
import { MAX_ENTRIES } from '../enumerate.js';
import { isControlFault } from './faults.js';
import { standardIds } from './keys/standard-keys.js';
import type { Control } from './model.js';
import { isSwitchedOff, queryOrFault, withDisabledFault } from './query.js';

const NEXT = V4L2_CTRL_FLAG_NEXT_CTRL + V4L2_CTRL_FLAG_NEXT_COMPOUND;
/** Bounds what a faulty driver can make us ask for. The heading of a class counts as a control. */
const MAX_CONTROLS = 2 * MAX_ENTRIES;
const CLASS_STEP = 0x10000;

/** The first user or camera control above `after` that the driver has, whether or not it can describe it. */
async function standardAfter(channel: Channel, after: number): Promise<Control | null> {
  for (const id of standardIds.filter((each) => each > after)) {
    // A read tells what a query cannot: its index points at a control that exists and fails, and past one that is unknown.
    const read = await channel.send(VIDIOC_G_EXT_CTRLS, { controls: [{ id }], error_idx: 1 });
    const exists = read.errno === 0 || read.decode().error_idx === 0;
    if (!exists && read.errno === errnoOf('EINVAL')) continue;
    const error = read.errno === 0 ? null : ioctlError(VIDIOC_G_EXT_CTRLS, read.errno, channel.handle.path);
    if (error && !isControlFault(error)) throw error;
    const control = await queryOrFault(channel, id);
    if (exists || !hasCode(control.error, 'EINVAL')) return control;
  }
  return null;
}

/** Rising ids from which a walk may get past a vendor's control: some close by, then the start of each class. */
function leaps(after: number, last: number): number[] {
  const ids = [1, 2, 4, 16, 256].map((distance) => after + distance);
  for (let id = V4L2_CTRL_CLASS_USER; id <= V4L2_CTRL_CLASS_COLORIMETRY; id += CLASS_STEP) ids.push(id);
  return [...ids.filter((id) => id > after && id < last).sort((a, b) => a - b), last];
}

/** The id of a faulty control is the one at which asking for the next stops failing with its code. */
async function faultyBetween(channel: Channel, after: number, last: number, code: string): Promise<number | null> {
  const isBlocked = async (id: number): Promise<boolean> =>
    (await channel.send(VIDIOC_QUERY_EXT_CTRL, { id: NEXT + id })).errno === errnoOf(code);
  let blocked = after;
  for (let free of leaps(after, last)) {
    if (await isBlocked(free)) {
      blocked = free;
      continue;
    }
    while (free - blocked > 1) {
      const middle = Math.floor((blocked + free) / 2);
      if (await isBlocked(middle)) blocked = middle;
      else free = middle;
    }
    return free;
  }
  return null;
}

/**
 * A USB camera is asked as the walk goes, and its failure does not say which control failed. It can even be EINVAL,
 * which also means that there are no more. So the end is believed only when nothing is found beyond it.
 */
async function controlAfter(channel: Channel, after: number): Promise<Control | null> {
  const next = await queryOrFault(channel, NEXT + after);
  if (!next.error) return next;
  if (next.error.code === 'ENOTTY') return null;
  const standard = await standardAfter(channel, after);
  if (standard?.error) return standard;
  // A fault that has passed would send the search after a control that is not there.
  const again = await queryOrFault(channel, NEXT + after);
  if (!again.error) return again;
  const faulty = await faultyBetween(channel, after, standard ? standard.id - 1 : V4L2_CTRL_ID_MASK, again.error.code);
  if (faulty !== null && faulty > after) return queryOrFault(channel, faulty);
  if (standard || again.error.code === 'EINVAL') return standard;
  throw reworded(again.error, { reason: 'the device could not list its controls; try again' });
}

/** Every control in the driver's order, without menus or values. Those that are switched off are among them. */
export async function walkEveryControl(channel: Channel): Promise<Control[]> {
  const found = new Map<number, Control>();
  for (let control = await controlAfter(channel, 0); control && found.size < MAX_CONTROLS; ) {
    // A driver that repeats an id would go round for ever.
    if (found.has(control.id)) break;
    found.set(control.id, await withDisabledFault(channel, control));
    control = await controlAfter(channel, control.id & V4L2_CTRL_ID_MASK);
  }
  const all = [...found.values()];
  const headings = new Map(
    all.filter(({ type }) => type === 'CTRL_CLASS').map(({ id, name }) => [V4L2_CTRL_ID2WHICH(id), name]),
  );
  return all
    .filter(({ type }) => type !== 'CTRL_CLASS')
    .map((control) => ({ ...control, group: headings.get(V4L2_CTRL_ID2WHICH(control.id)) ?? '' }));
}

/** The same, with only the controls that the device has. */
export async function walkControls(channel: Channel): Promise<Control[]> {
  return (await walkEveryControl(channel)).filter((control) => !isSwitchedOff(control));
}
