import type { Decoded } from '../../schema/index.js';
import type { Channel } from '../../sys/channel.js';
import { hasCode, orNull, V4L2Error } from '../../sys/error.js';
import { hex } from '../../uapi/names.js';
import { V4L2_CTRL_CLASS_COLORIMETRY, V4L2_CTRL_CLASS_USER } from '../../uapi/v4l2-controls/user.js';
import {
  V4L2_CTRL_FLAG_NEXT_COMPOUND,
  V4L2_CTRL_FLAG_NEXT_CTRL,
  V4L2_CTRL_ID_MASK,
  type v4l2_query_ext_ctrl,
} from '../../uapi/videodev2/controls.js';
import { VIDIOC_QUERY_EXT_CTRL, VIDIOC_QUERYMENU } from '../../uapi/videodev2/ioctls.js';
import { V4L2_CTRL_ID2WHICH } from '../../uapi/videodev2/macros.js';
import { type Control, controlFlags, controlTypes, keyOf, type MenuItem } from './model.js';
import { standardKeyOf } from './standard-keys.js';

const NEXT = V4L2_CTRL_FLAG_NEXT_CTRL + V4L2_CTRL_FLAG_NEXT_COMPOUND;
/** Bounds on what a faulty driver can make us ask for. */
const MAX_CONTROLS = 4096;
const MAX_MENU_ITEMS = 1024;

/** Whether an error is one control's own, rather than the whole device's. */
export function isControlFault(error: unknown): error is V4L2Error {
  return error instanceof V4L2Error && !hasCode(error, 'ENODEV', 'EBADF');
}

function controlOf(raw: Decoded<typeof v4l2_query_ext_ctrl>): Control {
  const type = controlTypes.name(raw.type);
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

export async function queryMenu(
  channel: Channel,
  { id, type, minimum, maximum }: Control,
): Promise<MenuItem[] | undefined> {
  if (type !== 'MENU' && type !== 'INTEGER_MENU') return undefined;
  const items: MenuItem[] = [];
  const first = Math.max(0, Number(minimum));
  for (let index = first; index <= maximum && index < first + MAX_MENU_ITEMS; index++) {
    const item = await orNull(channel.call(VIDIOC_QUERYMENU, { id, index }), 'EINVAL');
    if (item)
      items.push(type === 'MENU' ? { index, name: item.name } : { index, name: String(item.value), value: item.value });
  }
  return items;
}

/** The ids at which the control after `id` is likely to be: the next few, then the standard ones of later classes. */
function* likelyIdsAfter(id: number): Iterable<number> {
  const SPAN = 0x80;
  const [CLASS_STEP, FIRST_IN_CLASS] = [0x10000, 0x900];
  if (id > 0) for (let next = id + 1; next <= id + SPAN; next++) yield next;
  for (let group = V4L2_CTRL_CLASS_USER; group <= V4L2_CTRL_CLASS_COLORIMETRY; group += CLASS_STEP) {
    for (let next = group + FIRST_IN_CLASS; next < group + FIRST_IN_CLASS + SPAN; next++)
      if (next > id + SPAN) yield next;
  }
}

/** A failed query does not say which control failed, so the walk finds it by asking for ids until one exists. */
async function findFaulty(channel: Channel, after: number, error: V4L2Error): Promise<Control> {
  for (const id of likelyIdsAfter(after)) {
    const call = await channel.send(VIDIOC_QUERY_EXT_CTRL, { id });
    try {
      return controlOf(call.result(channel.handle.path));
    } catch (failure) {
      if (!isControlFault(failure)) throw failure;
      if (failure.code !== 'EINVAL')
        return { ...controlOf(call.decode()), id, key: standardKeyOf(id) ?? hex(id), error: failure };
    }
  }
  throw error;
}

async function controlAfter(channel: Channel, id: number): Promise<Control | null> {
  try {
    return await orNull(queryControl(channel, NEXT + id), 'EINVAL', 'ENOTTY');
  } catch (error) {
    if (isControlFault(error)) return findFaulty(channel, id, error);
    throw error;
  }
}

/** Every control in the driver's order, without menus or values. */
export async function walkControls(channel: Channel): Promise<Control[]> {
  const found = new Map<number, Control>();
  for (let control = await controlAfter(channel, 0); control && found.size < MAX_CONTROLS; ) {
    // A driver that repeats an id would go round for ever.
    if (found.has(control.id)) break;
    found.set(control.id, control);
    control = await controlAfter(channel, control.id & V4L2_CTRL_ID_MASK);
  }
  const all = [...found.values()];
  const headings = new Map(
    all.filter(({ type }) => type === 'CTRL_CLASS').map(({ id, name }) => [V4L2_CTRL_ID2WHICH(id), name]),
  );
  return all
    .filter(({ type, flags }) => type !== 'CTRL_CLASS' && !flags.includes('DISABLED'))
    .map((control) => ({ ...control, group: headings.get(V4L2_CTRL_ID2WHICH(control.id)) ?? '' }));
}
