import { abortSignal, checkOptions } from '../../model/arguments.js';
import { show } from '../../schema/misfit.js';
import type { Channel } from '../../sys/channel.js';
import type { EventHub } from '../events/event-hub.js';
import type { ControlEvent, Topic } from '../events/event-types.js';
import type { Subscription } from '../events/inbox.js';
import { checkValue } from './check.js';
import { defaultOf, resettable } from './defaults.js';
import { ControlFinder } from './finder.js';
import type { Control, ControlInput, ControlKey, ControlValue } from './model.js';
import { isControlFault, queryMenu, walkControls } from './query.js';
import { type Change, readValue, writeValues } from './transfer.js';

/** Values to set, by key or id. */
export type ControlSettings = { readonly [Key in ControlKey | number]?: ControlInput };

/** Options of `controls.watch()`. */
export interface ControlWatchOptions {
  /** The default is all of them. */
  keys?: ControlKey | number | readonly (ControlKey | number)[];
  signal?: AbortSignal;
}

/** Fills in a control's menu and value, or its error. */
async function complete(channel: Channel, control: Control): Promise<Control> {
  if (control.error) return control;
  try {
    const menu = await queryMenu(channel, control);
    if (menu) control.menu = menu;
    if (!control.flags.includes('WRITE_ONLY')) control.value = await readValue(channel, control);
  } catch (error) {
    if (!isControlFault(error)) throw error;
    control.error = error;
  }
  return control;
}

export async function listControls(channel: Channel): Promise<Control[]> {
  const controls = await walkControls(channel);
  for (const control of controls) await complete(channel, control);
  return controls;
}

/** One key or several, as a list of its own. Each is checked when it is looked up. */
function listOf(keys: ControlWatchOptions['keys']): (ControlKey | number)[] | undefined {
  return keys === undefined ? undefined : [keys].flat();
}

/** A device's settings, such as brightness and focus. */
export class Controls {
  readonly #channel: Channel;
  readonly #events: EventHub;
  readonly #finder: ControlFinder;

  /** @internal */
  constructor(channel: Channel, events: EventHub) {
    this.#channel = channel;
    this.#events = events;
    this.#finder = new ControlFinder(channel);
  }

  /** Every control, with its range and its value. */
  list(): Promise<Control[]> {
    return this.#channel.turn(() => listControls(this.#channel));
  }

  /** One control as `list` gives it, but without its `group`. */
  query(key: ControlKey | number): Promise<Control> {
    return this.#channel.turn(async () => complete(this.#channel, await this.#finder.find(key)));
  }

  /** The value of one control, read from the device. */
  get(key: ControlKey | number): Promise<ControlValue> {
    return this.#channel.turn(async () => readValue(this.#channel, await this.#finder.find(key)));
  }

  /**
   * Sets controls together. If one value is out of range, none is written. Resolves to what the driver stored, under
   * the same keys, with null for a control that cannot be read.
   */
  async set<Settings extends ControlSettings>(
    settings: Settings & ControlSettings,
  ): Promise<Record<keyof Settings, ControlValue | null>> {
    if (typeof settings !== 'object' || settings === null || Symbol.iterator in settings) {
      throw new TypeError(`The settings must be an object such as { brightness: 128 }, not ${show(settings)}`);
    }
    const entries = Object.entries(settings).filter(([, input]) => input !== undefined);
    return this.#channel.turn(async () => {
      const changes = new Map<string, Change>();
      for (const [key, input] of entries) {
        const control = await this.#finder.find(key);
        const twin = [...changes].find(([, other]) => other.control.id === control.id);
        if (twin) throw new TypeError(`${twin[0]} and ${key} are the same control; give it once`);
        control.menu = await queryMenu(this.#channel, control);
        changes.set(key, { control, value: checkValue(control, input) });
      }
      return (await this.#apply(changes)) as Record<keyof Settings, ControlValue | null>;
    });
  }

  /** Puts controls back to their defaults: those named, or else all that can be. Resolves as `set` does. */
  async reset(
    keys?: ControlKey | number | readonly (ControlKey | number)[],
  ): Promise<Record<string, ControlValue | null>> {
    const named = listOf(keys);
    return this.#channel.turn(async () => {
      const controls = named ? await this.#findAll(named) : resettable(await this.#finder.all());
      const changes = new Map<string, Change>();
      for (const [at, control] of controls.entries()) {
        const key = String(named?.[at] ?? (changes.has(control.key) ? control.id : control.key));
        changes.set(key, { control, value: await defaultOf(this.#channel, control) });
      }
      return this.#apply(changes);
    });
  }

  /** Changes to controls, whoever makes them. */
  watch(options: ControlWatchOptions = {}): Subscription<ControlEvent> {
    checkOptions(options, 'The options', ['keys', 'signal']);
    const named = listOf(options.keys);
    const choose = async (): Promise<Topic[]> => {
      const controls = await (named ? this.#findAll(named) : this.#finder.all());
      return controls.map((control) => ({ type: 'CTRL', id: control.id, control }));
    };
    return this.#events.subscribe(choose, ['CTRL'], abortSignal(options.signal)) as Subscription<ControlEvent>;
  }

  async #findAll(keys: (ControlKey | number)[]): Promise<Control[]> {
    const controls: Control[] = [];
    for (const key of keys) controls.push(await this.#finder.find(key));
    return controls;
  }

  async #apply(changes: Map<string, Change>): Promise<Record<string, ControlValue | null>> {
    await writeValues(this.#channel, [...changes.values()]);
    const stored: [string, ControlValue | null][] = [];
    // The write has happened, so a value that cannot be read back does not make it a failure.
    for (const [key, { control }] of changes)
      stored.push([key, await readValue(this.#channel, control).catch(() => null)]);
    return Object.fromEntries(stored);
  }
}
