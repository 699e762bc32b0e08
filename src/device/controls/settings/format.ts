import { checkOptions } from '../../../model/arguments.js';
import { readJsonFile } from '../../../model/json-file.js';
import { checkVersion, parseJson } from '../../../model/json-text.js';
import type { Rectangle, Size } from '../../../model/size.js';
import { show } from '../../../schema/misfit.js';
import { printable } from '../../../sys/errors/error.js';
import type { Control } from '../model.js';
import { isOpaque } from '../values.js';
import { numberSpelledBy } from '../words.js';

export const SETTINGS_VERSION = 1;

/** A control's value as JSON holds it: a 64-bit integer as a decimal string, and bytes as a hex string. */
export type SavedValue = number | boolean | string | Size | Rectangle | SavedValue[];

/** A device's settings as plain JSON, from `controls.save()`. */
export interface SavedControls {
  /** The version of this format. Every later release of the library reads it. */
  formatVersion: typeof SETTINGS_VERSION;
  /** Free text, for people who keep or send the file. */
  note?: string;
  /** Where they came from. Restoring pays it no heed. */
  device?: { driver: string; card: string };
  /** Values by key. */
  controls: Record<string, SavedValue>;
}

function isRecord(value: unknown): boolean {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** Only a name that ends in `.json` is a path, so that text from elsewhere cannot have any other file read. */
export function isSettingsPath(source: unknown): boolean {
  return source instanceof URL || (typeof source === 'string' && /^[^{\n\0]*\.json$/i.test(source));
}

/** The keys and values in a file of settings. */
export async function entriesInFile(path: string | URL): Promise<[string, unknown][]> {
  return entriesOf(await readJsonFile(path, 'the settings cannot be read; give the path of a file of saved settings'));
}

/** The keys and values in settings, given as an object, JSON text or the bytes of a file. */
export function entriesOf(source: unknown): [string, unknown][] {
  try {
    if (typeof source === 'string' && /^[\w./~-]+$/.test(source)) {
      throw new SyntaxError(
        `${show(source)} is neither JSON nor the path of a .json file; give the file's bytes instead`,
      );
    }
    const saved = (
      typeof source === 'string' || ArrayBuffer.isView(source) ? parseJson(source) : source
    ) as SavedControls;
    if (!isRecord(saved)) throw new TypeError(`they must be what controls.save() gave, not ${show(saved)}`);
    if ('capability' in saved)
      throw new TypeError('this is a description of a device; make settings with `npx v4l2 save`');
    checkVersion(saved, SETTINGS_VERSION, 'make settings with `npx v4l2 save`');
    if (saved.formatVersion !== SETTINGS_VERSION)
      throw new TypeError(`formatVersion must be the number ${SETTINGS_VERSION}, not ${show(saved.formatVersion)}`);
    checkOptions(saved, 'the format', ['formatVersion', 'note', 'device', 'controls']);
    if (!isRecord(saved.controls))
      throw new TypeError(`controls must be an object such as { "brightness": 128 }, not ${show(saved.controls)}`);
    return Object.entries(saved.controls);
  } catch (error) {
    if (error instanceof Error) error.message = printable(`Bad settings: ${error.message}`);
    throw error;
  }
}

/** Undoes what JSON or a pair of quotes did to a value. Anything else is left for its control's check to refuse. */
export function revive(control: Control, saved: unknown, depth = control.dimensions.length): unknown {
  if (Array.isArray(saved) && depth > 0) return saved.map((element) => revive(control, element, depth - 1));
  if (typeof saved !== 'string') return saved;
  if (/^(INTEGER(64)?|BITMASK|U\d+)$/.test(control.type)) return numberSpelledBy(saved) ?? saved;
  // Earlier versions saved a rectangle as bytes.
  const takesBytes = isOpaque(control) || control.type === 'RECT';
  return takesBytes && saved.length % 2 === 0 && !/[^0-9a-f]/i.test(saved) ? Buffer.from(saved, 'hex') : saved;
}
