import { type Control, type ControlValue, controlFlags, controlTypes, keyOf } from '../../device/controls/model.js';
import {
  capacityOf,
  decodePayload,
  hasPayload,
  isOpaque,
  RECTANGLE_BYTES,
  typeOf,
} from '../../device/controls/values.js';
import { errnoOf } from '../../sys/errors/errno.js';
import { V4L2_CTRL_ID_MASK, V4L2_CTRL_MAX_DIMS } from '../../uapi/videodev2/controls.js';
import { rangeOf, TYPE_RANGES, writtenMenu } from './control-range.js';
import {
  boolean,
  flags,
  hexBytes,
  integer,
  list,
  named,
  object,
  optional,
  orDefault,
  type Shape,
  signed,
  signedWide,
  text,
  wide,
  wrong,
} from './shapes.js';

/** A control as a simulated driver holds it. `error` is the code that reading it answers. */
export interface ControlModel extends Omit<Control, 'error'> {
  error?: string;
}

const MAX_PAYLOAD = 1 << 20;
const elementSizes: Partial<Record<Control['type'], number>> = {
  INTEGER64: 8,
  AREA: 8,
  RECT: RECTANGLE_BYTES,
  U8: 1,
  U16: 2,
};

const errorCode: Shape<string> = (value, path) => {
  if (typeof value === 'string' && errnoOf(value) > 0) return value;
  throw wrong(path, "an error code such as 'EIO'", value);
};

const SIDES = { width: integer(), height: integer() };
const [area, rectangle] = [object(SIDES), object({ left: signed, top: signed, ...SIDES })];

function limitsOf({ type }: ControlModel, limits: unknown, path: string): Control['limits'] {
  if (type !== 'RECT' && type !== 'AREA')
    throw new TypeError(`${path} goes only with the type RECT or AREA, not ${type}`);
  const shape = type === 'RECT' ? rectangle : area;
  const {
    minimum,
    maximum,
    default: initial = maximum,
  } = object({ minimum: shape, maximum: shape, default: optional(shape) })(limits, path);
  for (const side of ['width', 'height'] as const) {
    integer(minimum[side])(maximum[side], `${path}.maximum.${side}`);
    integer(0, maximum[side])(initial[side], `${path}.default.${side}`);
  }
  return { minimum, maximum, default: initial };
}

const fieldsOf = object({
  id: integer(1, V4L2_CTRL_ID_MASK),
  key: optional(text(64)),
  name: text(32),
  group: orDefault(text(32), ''),
  type: named(controlTypes),
  flags: flags(controlFlags),
  minimum: optional(signedWide),
  maximum: optional(signedWide),
  step: orDefault(signedWide, 1),
  default: optional(signedWide),
  limits: (limits) => limits,
  menu: optional(writtenMenu),
  dimensions: list(integer(1), V4L2_CTRL_MAX_DIMS),
  elementSize: optional(integer(0, MAX_PAYLOAD)),
  value: (value) => value,
  error: optional(errorCode),
});

function elementShape({ type, elementSize }: ControlModel): Shape<ControlValue> {
  const shapes: Partial<Record<Control['type'], Shape<ControlValue>>> = {
    BOOLEAN: boolean,
    INTEGER64: signedWide,
    STRING: text(Math.max(0, elementSize - 1)),
    AREA: area,
    RECT: rectangle,
    BITMASK: integer(),
    U32: integer(),
    U16: integer(0, 0xffff),
    U8: integer(0, 0xff),
  };
  return shapes[type] ?? signed;
}

/** A value that has the control's form. It may lie outside the range, as it can on a real device. */
function checkedValue(control: ControlModel, value: unknown, path: string): ControlValue {
  const isDynamic = control.flags.includes('DYNAMIC_ARRAY');
  // Earlier versions described a rectangle as bytes.
  if (isOpaque(control) || (control.type === 'RECT' && typeof value === 'string')) {
    const bytes = hexBytes(value, path);
    const size = hasPayload(control) ? capacityOf(control) * control.elementSize : 4;
    if (isDynamic ? bytes.length <= size : bytes.length === size) return decodePayload(control, bytes);
    throw wrong(path, `${size} bytes`, value, RangeError);
  }
  const shape = control.dimensions.reduceRight(
    (inner, length): Shape<ControlValue> =>
      (row, at) => {
        const elements = list(inner, length)(row, at);
        if (elements.length === length || (isDynamic && elements.length > 0)) return elements;
        throw wrong(`${at}.length`, String(length), elements.length, RangeError);
      },
    elementShape(control),
  );
  return shape(value, path);
}

export const controlModel: Shape<ControlModel> = (input, path) => {
  const written = fieldsOf(input, path);
  const { key, elementSize, value, limits, menu: _menu, ...rest } = written;
  const fields = { ...rest, ...rangeOf(written, path), type: typeOf(rest.type, elementSize ?? RECTANGLE_BYTES) };
  const { type, name, maximum } = fields;
  if (key !== undefined && keyOf(name) !== '' && key !== keyOf(name)) {
    throw wrong(`${path}.key`, `'${keyOf(name)}', which follows from the name`, key, RangeError);
  }
  if (fields.step < 0n) throw wrong(`${path}.step`, 'at least 0', Number(fields.step), RangeError);
  const limit = isOpaque(fields) ? signedWide : wide(...(TYPE_RANGES[type] ?? [-(2n ** 31n), 2n ** 31n - 1n]));
  for (const bound of ['minimum', 'maximum', 'default'] as const) limit(String(fields[bound]), `${path}.${bound}`);
  const naturalSize = type === 'STRING' ? Math.max(1, Number(maximum) + 1) : (elementSizes[type] ?? 4);
  const control: ControlModel = { ...fields, key: keyOf(name), elementSize: elementSize ?? naturalSize, value: null };
  if (!isOpaque(control) && type !== 'BUTTON' && control.elementSize !== naturalSize) {
    throw wrong(`${path}.elementSize`, `${naturalSize} for this type and range`, elementSize, RangeError);
  }
  if (capacityOf(control) * control.elementSize > MAX_PAYLOAD)
    throw new RangeError(`${path} holds more than ${MAX_PAYLOAD} bytes`);
  const needsPayload = control.dimensions.length > 0 || ['STRING', 'AREA', 'RECT', 'U8', 'U16', 'U32'].includes(type);
  if (needsPayload && !control.flags.includes('HAS_PAYLOAD')) control.flags.push('HAS_PAYLOAD');
  if (limits !== undefined) control.limits = limitsOf(control, limits, `${path}.limits`);
  if (control.limits && !control.flags.includes('HAS_WHICH_MIN_MAX')) control.flags.push('HAS_WHICH_MIN_MAX');
  if (value !== undefined && value !== null) control.value = checkedValue(control, value, `${path}.value`);
  return control;
};
