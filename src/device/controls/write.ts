import { ioctlError } from '../../sys/call.js';
import type { Channel } from '../../sys/channel.js';
import { hasCode, reworded, type V4L2Error } from '../../sys/errors/error.js';
import { VIDIOC_S_EXT_CTRLS, VIDIOC_TRY_EXT_CTRLS } from '../../uapi/videodev2/ioctls.js';
import { actionOf, canStop } from './actions.js';
import { governors, governorsById } from './automatic.js';
import { isControlFault } from './faults.js';
import { standardKeyOf } from './keys/standard-keys.js';
import type { Control, ControlValue } from './model.js';
import { queryControl } from './query.js';
import { valueOrNull } from './read.js';
import { encodeValue } from './values.js';

/** A checked value for a control. */
export interface Change {
  readonly control: Control;
  readonly value: ControlValue;
}

/** How uvcvideo refuses an inactive control. Linux 6.1 passes on a camera's "wrong state" as EILSEQ. */
const WRONG_STATE = ['EACCES', 'EILSEQ'];

const encodeAll = (changes: Change[]) => changes.map(({ control, value }) => encodeValue(control, value));

export function whyInactive({ id, key }: Control): string {
  const governor = standardKeyOf(governors.get(id)?.id ?? 0);
  return governor
    ? `${key} is inactive while ${governor} is automatic`
    : `${key} is inactive while another control governs it`;
}

function whyRefused(control: Control, code: string): string {
  const { key, flags } = control;
  if (flags.includes('READ_ONLY')) return `${key} is read-only`;
  if (flags.includes('GRABBED')) return `${key} cannot change while the device is in use; stop streaming first`;
  if (code === 'EBUSY') return `the device is not ready to change ${key}; try again in a moment`;
  if (flags.includes('INACTIVE')) return `${whyInactive(control)}; make that manual first, or in the same call`;
  if (WRONG_STATE.includes(code)) return `the device does not take ${key} in its present state`;
  return code === 'EINVAL' || code === 'ERANGE'
    ? `the driver refused the value of ${key}`
    : `the device failed to set ${key}; its other controls may still work`;
}

async function refusal(channel: Channel, changes: Change[], error: V4L2Error, index: number): Promise<V4L2Error> {
  // An earlier stage of the same `set` may have changed their flags.
  const controls: Control[] = [];
  for (const { control } of changes) controls.push(await queryControl(channel, control.id).catch(() => control));
  let culprit = controls[controls.length === 1 ? 0 : index];
  if (!culprit) {
    // A set that fails its checks does not say where, but a try does.
    const attempt = await channel.send(VIDIOC_TRY_EXT_CTRLS, { controls: encodeAll(changes) });
    if (attempt.errno !== 0) culprit = controls[attempt.decode().error_idx];
  }
  // A try minds neither a control that a stream holds nor one that is inactive.
  if (error.code === 'EBUSY') culprit ??= controls.find(({ flags }) => flags.includes('GRABBED'));
  if (WRONG_STATE.includes(error.code)) culprit ??= controls.find(({ flags }) => flags.includes('INACTIVE'));
  if (culprit) return reworded(error, { control: culprit.key, reason: whyRefused(culprit, error.code) });
  const keys = controls.map(({ key }) => key).join(', ');
  const reason =
    error.code === 'EBUSY'
      ? `the device is not ready to change ${keys}; try again in a moment`
      : `the driver refused ${keys} together`;
  return reworded(error, { reason });
}

async function writeTogether(channel: Channel, changes: Change[]): Promise<void> {
  const call = await channel.send(VIDIOC_S_EXT_CTRLS, { controls: encodeAll(changes) });
  if (call.errno === 0) return;
  const error = ioctlError(VIDIOC_S_EXT_CTRLS, call.errno, channel.handle.path);
  throw isControlFault(error) ? await refusal(channel, changes, error, call.decode().error_idx) : error;
}

/**
 * A camera takes a manual value only while its automatic mode is off, and a transaction does not order the two. So a
 * mode that is turned off goes before its manual control, and one that is turned on goes after. Aperture Priority is
 * both: it goes after the time that it takes over, and before the iris that it frees.
 */
export function stagesOf<T extends Change>(changes: T[]): T[][] {
  const governed = changes.filter(({ control }) => governors.has(control.id));
  const modes = changes.filter(({ control }) => governorsById.has(control.id));
  const takesOver = ({ control, value }: Change): boolean[] =>
    governed.flatMap((other) => {
      const governor = governors.get(other.control.id);
      return governor?.id === control.id ? [!governor.yields(value)] : [];
    });
  const stageOf = (change: Change): number => {
    const taken = takesOver(change);
    if (taken.length > 0) return taken.includes(true) ? 2 : 0;
    const governor = governors.get(change.control.id);
    const mode = modes.find(({ control }) => control.id === governor?.id);
    return mode && governor?.yields(mode.value) && takesOver(mode).includes(true) ? 3 : 1;
  };
  return [0, 1, 2, 3]
    .map((stage) => changes.filter((change) => stageOf(change) === stage))
    .filter(({ length }) => length > 0);
}

/** What undoes a change. A motor is stopped rather than started again, and an action cannot be taken back. */
async function undoOf(channel: Channel, { control }: Change): Promise<Change[]> {
  const action = actionOf(control);
  if (action === 'speed') return canStop(control) ? [{ control, value: 0 }] : [];
  const value = action === 'one-shot' ? null : await valueOrNull(channel, control);
  return value === null ? [] : [{ control, value }];
}

async function writeStages(channel: Channel, stages: Change[][]): Promise<void> {
  const undo: Change[][] = [];
  try {
    for (const stage of stages) {
      const before: Change[] = [];
      for (const change of stage === stages.at(-1) ? [] : stage) before.push(...(await undoOf(channel, change)));
      await writeTogether(channel, stage);
      undo.unshift(before);
    }
  } catch (error) {
    for (const stage of undo) await writeTogether(channel, stage).catch(() => {});
    throw error;
  }
}

/**
 * Shutter Priority frees the exposure time on the camera, but uvcvideo lets the time through only in Manual Mode. These
 * stages go by way of that mode, if it is what stood in the way of the `refused` control.
 */
function detourOf(changes: Change[], refused: string | undefined): Change[][] | undefined {
  const governor = governors.get(changes.find(({ control }) => control.key === refused)?.control.id ?? 0);
  const mode = changes.find(({ control }) => control.id === governor?.id);
  if (!governor || !mode || !governor.yields(mode.value) || Number(mode.value) === governor.manual) return undefined;
  if (!mode.control.menu?.some(({ index }) => index === governor.manual)) return undefined;
  return [...stagesOf(changes.map((each) => (each === mode ? { ...mode, value: governor.manual } : each))), [mode]];
}

/** Writes all of the changes in one transaction, or in stages that are undone if a later one fails. */
export async function writeValues(channel: Channel, changes: Change[]): Promise<void> {
  try {
    await writeStages(channel, stagesOf(changes));
  } catch (error) {
    const detour = hasCode(error, 'EACCES') && detourOf(changes, error.control);
    if (!detour) throw error;
    await writeStages(channel, detour);
  }
}
