import { integer } from '../../model/arguments.js';
import { show } from '../../schema/misfit.js';
import type { Channel } from '../../sys/channel.js';
import { hasCode } from '../../sys/errors/error.js';
import { hex } from '../../uapi/names.js';
import { V4L2_CTRL_ID_MASK } from '../../uapi/videodev2/controls.js';
import { standardIdOf } from './keys/standard-keys.js';
import type { Control, ControlKey } from './model.js';
import { queryOrFault } from './query.js';
import { walkControls } from './walk.js';

const MAX_COMPARED = 64;

function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, at) => at);
  for (const [line, letter] of [...from].entries()) {
    const next = [line + 1];
    for (let at = 0; at < to.length; at++) {
      const [replace = 0, remove = 0] = row.slice(at);
      next.push(Math.min(replace + Number(letter !== to[at]), remove + 1, (next[at] as number) + 1));
    }
    row = next;
  }
  return row[to.length] as number;
}

function nearest(wanted: string, keys: string[]): string | undefined {
  const typed = wanted.slice(0, MAX_COMPARED).toLowerCase();
  // Part of a long key is a better guess than a short key that happens to need few edits.
  const cost = (key: string): number => (key.includes(typed) ? key.length / MAX_COMPARED : editDistance(typed, key));
  return keys.toSorted((a, b) => cost(a) - cost(b))[0];
}

/** The ids in an object of values arrive as strings. */
function idIn(wanted: ControlKey | number): number | undefined {
  return typeof wanted === 'number' || /^(\d{7,9}|0x[0-9a-f]+)$/i.test(wanted) ? Number(wanted) : undefined;
}

/** The control in a list that has this id, this key, or this key on another kernel. */
export function pick(controls: readonly Control[], wanted: ControlKey | number): Control | undefined {
  const id = idIn(wanted) ?? standardIdOf(String(wanted));
  return controls.find(({ key }) => key === wanted) ?? controls.find((control) => control.id === id);
}

/** Controls by a name that finds each again: its key, or its id where an earlier one has the key. */
export function byKey(controls: readonly Control[]): Map<string, Control> {
  const named = new Map<string, Control>();
  for (const control of controls) named.set(named.has(control.key) ? String(control.id) : control.key, control);
  return named;
}

/** Finds controls by key or id. Keys are remembered, but a range or flag is always asked for afresh. */
export class ControlFinder {
  #ids = new Map<string, number>();

  constructor(private readonly channel: Channel) {}

  async all(): Promise<Control[]> {
    const controls = await walkControls(this.channel);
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
    const found = (await this.#byId(id ?? this.#ids.get(key) ?? standardIdOf(key))) ?? pick(await this.all(), wanted);
    if (found) return found;
    if (id !== undefined) throw new RangeError(`The device has no control with the id ${hex(id)}`);
    const guess = nearest(key, [...this.#ids.keys()]);
    throw new RangeError(
      `The device has no control ${show(wanted)}; ${guess ? `did you mean ${show(guess)}?` : 'it has no controls'}`,
    );
  }

  async #byId(id: number | undefined): Promise<Control | null> {
    if (id === undefined) return null;
    const control = await queryOrFault(this.channel, id);
    const isAbsent =
      hasCode(control.error, 'EINVAL', 'ENOTTY') || control.type === 'CTRL_CLASS' || control.flags.includes('DISABLED');
    return isAbsent ? null : control;
  }
}
