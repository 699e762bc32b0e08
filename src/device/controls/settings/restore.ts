import { show } from '../../../schema/misfit.js';
import type { Channel } from '../../../sys/channel.js';
import { printable } from '../../../sys/errors/error.js';
import { actionOf } from '../actions.js';
import { governorsById } from '../automatic.js';
import { checkValue } from '../check.js';
import { lookupIn } from '../finder.js';
import type { Control } from '../model.js';
import { valueOrNull } from '../read.js';
import { applyEach, isWritten, type PlannedWrite } from './apply.js';
import { revive } from './format.js';

/** What `controls.restore()` did. Each key of the settings is in one of the lists, in the order given. */
export interface RestoreReport {
  /** The keys of the controls that now have their saved value. */
  restored: string[];
  /** Each `reason` is one line for people to read. */
  skipped: { key: string; reason: string }[];
}

export async function restoreSettings(
  channel: Channel,
  controls: Control[],
  entries: [string, unknown][],
): Promise<RestoreReport> {
  const reasons = new Map<string, string>();
  const writes = new Map<number, PlannedWrite & { key: string }>();
  const controlNamed = lookupIn(controls);
  for (const [key, saved] of entries) {
    const control = controlNamed(key);
    const earlier = control && writes.get(control.id);
    if (!control) reasons.set(key, `the device has no control ${show(key)}`);
    else if (earlier) reasons.set(key, `${earlier.key} and ${key} are the same control`);
    else if (actionOf(control) === 'position' && (await valueOrNull(channel, control)) === saved) continue;
    else writes.set(control.id, { key, id: control.id, valueFor: (now) => checkValue(now, revive(now, saved)) });
  }
  const modesFirst = [...writes.values()].sort(
    (a, b) => Number(governorsById.has(b.id)) - Number(governorsById.has(a.id)),
  );
  for (const [{ key }, outcome] of await applyEach(channel, modesFirst)) {
    if (!isWritten(outcome)) reasons.set(key, typeof outcome === 'string' ? outcome : outcome.message);
  }
  const report: RestoreReport = { restored: [], skipped: [] };
  for (const [key] of entries) {
    const reason = reasons.get(key);
    if (reason === undefined) report.restored.push(key);
    else report.skipped.push({ key, reason: printable(reason) });
  }
  return report;
}
