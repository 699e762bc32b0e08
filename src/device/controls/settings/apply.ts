import type { Channel } from '../../../sys/channel.js';
import { whyNotSetting } from '../actions.js';
import { governors } from '../automatic.js';
import { withConstraints } from '../complete.js';
import { isControlFault } from '../faults.js';
import type { Control, ControlValue } from '../model.js';
import { queryOrFault, withDisabledFault } from '../query.js';
import { type Change, whyInactive, writeValues } from '../write.js';

/** A control to write if it can be. */
export interface PlannedWrite {
  readonly id: number;
  /** The value for the control as it stands at that moment. It throws a TypeError or RangeError if there is none. */
  valueFor(control: Control): ControlValue | Promise<ControlValue>;
}

/** What was written, or why nothing was: in words if it was never tried, and as an error if the device failed. */
export type Outcome = Change | string | Error;

export function isWritten(outcome: Outcome | undefined): outcome is Change {
  return typeof outcome === 'object' && !(outcome instanceof Error);
}

async function attempt(channel: Channel, write: PlannedWrite, written: Change[]): Promise<Outcome> {
  try {
    const bare = await withDisabledFault(channel, await queryOrFault(channel, write.id));
    const control = await withConstraints(channel, bare);
    const obstacle = whyNotSetting(control);
    if (obstacle) return obstacle;
    // uvcvideo calls the exposure time inactive in Shutter Priority. Given the mode too, a write gets round that.
    const governor = control.flags.includes('INACTIVE') ? governors.get(control.id) : undefined;
    const freeing = governor
      ? written.filter((mode) => mode.control.id === governor.id && governor.yields(mode.value))
      : [];
    if (control.flags.includes('INACTIVE') && freeing.length === 0) return whyInactive(control);
    const change = { control, value: await write.valueFor(control) };
    await writeValues(channel, [...freeing, change]);
    return change;
  } catch (error) {
    if (error instanceof TypeError || error instanceof RangeError) return error.message;
    if (isControlFault(error)) return error;
    throw error;
  }
}

/**
 * Writes controls one at a time, so that a bad one costs no other. One write can free another control or widen its
 * range, so what is left is tried again for as long as that gets further.
 */
export async function applyEach<T extends PlannedWrite>(
  channel: Channel,
  writes: readonly T[],
): Promise<Map<T, Outcome>> {
  const outcomes = new Map<T, Outcome>();
  const written: Change[] = [];
  for (let left = writes, before = -1; written.length > before; ) {
    before = written.length;
    for (const write of left) {
      const outcome = await attempt(channel, write, written);
      outcomes.set(write, outcome);
      if (isWritten(outcome)) written.push(outcome);
    }
    left = left.filter((write) => !isWritten(outcomes.get(write)));
  }
  return outcomes;
}
