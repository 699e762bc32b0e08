import { checkOptions, integer } from '../../model/arguments.js';
import type { Rectangle, Size } from '../../model/size.js';
import { show } from '../../schema/misfit.js';
import { V4L2_CID_UVC_REGION_OF_INTEREST_RECT } from '../../uapi/uvcvideo/controls.js';
import type { Control, ControlValue } from './model.js';
import { capacityOf, decodePayload, hasPayload, isOpaque } from './values.js';
import { menuItemNamedBy, numberSpelledBy, switchNamedBy } from './words.js';

function checkInteger({ type, minimum, maximum }: Control, input: unknown, what: string): number | bigint {
  if (typeof input === 'string' && numberSpelledBy(input) !== undefined) {
    throw new TypeError(`${what} takes a number, and ${show(input)} is a string; convert it with Number()`);
  }
  if (typeof input !== 'number' && typeof input !== 'bigint') {
    throw new TypeError(`${what} must be a number from ${minimum} to ${maximum}, not ${show(input)}`);
  }
  if (input < minimum || input > maximum || (typeof input === 'number' && !Number.isSafeInteger(input))) {
    throw new RangeError(`${what} must be an integer from ${minimum} to ${maximum}, not ${input}`);
  }
  return type === 'INTEGER64' ? BigInt(input) : Number(input);
}

function checkMenuChoice(control: Control, input: unknown, what: string): number {
  const { menu = [] } = control;
  const item =
    menu.find(
      ({ index, name, value }) => input === index || input === name || (value !== undefined && input === value),
    ) ?? (typeof input === 'string' ? menuItemNamedBy(control, input) : undefined);
  if (item) return item.index;
  if (menu.length === 0) throw new RangeError(`${what} is a menu with no items, so it takes no value`);
  const choices = menu.map(({ index, name }) => `${index} (${show(name)})`).join(', ');
  const Failure = ['number', 'string', 'bigint'].includes(typeof input) ? RangeError : TypeError;
  throw new Failure(`${what} must be one of ${choices}, not ${show(input)}`);
}

function checkString({ minimum, maximum, step }: Control, input: unknown, what: string): string {
  if (typeof input !== 'string') throw new TypeError(`${what} must be a string, not ${show(input)}`);
  if (input.includes('\0')) throw new RangeError(`${what} must not contain a NUL character`);
  const length = Buffer.byteLength(input);
  if (length >= minimum && length <= maximum && (length - Number(minimum)) % (Number(step) || 1) === 0) return input;
  const steps = step > 1 ? ` in steps of ${step}` : '';
  throw new RangeError(`${what} must have ${minimum} to ${maximum} bytes${steps}, not ${length}`);
}

function checkSize({ limits }: Control, size: Size, what: string): Size {
  const side = (name: keyof Size): number =>
    integer(size[name], `${what}.${name}`, Math.max(1, limits?.minimum[name] ?? 1), limits?.maximum[name]);
  return { width: side('width'), height: side('height') };
}

/** The limits bound only its size. A USB camera gets each edge in 16 bits, where one that does not fit would wrap round. */
function checkRectangle(control: Control, input: Rectangle, what: string): Rectangle {
  if (typeof input !== 'object' || input === null || Array.isArray(input)) {
    throw new TypeError(`${what} must be { left, top, width, height }, not ${show(input)}`);
  }
  checkOptions(input, what, ['left', 'top', 'width', 'height']);
  const size = checkSize(control, input, what);
  const corner = (name: 'left' | 'top', length: number): number =>
    control.id === V4L2_CID_UVC_REGION_OF_INTEREST_RECT
      ? integer(input[name], `${what}.${name}`, 0, 2 ** 16 - length)
      : integer(input[name], `${what}.${name}`, -(2 ** 31), 2 ** 31 - 1);
  return { left: corner('left', size.width), top: corner('top', size.height), ...size };
}

function checkElement(control: Control, given: unknown, what: string): ControlValue {
  const isSwitch = control.type === 'BOOLEAN' || control.type === 'BUTTON';
  const input = isSwitch && typeof given === 'string' ? (switchNamedBy(control, given) ?? given) : given;
  switch (control.type) {
    case 'BOOLEAN':
      if (input === true || input === false || input === 0 || input === 1) return Boolean(input);
      throw new (typeof input === 'number' ? RangeError : TypeError)(
        `${what} must be true, false, 1 or 0, not ${show(input)}`,
      );
    case 'BUTTON':
      if (input === true || input === 1) return true;
      throw new TypeError(`${what} is a button: set it to true to press it, not to ${show(input)}`);
    case 'MENU':
    case 'INTEGER_MENU':
      return checkMenuChoice(control, input, what);
    case 'BITMASK': {
      const bits = integer(input, what);
      if ((bits & ~Number(control.maximum)) === 0) return bits;
      throw new RangeError(
        `${what} may have only the bits 0x${control.maximum.toString(16)}, not 0x${bits.toString(16)}`,
      );
    }
    case 'STRING':
      return checkString(control, input, what);
    case 'AREA':
      checkOptions(input as Size, what, ['width', 'height']);
      return checkSize(control, input as Size, what);
    case 'RECT':
      return checkRectangle(control, input as Rectangle, what);
    default:
      return checkInteger(control, input, what);
  }
}

function checkCount(control: Control, count: number, unit: number, noun: string): void {
  const most = capacityOf(control) * unit;
  const isDynamic = control.flags.includes('DYNAMIC_ARRAY');
  if (isDynamic ? count > 0 && count <= most && count % unit === 0 : count === most) return;
  throw new RangeError(`${control.key} must have ${isDynamic ? `${unit} to ` : ''}${most} ${noun}, not ${count}`);
}

function listOf(input: unknown): unknown[] | undefined {
  const isList = Array.isArray(input) || (ArrayBuffer.isView(input) && !(input instanceof DataView));
  return isList ? Array.from(input as ArrayLike<unknown>) : undefined;
}

/** The elements of an array that is either flat, or nested exactly as the control's dimensions are. */
function flatten(input: unknown, dimensions: number[], what: string, isOutermost = true): unknown[] {
  const list = listOf(input);
  if (!list) throw new TypeError(`${what} must be an array, not ${show(input)}`);
  const [length, ...inner] = dimensions;
  if (isOutermost && (inner.length === 0 || !listOf(list[0]))) return list;
  if (list.length !== length) throw new RangeError(`${what} must have ${length} elements, not ${list.length}`);
  return inner.length === 0 ? list : list.flatMap((row, at) => flatten(row, inner, `${what}[${at}]`, false));
}

/** The value that `input` stands for. Drivers clamp without a word, so the range is checked here. */
export function checkValue(control: Control, input: unknown): ControlValue {
  const { key, dimensions } = control;
  if (isOpaque(control)) {
    if (!(input instanceof Uint8Array)) throw new TypeError(`${key} must be a Uint8Array, not ${show(input)}`);
    checkCount(control, input.length, hasPayload(control) ? control.elementSize : 4, 'bytes');
    return Uint8Array.from(input);
  }
  // Earlier versions gave and took a rectangle as bytes.
  if (control.type === 'RECT' && input instanceof Uint8Array) {
    checkCount(control, input.length, control.elementSize, 'bytes');
    return checkValue(control, decodePayload(control, input));
  }
  if (dimensions.length === 0) return checkElement(control, input, key);
  const elements = flatten(input, dimensions, key);
  checkCount(control, elements.length, 1, 'elements');
  return elements.map((element, at) => checkElement(control, element, `${key}[${at}]`));
}
