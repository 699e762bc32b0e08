import { integer } from '../../model/arguments.js';
import { nearestWord } from '../../model/nearest-word.js';
import { show } from '../../schema/misfit.js';
import type { Channel } from '../../sys/channel.js';
import { hasCode } from '../../sys/errors/error.js';
import { hex } from '../../uapi/names.js';
import { V4L2_CTRL_ID_MASK } from '../../uapi/videodev2/controls.js';
import { standardIdOf } from './keys/standard-keys.js';
import type { Control, ControlKey } from './model.js';
import { isSwitchedOff, queryOrFault, withDisabledFault } from './query.js';
import { walkEveryControl } from './walk.js';

/** The ids in an object of values arrive as strings. */
function idIn(wanted: ControlKey | number): number | undefined {
  return typeof wanted === 'number' || /^(\d{7,9}|0x[0-9a-f]+)$/i.test(wanted) ? Number(wanted) : undefined;
}

/** Finds the control in a list that has an id, a key, or that key on another kernel. */
export function lookupIn(controls: readonly Control[]): (wanted: ControlKey | number) => Control | undefined {
  const named = byKey(controls);
  const byId = new Map<number | undefined, Control>(controls.map((control) => [control.id, control]));
  return (wanted) => named.get(String(wanted)) ?? byId.get(idIn(wanted) ?? standardIdOf(String(wanted)));
}

/** Controls by a name that finds each again: its key, or its id where an earlier one has the key. */
export function byKey(controls: readonly Control[]): Map<string, Control> {
  const named = new Map<string, Control>();
  for (const control of controls) named.set(named.has(control.key) ? String(control.id) : control.key, control);
  return named;
}

/** A standard key that this device lacks is no misspelling, so only a key that contains it is offered in its place. */
function hintFor(missing: string, keys: string[]): string {
  if (keys.length === 0) return 'it has no controls';
  const isStandard = standardIdOf(missing) !== undefined;
  const guess = nearestWord(missing, isStandard ? keys.filter((key) => key.includes(missing)) : keys);
  return guess ? `did you mean ${show(guess)}?` : 'that is a standard control, but not every device has it';
}

/** Finds controls by key or id. Keys are remembered, but a range or flag is always asked for afresh. */
export class ControlFinder {
  #ids = new Map<string, number>();
  #switchedOff: Control[] = [];

  constructor(private readonly channel: Channel) {}

  async all(): Promise<Control[]> {
    const listed = await walkEveryControl(this.channel);
    const controls = listed.filter((control) => !isSwitchedOff(control));
    this.#switchedOff = listed.filter(isSwitchedOff);
    // Where two share a key, the first has it.
    this.#ids = new Map(controls.map(({ key, id }): [string, number] => [key, id]).reverse());
    return controls;
  }

  async find(wanted: ControlKey | number): Promise<Control> {
    if (typeof wanted !== 'string' && typeof wanted !== 'number') {
      throw new TypeError(`A control must be given by its key or id, not ${show(wanted)}`);
    }
    const id = idIn(wanted);
    if (id !== undefined) integer(id, 'A control id', 1, V4L2_CTRL_ID_MASK);
    const key = String(wanted);
    // The answer for a control that does not exist is also one that a faulty control gives, so the walk has the last word.
    const found =
      (await this.#byId(id ?? this.#ids.get(key) ?? standardIdOf(key))) ?? lookupIn(await this.all())(wanted);
    if (found) return found;
    const off = lookupIn(this.#switchedOff)(wanted);
    if (off) throw new RangeError(`The driver has disabled the control ${show(off.key)}`);
    if (id !== undefined) throw new RangeError(`The device has no control with the id ${hex(id)}`);
    throw new RangeError(`The device has no control ${show(wanted)}; ${hintFor(key, [...this.#ids.keys()])}`);
  }

  async #byId(id: number | undefined): Promise<Control | null> {
    if (id === undefined) return null;
    const control = await withDisabledFault(this.channel, await queryOrFault(this.channel, id));
    const isAbsent =
      hasCode(control.error, 'EINVAL', 'ENOTTY') || control.type === 'CTRL_CLASS' || isSwitchedOff(control);
    return isAbsent ? null : control;
  }
}
