import { abiNamed } from '../../schema/abi.js';
import { decodeText } from '../../schema/arrays.js';
import { type Decoded, decode, type Encodable, encode, s32, s64, type Type, u8, u16, u32 } from '../../schema/index.js';
import { Pointees } from '../../schema/pointees.js';
import { viewOf } from '../../schema/type.js';
import { hex } from '../../uapi/names.js';
import { v4l2_area, v4l2_rect } from '../../uapi/videodev2/common.js';
import { V4L2_CTRL_TYPE_RECT, type v4l2_ext_control } from '../../uapi/videodev2/controls.js';
import type { Control, ControlValue } from './model.js';

type Raw = Decoded<typeof v4l2_ext_control>;

/** No payload depends on the ABI. */
const ABI = 'x64';
const noPointees = new Pointees(() => 0n);

const elementTypes: Partial<Record<Control['type'], Type>> = {
  INTEGER: s32,
  BOOLEAN: s32,
  MENU: s32,
  INTEGER_MENU: s32,
  BITMASK: u32,
  INTEGER64: s64,
  U8: u8,
  U16: u16,
  U32: u32,
  AREA: v4l2_area,
  RECT: v4l2_rect,
};

export const RECTANGLE_BYTES = 16;

/** A vendor's kernel may have given the number of a rectangle to a type of its own, which stays a number. */
export function typeOf(named: Control['type'], elementSize: number): Control['type'] {
  return named === 'RECT' && elementSize !== RECTANGLE_BYTES ? hex(V4L2_CTRL_TYPE_RECT) : named;
}

/** Whether we know no form for the control's type, and so give its bytes. */
export function isOpaque({ type }: Pick<Control, 'type'>): boolean {
  return !elementTypes[type] && type !== 'STRING' && type !== 'BUTTON';
}

export function hasPayload({ flags, type }: Pick<Control, 'flags' | 'type'>): boolean {
  return flags.includes('HAS_PAYLOAD') || type === 'STRING';
}

/** The most elements that a control holds. */
export function capacityOf({ dimensions }: Pick<Control, 'dimensions'>): number {
  return dimensions.reduce((count, size) => count * size, 1);
}

/** Bounds on what a faulty driver or description can make us allocate: bytes, and `weightOf`. */
export const MAX_BYTES = 1 << 24;
export const MAX_WEIGHT = 1_100_000;

/** What a control's value takes in JavaScript, counted in numbers. A row, a bigint, a string or a size takes about eight. */
export function weightOf(control: Pick<Control, 'type' | 'dimensions'>): number {
  const { type, dimensions } = control;
  if (isOpaque(control)) return 0;
  const rows = dimensions.reduce((sum, _, depth) => sum + capacityOf({ dimensions: dimensions.slice(0, depth) }), 0);
  return rows * 8 + capacityOf(control) * (['INTEGER64', 'STRING', 'AREA', 'RECT'].includes(type) ? 8 : 1);
}

/** The value of a control that has no payload. */
export function scalarValue(type: Control['type'], { value, value64 }: Pick<Raw, 'value' | 'value64'>): ControlValue {
  if (isOpaque({ type })) return encode(s32, value, ABI);
  if (type === 'INTEGER64') return value64;
  if (type === 'BOOLEAN') return value !== 0;
  return type === 'BITMASK' ? value >>> 0 : value;
}

/** Arrays nested as `dimensions`, which hold `count` elements from `first` on. */
function nest(
  dimensions: number[],
  first: number,
  count: number,
  elementAt: (at: number) => ControlValue,
): ControlValue {
  if (dimensions.length === 0) return elementAt(first);
  const inner = dimensions.slice(1);
  const length = inner.length === 0 ? count : (dimensions[0] as number);
  const each = Math.floor(count / length);
  // An array that grows as it fills leaves several times its size as garbage.
  const list = new Array<ControlValue>(length);
  for (let at = 0; at < length; at++) list[at] = nest(inner, first + at * each, each, elementAt);
  return list;
}

export function decodeValue(control: Omit<Control, 'error'>, raw: Raw): ControlValue {
  if (!hasPayload(control)) return scalarValue(control.type, raw);
  // The driver shortens `size` to what a dynamic array holds.
  return decodePayload(control, raw.ptr?.subarray(0, raw.size) ?? new Uint8Array());
}

export function decodePayload(control: Omit<Control, 'error'>, bytes: Uint8Array): ControlValue {
  const { type, dimensions, elementSize } = control;
  if (isOpaque(control)) return bytes.slice();
  const elementType = elementTypes[type];
  return nest(dimensions, 0, Math.floor(bytes.length / elementSize), (at) => {
    const element = bytes.subarray(at * elementSize, (at + 1) * elementSize);
    if (!elementType) return decodeText(element);
    const value = decode(elementType, element, ABI) as ControlValue;
    return type === 'BOOLEAN' ? value !== 0 : value;
  });
}

/** Room for a control's value to be read into. */
export function emptyValue(control: Control): Encodable<typeof v4l2_ext_control> {
  const { id, elementSize } = control;
  return hasPayload(control) ? { id, ptr: new Uint8Array(elementSize * capacityOf(control)) } : { id };
}

/** Encodes a value that has been checked. */
export function encodeValue(control: Omit<Control, 'error'>, value: ControlValue): Encodable<typeof v4l2_ext_control> {
  const { id, type, elementSize } = control;
  if (!hasPayload(control)) {
    if (value instanceof Uint8Array) return { id, value: decode(s32, value, ABI) };
    return type === 'INTEGER64' ? { id, value64: value as bigint } : { id, value: Number(value) | 0 };
  }
  if (value instanceof Uint8Array) return { id, ptr: value };
  const codec = elementTypes[type]?.codec(abiNamed(ABI));
  const ptr = new Uint8Array(capacityOf(control) * elementSize);
  const view = viewOf(ptr);
  let size = 0;
  const put = (part: ControlValue): void => {
    if (Array.isArray(part)) {
      for (const inner of part) put(inner);
      return;
    }
    if (codec) codec.write(view, size, typeof part === 'boolean' ? Number(part) : part, noPointees);
    else ptr.set(Buffer.from(part as string), size);
    size += elementSize;
  };
  put(value);
  return { id, ptr: size < ptr.length ? ptr.slice(0, size) : ptr };
}
