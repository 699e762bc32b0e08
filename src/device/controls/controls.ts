import { abortSignal, checkOptions } from '../../model/arguments.js';
import { withToJson } from '../../model/json.js';
import { show } from '../../schema/misfit.js';
import type { Channel } from '../../sys/channel.js';
import type { EventHub } from '../events/event-hub.js';
import type { ControlEvent, Topic } from '../events/event-types.js';
import type { Subscription } from '../events/inbox.js';
import { checkValue } from './check.js';
import { complete, withConstraints } from './complete.js';
import { ControlFinder } from './finder.js';
import type { Control, ControlInput, ControlKey, ControlValue, ControlValueOf } from './model.js';
import { readValue, valueOrNull } from './read.js';
import { defaultOf, resetEach } from './settings/defaults.js';
import { entriesInFile, entriesOf, isSettingsPath, type SavedControls } from './settings/format.js';
import { type RestoreReport, restoreSettings } from './settings/restore.js';
import { saveSettings } from './settings/save.js';
import { walkControls } from './walk.js';
import { type Change, writeValues } from './write.js';

/** Values to set, by key or id. */
export type ControlSettings = { readonly [Key in ControlKey | number]?: ControlInput };

/** Options of `controls.watch()`. */
export interface ControlWatchOptions {
  /** The controls to watch. The default is all of them. */
  keys?: ControlKey | number | readonly (ControlKey | number)[];
  /** Ends the subscription, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

export async function listControls(channel: Channel): Promise<Control[]> {
  const controls: Control[] = [];
  for (const control of await walkControls(channel)) controls.push(await complete(channel, control));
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

  /** @internal The same controls, with their requests sent through another channel of their device. */
  static through(channel: Channel, controls: Controls): Controls {
    return new Controls(channel, controls.#events);
  }

  /**
   * Every control, with its range and its value. One that cannot be read is listed with its `error`. If the
   * camera does not even tell its name, its key is the standard one or its id in hex. A vendor's faulty control at the
   * very end of the list can be missed.
   *
   * @example
   * ```js
   * for (const { key, value } of await camera.controls.list()) console.log(key, value);
   * ```
   * @throws A `V4L2Error` with the code `ENODEV` if the device was unplugged.
   */
  list(): Promise<Control[]> {
    return this.#channel.turn(async () => (await listControls(this.#channel)).map(withToJson));
  }

  /**
   * One control as `list` gives it, but without its `group`.
   *
   * @example
   * ```js
   * const { minimum, maximum } = await camera.controls.query('brightness');
   * ```
   * @throws A `RangeError` if the device has no such control.
   */
  query(key: ControlKey | number): Promise<Control> {
    return this.#channel.turn(async () => withToJson(await complete(this.#channel, await this.#finder.find(key))));
  }

  /**
   * The value of one control, read from the device.
   *
   * @example
   * ```js
   * const brightness = await camera.controls.get('brightness');
   * ```
   * @throws A `RangeError` if the device has no such control.
   * @throws A `V4L2Error` if the control is write-only, or the device fails to report it.
   */
  get<Key extends ControlKey | number>(key: Key): Promise<ControlValueOf<Key>> {
    const read = async (): Promise<ControlValue> => readValue(this.#channel, await this.#finder.find(key));
    return this.#channel.turn(read) as Promise<ControlValueOf<Key>>;
  }

  /**
   * Sets controls together. If one value is out of range, none is written. Resolves to what the driver stored, under
   * the same keys, with null for a control that cannot be read.
   *
   * An automatic mode and the control that it governs are written in the order that works. If a later write fails, the
   * earlier ones are undone, and a motor that they started is stopped. Hardware that fails halfway may keep some values.
   *
   * @example
   * ```js
   * await camera.controls.set({ auto_exposure: 'Manual Mode', exposure_time_absolute: 250 });
   * ```
   * @throws A `RangeError` for an unknown control or a value out of range, and a `TypeError` for a value of the wrong type.
   * @throws A `V4L2Error`, whose `control` is the key, if the device refuses a value.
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
      const keysById = new Map<number, string>();
      for (const [key, input] of entries) {
        const control = await withConstraints(this.#channel, await this.#finder.find(key));
        const twin = keysById.get(control.id);
        if (twin) throw new TypeError(`${twin} and ${key} are the same control; give it once`);
        keysById.set(control.id, key);
        changes.set(key, { control, value: checkValue(control, input) });
      }
      return (await this.#apply(changes)) as Record<keyof Settings, ControlValue | null>;
    });
  }

  /**
   * Puts controls back to their defaults: those named, or else all that can be. Resolves as `set` does. It starts no
   * motor: a speed that you name is set to 0. Without names, it passes over speeds, the pan and tilt positions, controls
   * that act when they are written, and any that is read-only, stays inactive or is refused.
   *
   * @example
   * ```js
   * await camera.controls.reset(['brightness', 'contrast']);
   * ```
   * @throws What `set` throws, and a `TypeError` for a button or another control that has no default.
   */
  async reset(
    keys?: ControlKey | number | readonly (ControlKey | number)[],
  ): Promise<Record<string, ControlValue | null>> {
    const named = listOf(keys);
    return this.#channel.turn(async () => {
      if (!named) return this.#readBack(await resetEach(this.#channel, await this.#finder.all()));
      const changes = new Map<string, Change>();
      for (const key of named) {
        const control = await withConstraints(this.#channel, await this.#finder.find(key));
        changes.set(String(key), { control, value: await defaultOf(this.#channel, control) });
      }
      return this.#apply(changes);
    });
  }

  /**
   * The settings as plain JSON, for `restore`.
   *
   * @example
   * ```js
   * const text = JSON.stringify(await camera.controls.save());
   * ```
   * @throws A `V4L2Error` if the device could report none of its settings.
   */
  save(): Promise<SavedControls> {
    return this.#channel.turn(async () => saveSettings(this.#channel, await listControls(this.#channel)));
  }

  /**
   * Applies what `save` gave: the object, its JSON text, or the bytes or path of its `.json` file. What this device
   * lacks, cannot take or would move for is skipped, and the rest is still restored.
   *
   * @example
   * ```js
   * const saved = await camera.controls.save();
   * const { skipped } = await camera.controls.restore(saved);
   * ```
   * @throws A `TypeError` or `SyntaxError` if these are not saved settings, and a `V4L2Error` if their file cannot be read.
   */
  async restore(saved: SavedControls | string | URL | Uint8Array): Promise<RestoreReport> {
    // An object is read at once, since its owner may change it. A file is read in the turn, to keep calls in order.
    const given = isSettingsPath(saved) ? undefined : entriesOf(saved);
    return this.#channel.turn(async () => {
      const entries = given ?? (await entriesInFile(saved as string | URL));
      return restoreSettings(this.#channel, await this.#finder.all(), entries);
    });
  }

  /**
   * Changes to controls, whoever makes them. Quick changes to one control may merge.
   *
   * After Linux 6.12, uvcvideo does not hear of the changes that an idle camera makes itself. There the controls are read
   * once a second while you wait, which keeps the camera awake and misses a change that is undone within that second.
   *
   * @example
   * ```js
   * for await (const { key, value } of camera.controls.watch()) console.log(key, value);
   * ```
   * @throws When it is read: a `RangeError` for an unknown control, and a `V4L2Error` with the code `EINVAL` if the driver reports no changes.
   */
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
    return this.#readBack(new Map([...changes].map(([key, { control }]) => [key, control])));
  }

  /** The write has happened, so a value that cannot be read back does not make it a failure. */
  async #readBack(written: Map<string, Control>): Promise<Record<string, ControlValue | null>> {
    const stored: [string, ControlValue | null][] = [];
    for (const [key, control] of written) stored.push([key, await valueOrNull(this.#channel, control)]);
    return Object.fromEntries(stored);
  }
}
