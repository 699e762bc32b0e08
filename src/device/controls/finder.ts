import { integer } from '../../model/arguments.js';
import { show } from '../../schema/misfit.js';
import type { Channel } from '../../sys/channel.js';
import { orNull } from '../../sys/error.js';
import { hex } from '../../uapi/names.js';
import { V4L2_CTRL_ID_MASK } from '../../uapi/videodev2/controls.js';
import type { Control, ControlKey } from './model.js';
import { queryControl, walkControls } from './query.js';
import { standardIdOf } from './standard-keys.js';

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
    // The ids in an object of values arrive as strings.
    if (typeof wanted === 'number' || /^(\d{7,9}|0x[0-9a-f]+)$/i.test(wanted)) {
      const id = integer(Number(wanted), 'A control id', 1, V4L2_CTRL_ID_MASK);
      const control = await this.#byId(id);
      if (control) return control;
      throw new RangeError(`The device has no control with the id ${hex(id)}`);
    }
    const known = await this.#byId(this.#ids.get(wanted) ?? standardIdOf(wanted));
    if (known) return known;
    const listed = (await this.all()).find(({ key }) => key === wanted);
    if (listed) return listed;
    const guess = nearest(wanted, [...this.#ids.keys()]);
    throw new RangeError(
      `The device has no control ${show(wanted)}; ${guess ? `did you mean ${show(guess)}?` : 'it has no controls'}`,
    );
  }

  async #byId(id: number | undefined): Promise<Control | null> {
    const control = id === undefined ? null : await orNull(queryControl(this.channel, id), 'EINVAL', 'ENOTTY');
    return control?.type === 'CTRL_CLASS' || control?.flags.includes('DISABLED') ? null : control;
  }
}
