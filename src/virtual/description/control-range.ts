// The menu and the range of a described control. What is left out is chosen so that nothing written is lost.
import type { Control, MenuItem } from '../../device/controls/model.js';
import { MAX_ENTRIES } from '../../device/enumerate.js';
import { integer, list, object, optional, signedWide, text, wrong } from './shapes.js';

/** The fields of a control that decide its range, as they were written. */
interface WrittenControl {
  type: Control['type'];
  minimum?: bigint;
  maximum?: bigint;
  default?: bigint;
  menu?: ReturnType<typeof writtenMenu>;
  elementSize?: number;
  value?: unknown;
}

type Range = Pick<Control, 'menu'> & Record<'minimum' | 'maximum' | 'default', bigint>;

/** The least and the most that each type of number holds. */
export const TYPE_RANGES: Partial<Record<Control['type'], readonly [bigint, bigint]>> = {
  INTEGER: [-(2n ** 31n), 2n ** 31n - 1n],
  INTEGER64: [-(2n ** 63n), 2n ** 63n - 1n],
  U8: [0n, 0xffn],
  U16: [0n, 0xffffn],
  U32: [0n, 0xffff_ffffn],
  BITMASK: [0n, 0xffff_ffffn],
};

const DEFAULT_STRING_BYTES = 255;

export const writtenMenu = list(
  object({ index: optional(integer()), name: optional(text(32)), value: optional(signedWide) }),
);

/** An item with no index follows the one before it. That of an integer menu needs only its value or its name. */
function itemsOf({ type, menu = [], minimum = 0n }: WrittenControl, path: string): MenuItem[] {
  const taken = new Set<number>();
  let next = Math.max(0, Number(minimum));
  return menu.map(({ index = next, name, value }, at) => {
    if (taken.has(index)) throw wrong(`${path}[${at}].index`, 'unlike the others', index, RangeError);
    taken.add(index);
    next = index + 1;
    if (type === 'MENU') return { index, name: text(32)(name, `${path}[${at}].name`) };
    const number = value ?? signedWide(/^-?\d+$/.test(name ?? '') ? name : undefined, `${path}[${at}].value`);
    return { index, name: String(number), value: number };
  });
}

function menuRange(control: WrittenControl, path: string): Range {
  const menu = itemsOf(control, `${path}.menu`);
  const indexes = menu.length > 0 ? menu.map(({ index }) => index) : [0];
  const { minimum = BigInt(Math.min(...indexes)), maximum = BigInt(Math.max(...indexes)) } = control;
  // A menu is read by asking for each index in its range, up to a limit.
  const lowest = Math.max(0, Number(minimum));
  const highest = Math.min(Number(maximum), lowest + MAX_ENTRIES - 1);
  const at = menu.findIndex(({ index }) => index < lowest || index > highest);
  if (at >= 0) {
    const limit = highest < maximum ? `a menu spans at most ${MAX_ENTRIES} indexes` : 'its minimum and maximum say';
    throw wrong(`${path}.menu[${at}].index`, `from ${lowest} to ${highest}, as ${limit}`, menu[at]?.index, RangeError);
  }
  return { minimum, maximum, default: control.default ?? 0n, ...(control.menu && { menu }) };
}

/** A string with no maximum has the room that `elementSize` gives, or else enough for its value. */
function stringMaximum({ elementSize, value }: WrittenControl): bigint {
  const length = typeof value === 'string' ? Buffer.byteLength(value) : 0;
  return BigInt(elementSize ? elementSize - 1 : Math.max(length, DEFAULT_STRING_BYTES));
}

/** A number with no maximum goes up to what its type holds. With no minimum it starts at 0, unless it is negative. */
export function rangeOf(control: WrittenControl, path: string): Range {
  const { type } = control;
  if (type === 'MENU' || type === 'INTEGER_MENU') return menuRange(control, path);
  if (control.menu?.length)
    throw new TypeError(`${path}.menu goes only with the type MENU or INTEGER_MENU, not ${type}`);
  const [least, most] = TYPE_RANGES[type] ?? [0n, type === 'STRING' ? stringMaximum(control) : 1n];
  const isNegative = [control.maximum, control.default, control.value].flat(4).some((each) => Number(each) < 0);
  const { minimum = isNegative ? least : 0n, maximum = most } = control;
  const nearestToZero = minimum > 0n ? minimum : maximum < 0n ? maximum : 0n;
  return { minimum, maximum, default: control.default ?? (type === 'STRING' ? 0n : nearestToZero) };
}
