import { actionOf } from '../device/controls/actions.js';
import { checkValue } from '../device/controls/check.js';
import type { ControlSettings, Controls } from '../device/controls/controls.js';
import { entriesOf, type SavedControls, SETTINGS_VERSION } from '../device/controls/settings/format.js';
import type { RestoreReport } from '../device/controls/settings/restore.js';
import type { Device } from '../device/device.js';
import { openSensor } from './board.js';

/** A checked copy of the controls that a camera is to have. */
export interface Settings {
  readonly entries: readonly [key: string, value: unknown][];
  /** Saved settings may come from another camera, so what does not fit is skipped. In plain values it is a mistake. */
  readonly areSaved: boolean;
}

const SAVED_KEYS = ['formatVersion', 'controls', 'capability'];

export function checkSettings(source: ControlSettings | SavedControls | string | Uint8Array): Settings {
  const isObject = Object.prototype.toString.call(source) === '[object Object]';
  const areSaved = !isObject || SAVED_KEYS.some((key) => key in (source as object));
  const entries = areSaved ? entriesOf(source) : Object.entries(source).filter(([, value]) => value !== undefined);
  return { entries: structuredClone(entries), areSaved };
}

function restore(controls: Controls, entries: Settings['entries']): Promise<RestoreReport> {
  return controls.restore({ formatVersion: SETTINGS_VERSION, controls: Object.fromEntries(entries) } as SavedControls);
}

/**
 * Looks into a plain value that restoring skipped, and throws if it is a mistake. Restoring starts no motor, but a
 * position that is named outright is meant to be gone to.
 */
async function moveIfPosition(
  own: Controls,
  sensor: Controls | undefined,
  key: string,
  value: unknown,
): Promise<boolean> {
  const isOwn = !sensor || (await own.query(key).then(Boolean, () => false));
  const controls = isOwn ? own : sensor;
  const control = await controls.query(key);
  // A control that the camera failed to describe has no range to check against.
  if (control.error) return false;
  const checked = checkValue(control, value);
  return actionOf(control) === 'position' && Boolean(await controls.set({ [key]: checked }));
}

/** Writes the settings. On a board, those that the node does not take go to its sensor. */
export async function applySettings(device: Device, { entries, areSaved }: Settings): Promise<RestoreReport> {
  const entriesIn = ({ skipped }: RestoreReport): Settings['entries'] =>
    entries.filter(([key]) => skipped.some((each) => each.key === key));
  let report = await restore(device.controls, entries);
  const sensor = report.skipped.length > 0 ? await openSensor(device) : undefined;
  try {
    if (sensor) {
      const { restored, skipped } = await restore(sensor.controls, entriesIn(report));
      report = { restored: [...report.restored, ...restored], skipped };
    }
    for (const [key, value] of areSaved ? [] : entriesIn(report)) {
      if (!(await moveIfPosition(device.controls, sensor?.controls, key, value))) continue;
      report = { restored: [...report.restored, key], skipped: report.skipped.filter((each) => each.key !== key) };
    }
    return report;
  } finally {
    await sensor?.close();
  }
}
