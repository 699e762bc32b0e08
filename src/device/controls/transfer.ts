import type { Encodable } from '../../schema/index.js';
import { ioctlError } from '../../sys/call.js';
import type { Channel } from '../../sys/channel.js';
import { reworded, type V4L2Error } from '../../sys/error.js';
import { V4L2_CTRL_WHICH_CUR_VAL, type v4l2_ext_control } from '../../uapi/videodev2/controls.js';
import { VIDIOC_G_EXT_CTRLS, VIDIOC_S_EXT_CTRLS, VIDIOC_TRY_EXT_CTRLS } from '../../uapi/videodev2/ioctls.js';
import { governors } from './automatic.js';
import type { Control, ControlValue } from './model.js';
import { isControlFault, queryControl } from './query.js';
import { standardKeyOf } from './standard-keys.js';
import { capacityOf, decodeValue, emptyValue, encodeValue } from './values.js';

/** A checked value for a control. */
export interface Change {
  readonly control: Control;
  readonly value: ControlValue;
}

/** Bounds what a faulty description can make us allocate. */
const MAX_PAYLOAD = 1 << 24;

export async function readValue(
  channel: Channel,
  control: Control,
  which = V4L2_CTRL_WHICH_CUR_VAL,
): Promise<ControlValue> {
  const { key, flags, elementSize } = control;
  const details = { ioctl: 'VIDIOC_G_EXT_CTRLS', control: key };
  if (flags.includes('WRITE_ONLY'))
    throw channel.error('EACCES', `${key} is write-only, so it has no value to read`, details);
  if (capacityOf(control) * elementSize > MAX_PAYLOAD) {
    throw channel.error('EOVERFLOW', `${key} is larger than ${MAX_PAYLOAD} bytes`, details);
  }
  try {
    const { controls } = await channel.call(VIDIOC_G_EXT_CTRLS, { which, controls: [emptyValue(control)] });
    return decodeValue(control, controls?.[0] as NonNullable<typeof controls>[number]);
  } catch (error) {
    if (!isControlFault(error)) throw error;
    throw reworded(error, {
      control: key,
      reason: `the device could not report ${key}; its other controls may still work`,
    });
  }
}

async function whyRefused(channel: Channel, { id, key, flags }: Control, code: string): Promise<string> {
  if (flags.includes('READ_ONLY')) return `${key} is read-only`;
  if (flags.includes('GRABBED') || code === 'EBUSY')
    return `${key} cannot change while the device is in use; stop streaming first`;
  // An earlier stage of the same `set` may have changed this.
  const now = await queryControl(channel, id).catch(() => ({ flags }));
  if (!now.flags.includes('INACTIVE')) return `the driver refused the value of ${key}`;
  const governor = standardKeyOf(governors.get(id)?.id ?? 0);
  return governor
    ? `${key} is inactive while ${governor} is automatic; turn that off first, or in the same call`
    : `${key} is inactive; change the control that governs it first`;
}

async function refusal(
  channel: Channel,
  changes: Change[],
  error: V4L2Error,
  index: number,
  controls: Encodable<typeof v4l2_ext_control>[],
): Promise<V4L2Error> {
  let culprit = changes.length === 1 ? changes[0] : changes[index];
  // A try does not mind a control that a stream holds.
  if (error.code === 'EBUSY') culprit ??= changes.find(({ control }) => control.flags.includes('GRABBED'));
  if (!culprit) {
    // A set that fails its checks does not say where, but a try does.
    const attempt = await channel.send(VIDIOC_TRY_EXT_CTRLS, { controls });
    culprit = attempt.errno === 0 ? undefined : changes[attempt.decode().error_idx];
  }
  if (!culprit)
    return reworded(error, {
      reason: `the driver refused ${changes.map(({ control }) => control.key).join(', ')} together`,
    });
  return reworded(error, {
    control: culprit.control.key,
    reason: await whyRefused(channel, culprit.control, error.code),
  });
}

async function writeTogether(channel: Channel, changes: Change[]): Promise<void> {
  const controls = changes.map(({ control, value }) => encodeValue(control, value));
  const call = await channel.send(VIDIOC_S_EXT_CTRLS, { controls });
  if (call.errno === 0) return;
  const error = ioctlError(VIDIOC_S_EXT_CTRLS, call.errno, channel.handle.path);
  throw isControlFault(error) ? await refusal(channel, changes, error, call.decode().error_idx, controls) : error;
}

/**
 * A camera takes a manual value only while its automatic mode is off, and a transaction does not order the two. So a
 * mode that is turned off goes before its manual control, and one that is turned on goes after.
 */
function stagesOf(changes: Change[]): Change[][] {
  const stageOf = ({ control, value }: Change): number => {
    const governed = changes.map((other) => governors.get(other.control.id)).filter((each) => each?.id === control.id);
    if (governed.length === 0) return 1;
    return governed.some((governor) => governor?.yields(value)) ? 0 : 2;
  };
  return [0, 1, 2]
    .map((stage) => changes.filter((change) => stageOf(change) === stage))
    .filter(({ length }) => length > 0);
}

/** Writes all of the changes in one transaction, or in stages that are undone if a later one fails. */
export async function writeValues(channel: Channel, changes: Change[]): Promise<void> {
  const stages = stagesOf(changes);
  const undo: Change[][] = [];
  try {
    for (const stage of stages) {
      const before: Change[] = [];
      for (const { control } of stage === stages.at(-1) ? [] : stage) {
        const value = await readValue(channel, control).catch(() => null);
        if (value !== null) before.push({ control, value });
      }
      await writeTogether(channel, stage);
      undo.unshift(before);
    }
  } catch (error) {
    for (const stage of undo) await writeTogether(channel, stage).catch(() => {});
    throw error;
  }
}
