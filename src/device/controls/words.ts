// People give a control's value as text: on a command line, in a form, or in quotes in a file.
import { governorsById } from './automatic.js';
import { type Control, keyOf, type MenuItem } from './model.js';

const SWITCH_WORDS: ReadonlyMap<string, boolean> = new Map([
  ...['1', 'true', 'on', 'yes'].map((word) => [word, true] as const),
  ...['0', 'false', 'off', 'no'].map((word) => [word, false] as const),
]);

const only = <T>(items: T[]): T | undefined => (items.length === 1 ? items[0] : undefined);

/** The number that text spells, in decimal or hex. One too large to be exact is a bigint. */
export function numberSpelledBy(text: string): number | bigint | undefined {
  const digits = text.trim();
  if (/^([-+]?\d{1,20}|0x[\da-f]{1,16})$/i.test(digits)) {
    return Number.isSafeInteger(Number(digits)) ? Number(digits) : BigInt(digits);
  }
  return /^[-+]?(\d+\.\d*|\.\d+)$/.test(digits) ? Number(digits) : undefined;
}

/** Whether the text asks an automatic mode to be automatic. Undefined for other text, or another kind of control. */
function asksForAutomatic({ id }: Control, text: string): boolean | undefined {
  const word = keyOf(text);
  return governorsById.has(id) && /^(manual|auto|automatic)$/.test(word) ? word !== 'manual' : undefined;
}

/** The state of a switch or a button that text names. */
export function switchNamedBy(control: Control, text: string): boolean | undefined {
  return SWITCH_WORDS.get(text.trim().toLowerCase()) ?? asksForAutomatic(control, text);
}

/** The item with this name in any case, or with this index, or else the only one that the words can mean. */
export function menuItemNamedBy(control: Control, text: string): MenuItem | undefined {
  const { menu = [], id } = control;
  const words = keyOf(text);
  if (words === '') return undefined;
  const number = numberSpelledBy(text);
  const named = menu.find(({ name }) => number === undefined && keyOf(name) === words);
  const numbered = menu.find(({ index }) => number !== undefined && index === Number(number));
  // Keys leave out a sign and a point, so a number that has one is never looked for among the names.
  if (named || numbered || (number !== undefined && words !== text.trim())) return named ?? numbered;
  const partly = only(menu.filter(({ name }) => `_${keyOf(name)}_`.includes(`_${words}_`)));
  const isAutomatic = asksForAutomatic(control, text);
  if (partly || isAutomatic === undefined) return partly;
  const manual = governorsById.get(id)?.manual;
  return only(menu.filter(({ index }) => (index !== manual) === isAutomatic));
}
