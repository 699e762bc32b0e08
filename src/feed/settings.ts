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
      const control = await device.controls
        .query(key)
        .catch((error) => sensor?.controls.query(key) ?? Promise.reject(error));
      checkValue(control, value);
    }
    return report;
  } finally {
    await sensor?.close();
  }
}
