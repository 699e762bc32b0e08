import type { Channel } from '../../../sys/channel.js';
import { V4L2_CTRL_WHICH_DEF_VAL } from '../../../uapi/videodev2/controls.js';
import { actionOf, canStop } from '../actions.js';
import { checkValue } from '../check.js';
import { byKey } from '../finder.js';
import type { Control, ControlValue } from '../model.js';
import { readValue } from '../read.js';
import { hasPayload, scalarValue } from '../values.js';
import { stagesOf } from '../write.js';
import { applyEach, isWritten } from './apply.js';

function scalarDefault({ type, default: initial }: Control): ControlValue {
  return scalarValue(type, { value: Number(initial) | 0, value64: BigInt(initial) });
}

/** The value that a reset writes to a control, which comes with its menu. For a speed it is a stop, whatever the default. */
export async function defaultOf(channel: Channel, control: Control): Promise<ControlValue> {
  const { type, key, flags } = control;
  const action = actionOf(control);
  if (action === 'one-shot')
    throw new TypeError(`${key} is ${type === 'BUTTON' ? 'a button' : 'an action'}, which has no default`);
  if (action === 'speed') {
    if (canStop(control)) return 0;
    throw new RangeError(`${key} takes no 0, so resetting it would start a motor`);
  }
  if (!hasPayload(control)) return checkValue({ ...control, key: `The default of ${key}` }, scalarDefault(control));
  const value = await readValue(channel, control, V4L2_CTRL_WHICH_DEF_VAL);
  // A dynamic array starts with one element, but the kernel gives as many defaults as it holds now.
  return flags.includes('DYNAMIC_ARRAY') && Array.isArray(value) ? value.slice(0, 1) : value;
}

/** Resets whichever of the controls can be, and gives those. It fails only if the device took none that was tried. */
export async function resetEach(channel: Channel, controls: Control[]): Promise<Map<string, Control>> {
  const writes = [...byKey(controls)]
    .filter(([, { flags }]) => !flags.includes('GRABBED'))
    .map(([key, control]) => ({
      ...{ key, control, id: control.id, value: scalarDefault(control) },
      valueFor: (now: Control) => defaultOf(channel, now),
    }));
  const outcomes = await applyEach(channel, stagesOf(writes).flat());
  const written = writes.filter((write) => isWritten(outcomes.get(write)));
  const failure = [...outcomes.values()].find((outcome) => outcome instanceof Error);
  if (failure && written.length === 0) throw failure;
  return new Map(written.map(({ key, control }) => [key, control]));
}
