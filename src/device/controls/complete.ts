// Fills in what a query leaves out of a control.
import type { Channel } from '../../sys/channel.js';
import { isControlFault } from './faults.js';
import { readLimits } from './limits.js';
import type { Control } from './model.js';
import { queryMenu } from './query.js';
import { readValue } from './read.js';

/** A control that a value can be checked against, with its menu or limits. One that is faulty throws its error. */
export async function withConstraints(channel: Channel, control: Control): Promise<Control> {
  if (control.error) throw control.error;
  if (control.type === 'MENU' || control.type === 'INTEGER_MENU')
    return { ...control, menu: await queryMenu(channel, control) };
  const limits = await readLimits(channel, control);
  return limits ? { ...control, limits } : control;
}

/** A control with its constraints and value, or its error. */
export async function complete(channel: Channel, bare: Control): Promise<Control> {
  let control = bare;
  try {
    control = await withConstraints(channel, bare);
    return control.flags.includes('WRITE_ONLY') ? control : { ...control, value: await readValue(channel, control) };
  } catch (error) {
    if (!isControlFault(error)) throw error;
    return { ...control, error };
  }
}
