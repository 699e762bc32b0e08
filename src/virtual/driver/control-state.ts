import { type ControlValue, controlFlags, controlTypes } from '../../device/controls/model.js';
import {
  capacityOf,
  decodeValue,
  encodeValue,
  hasPayload,
  isOpaque,
  scalarValue,
} from '../../device/controls/values.js';
import type { Decoded, Encodable } from '../../schema/index.js';
import type { v4l2_ext_control, v4l2_query_ext_ctrl } from '../../uapi/videodev2/controls.js';
import type { v4l2_event_ctrl } from '../../uapi/videodev2/events.js';
import type { ControlModel } from '../description/control-model.js';
import { refuse } from './answers.js';

type Raw = Decoded<typeof v4l2_ext_control>;

const INTEGER_TYPES = ['INTEGER', 'INTEGER64', 'U8', 'U16', 'U32'];

const low32 = (value: number | bigint): number => Number(BigInt.asIntN(32, BigInt(value)));

export function defaultOf(control: ControlModel): ControlValue {
  const { type, dimensions, elementSize, minimum } = control;
  const count = control.flags.includes('DYNAMIC_ARRAY') ? 1 : capacityOf(control);
  if (isOpaque(control) && hasPayload(control)) return new Uint8Array(count * elementSize);
  const bits = elementSize * 8;
  const forms: Partial<Record<typeof type, () => ControlValue>> = {
    STRING: () => ' '.repeat(Math.max(0, Math.min(Number(minimum), elementSize - 1))),
    AREA: () => control.limits?.default ?? { width: 1, height: 1 },
    RECT: () => control.limits?.default ?? { left: 0, top: 0, width: 1, height: 1 },
    ...Object.fromEntries(
      ['U8', 'U16', 'U32'].map((each) => [each, () => Number(BigInt.asUintN(bits, BigInt(control.default)))]),
    ),
  };
  const element =
    forms[type]?.() ?? scalarValue(type, { value: low32(control.default), value64: BigInt(control.default) });
  return dimensions.length === 0 ? element : Array(count).fill(element);
}

/** The least or the greatest value, which only a control with the flag for it can be asked for. */
export function boundOf(control: ControlModel, bound: 'minimum' | 'maximum'): ControlValue {
  const { type, flags, limits } = control;
  if (!flags.includes('HAS_WHICH_MIN_MAX') || (!limits && (type === 'RECT' || type === 'AREA'))) refuse('EINVAL');
  return defaultOf({ ...control, default: control[bound], limits: limits && { ...limits, default: limits[bound] } });
}

/** What the kernel makes of one element: integers are clamped and rounded to the step, and the rest must fit. */
function adjustElement(control: ControlModel, element: ControlValue): ControlValue {
  const [minimum, maximum, step] = [BigInt(control.minimum), BigInt(control.maximum), BigInt(control.step) || 1n];
  if (INTEGER_TYPES.includes(control.type)) {
    const wanted = BigInt(element as number | bigint);
    const inside = wanted < minimum ? minimum : wanted > maximum ? maximum : wanted;
    const rounded = minimum + ((inside - minimum + step / 2n) / step) * step;
    const value = rounded > maximum && rounded > minimum ? rounded - step : rounded;
    return control.type === 'INTEGER64' ? value : Number(value);
  }
  if (typeof element === 'object' && 'width' in element && (!element.width || !element.height)) refuse('EINVAL');
  if (control.type === 'BITMASK') return (Number(element) & Number(maximum)) >>> 0;
  const measure = typeof element === 'string' ? Buffer.byteLength(element) : element;
  if (typeof measure === 'number' && control.type !== 'BUTTON' && (measure < minimum || measure > maximum))
    refuse('ERANGE');
  if (control.menu && !control.menu.some(({ index }) => index === element)) refuse('EINVAL');
  return element;
}

/** The value that a write would store. */
export function valueToStore(control: ControlModel, raw: Raw): ControlValue {
  if (hasPayload(control)) {
    const most = capacityOf(control) * control.elementSize;
    const least = control.flags.includes('DYNAMIC_ARRAY') || control.type === 'STRING' ? 1 : most;
    if (!raw.ptr || raw.size < least) refuse('EFAULT');
    if (raw.size > most && least === 1) refuse('ENOSPC');
  }
  const value = decodeValue(control, { ...raw, size: Math.min(raw.size, capacityOf(control) * control.elementSize) });
  const adjust = (part: ControlValue): ControlValue =>
    Array.isArray(part) ? part.map(adjust) : adjustElement(control, part);
  return adjust(value);
}

/** Answers a read, putting a payload into the caller's memory. */
export function valueToGive(control: ControlModel, value: ControlValue, raw: Raw): Encodable<typeof v4l2_ext_control> {
  const encoded = encodeValue(control, value);
  if (!encoded.ptr) return encoded;
  if (!raw.ptr || raw.size < encoded.ptr.length) refuse('ENOSPC');
  raw.ptr.set(encoded.ptr);
  return { id: control.id, ptr: raw.ptr, size: encoded.ptr.length };
}

export function queryOf(control: ControlModel): Encodable<typeof v4l2_query_ext_ctrl> {
  const { id, name, minimum, maximum, step, dimensions } = control;
  return {
    ...{ id, name, minimum, maximum, step },
    type: controlTypes.value(control.type, 'type'),
    default_value: control.default,
    flags: controlFlags.bits(control.flags, 'flags'),
    elem_size: control.elementSize,
    elems: capacityOf(control),
    nr_of_dims: dimensions.length,
    dims: dimensions,
  };
}

export function eventOf(control: ControlModel, changes: number): Encodable<typeof v4l2_event_ctrl> {
  const { type, flags } = queryOf(control);
  const { value = 0, value64 = value } = encodeValue(control, control.value ?? defaultOf(control));
  const [minimum, maximum, step, default_value] = [control.minimum, control.maximum, control.step, control.default].map(
    low32,
  );
  return { changes, type, flags, value64, minimum, maximum, step, default_value };
}
