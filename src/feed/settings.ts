import { actionOf } from '../device/controls/actions.js';
import { checkValue } from '../device/controls/check.js';
import { type ControlSettings, Controls } from '../device/controls/controls.js';
import {
  entriesInFile,
  entriesOf,
  isSettingsPath,
  type SavedControls,
  SETTINGS_VERSION,
} from '../device/controls/settings/format.js';
import type { RestoreReport } from '../device/controls/settings/restore.js';
import { Device } from '../device/device.js';
import { show } from '../schema/misfit.js';
import { Channel } from '../sys/channel.js';
import { openSensor } from './board.js';

/** A checked copy of the controls that a camera is to have. */
export interface Settings {
  readonly entries: readonly [key: string, value: unknown][];
  /** Saved settings may come from another camera, so what does not fit is skipped. In plain values it is a mistake. */
  readonly areSaved: boolean;
}

const SAVED_KEYS = ['formatVersion', 'controls', 'capability'];

export function checkSettings(source: ControlSettings | SavedControls | string | URL | Uint8Array): Settings {
  const isObject = Object.prototype.toString.call(source) === '[object Object]';
  const areSaved = !isObject || SAVED_KEYS.some((key) => key in (source as object));
  const entries = areSaved ? entriesOf(source) : Object.entries(source).filter(([, value]) => value !== undefined);
  return { entries: entries.map(([key, value]) => [key, copyOfValue(key, value)]), areSaved };
}

function copyOfValue(key: string, value: unknown): unknown {
  try {
    return structuredClone(value);
  } catch {
    throw new TypeError(`The setting ${show(key)} must be a value, not ${show(value)}`);
  }
}

const asSaved = (entries: Settings['entries']): SavedControls =>
  ({ formatVersion: SETTINGS_VERSION, controls: Object.fromEntries(entries) }) as SavedControls;

export const namesSettingsFile = (options: { settings?: unknown }): boolean => isSettingsPath(options?.settings);

/** The options with the content of their file of settings in place of its path. */
export async function withSettingsRead<Options extends { settings?: unknown }>(options: Options): Promise<Options> {
  return { ...options, settings: asSaved(await entriesInFile(options.settings as string | URL)) };
}

/**
 * A device's channel that stops sending as soon as the device is told to close. `close()` lets earlier calls finish,
 * and restoring is one call of many requests, each of which takes seconds on a camera that hangs.
 */
class InterruptibleChannel extends Channel {
  constructor(private readonly whole: Channel) {
    super(whole.handle);
  }

  override readonly turn: Channel['turn'] = (work, signal) => this.whole.turn(work, signal);

  override readonly send: Channel['send'] = (request, value) =>
    this.whole.isClosed ? Promise.reject(this.closedError()) : this.whole.send(request, value);
}

/**
 * Does for a plain value what restoring does not. It throws if one that was skipped is a mistake. And it writes a
 * position, which restoring never does: one that is named outright is meant to be gone to, wherever the camera says
 * that it is. Tells whether it wrote.
 */
async function finishPlainValue(
  controls: Controls,
  key: string,
  value: unknown,
  wasSkipped: boolean,
): Promise<boolean> {
  const control = await controls.query(key);
  const isPosition = actionOf(control) === 'position';
  // A control that the camera failed to describe has no range to check against.
  if (control.error || !(isPosition || wasSkipped)) return false;
  const checked = checkValue(control, value);
  if (isPosition) await controls.set({ [key]: checked });
  return isPosition;
}

/** Writes the settings. On a board, those that the node does not take go to its sensor. */
export async function applySettings(device: Device, { entries, areSaved }: Settings): Promise<RestoreReport> {
  const own = Controls.through(new InterruptibleChannel(Device.nodeOf(device).channel), device.controls);
  let { restored, skipped } = await own.restore(asSaved(entries));
  const isSkipped = (key: string): boolean => skipped.some((each) => each.key === key);
  const sensor = skipped.length > 0 ? await openSensor(device) : undefined;
  try {
    if (sensor) {
      const report = await sensor.controls.restore(asSaved(entries.filter(([key]) => isSkipped(key))));
      [restored, skipped] = [[...restored, ...report.restored], report.skipped];
    }
    for (const [key, value] of areSaved ? [] : entries) {
      const isOwn = !sensor || (await own.query(key).then(Boolean, () => false));
      const wasSkipped = isSkipped(key);
      const wrote = await finishPlainValue(isOwn ? own : sensor.controls, key, value, wasSkipped);
      if (wrote && wasSkipped) [restored, skipped] = [[...restored, key], skipped.filter((each) => each.key !== key)];
    }
    return { restored, skipped };
  } finally {
    await sensor?.close();
  }
}
