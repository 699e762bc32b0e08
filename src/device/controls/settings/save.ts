import { toJson } from '../../../model/json.js';
import type { Channel } from '../../../sys/channel.js';
import { orNull } from '../../../sys/errors/error.js';
import { queryCapability } from '../../capability.js';
import { actionOf, whyNotSetting } from '../actions.js';
import { governors } from '../automatic.js';
import { byKey } from '../finder.js';
import type { Control } from '../model.js';
import { type SavedControls, type SavedValue, SETTINGS_VERSION } from './format.js';

/** Whether its value is one that somebody chose, rather than an automatic mode. */
function isChosen(control: Control, all: Control[]): boolean {
  // A position is worth keeping, though only `set` goes back to it.
  if (control.value === null || (whyNotSetting(control) && actionOf(control) !== 'position')) return false;
  const governor = governors.get(control.id);
  const mode = all.find(({ id }) => id === governor?.id)?.value ?? null;
  return !control.flags.includes('INACTIVE') || (mode !== null && governor?.yields(mode) === true);
}

/** The settings among `controls`, which come with their values. */
export async function saveSettings(channel: Channel, controls: Control[]): Promise<SavedControls> {
  // A subdevice has no capability.
  const capability = await orNull(queryCapability(channel), 'ENOTTY');
  const chosen = [...byKey(controls)].filter(([, control]) => isChosen(control, controls));
  const failure = controls.find(({ error }) => error)?.error;
  // An empty file would quietly take the place of a good one.
  if (failure && chosen.length === 0) throw failure;
  return {
    formatVersion: SETTINGS_VERSION,
    ...(capability && { device: { driver: capability.driver, card: capability.card } }),
    controls: Object.fromEntries(chosen.map(([key, { value }]) => [key, toJson<unknown>(value) as SavedValue])),
  };
}
