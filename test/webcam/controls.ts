// The webcam's controls, and how it answers requests for them.
import { le, pack, u16 } from './bytes.js';
import {
  CAN_GET,
  CAN_SET,
  CHANGES_ITSELF,
  EXTENSION,
  GET_CUR,
  GET_INFO,
  GET_LEN,
  INVALID_CONTROL,
  INVALID_REQUEST,
  LIMITS,
  OK,
  OUT_OF_RANGE,
  PROCESSOR,
  SENSOR,
  SET_CUR,
  WRONG_STATE,
} from './protocol.js';

const [MANUAL, SHUTTER_PRIORITY, APERTURE_PRIORITY] = [1, 4, 8];

/** A number within a control's value. It is signed if it can be negative. */
const field = (bytes, min, max, def, res = 1) => ({ bytes, min, max, def, res });
/** Which way a motor runs, with 0 for stop. Its range reads as zero, as the specification has it. */
const DIRECTION = { ...field(1, 0, 0, 0, 0), choices: [-1, 0, 1] };
const EXPOSURE_MODE = {
  ...field(1, 0, 0, APERTURE_PRIORITY, MANUAL | SHUTTER_PRIORITY | APERTURE_PRIORITY),
  choices: [MANUAL, SHUTTER_PRIORITY, APERTURE_PRIORITY],
};

/** `bit` is its place in the unit's bitmap. With `needs`, it can be set only while that control has such a value. */
export const CONTROLS = {
  brightness: { unit: PROCESSOR, selector: 2, bit: 0, fields: [field(2, -64, 64, 0)] },
  contrast: { unit: PROCESSOR, selector: 3, bit: 1, fields: [field(2, 0, 100, 50)] },
  power_line_frequency: { unit: PROCESSOR, selector: 5, bit: 10, fields: [field(1, 0, 2, 1)] },
  white_balance_automatic: { unit: PROCESSOR, selector: 11, bit: 12, fields: [field(1, 0, 1, 1)] },
  white_balance_temperature: {
    unit: PROCESSOR,
    selector: 10,
    bit: 6,
    fields: [field(2, 2800, 6500, 4600, 10)],
    needs: ['white_balance_automatic', 0],
  },
  auto_exposure: { unit: SENSOR, selector: 2, bit: 1, fields: [EXPOSURE_MODE] },
  exposure_time_absolute: {
    unit: SENSOR,
    selector: 4,
    bit: 3,
    fields: [field(4, 3, 2047, 250)],
    needs: ['auto_exposure', MANUAL, SHUTTER_PRIORITY],
  },
  focus_automatic_continuous: { unit: SENSOR, selector: 8, bit: 17, fields: [field(1, 0, 1, 1)] },
  focus_absolute: {
    unit: SENSOR,
    selector: 6,
    bit: 5,
    fields: [field(2, 0, 250, 0, 5)],
    needs: ['focus_automatic_continuous', 0],
  },
  zoom_absolute: { unit: SENSOR, selector: 11, bit: 9, fields: [field(2, 100, 500, 100)] },
  // Direction, digital zoom, speed. uvcvideo shows a default speed as the default value, though writing that moves.
  zoom_continuous: { unit: SENSOR, selector: 12, bit: 10, fields: [DIRECTION, field(1, 0, 1, 0), field(1, 0, 7, 1)] },
  // Direction and speed of the pan, then of the tilt. A stop comes with a speed of 0.
  pan_tilt_speed: {
    unit: SENSOR,
    selector: 14,
    bit: 12,
    fields: [0, 1].flatMap(() => [DIRECTION, { ...field(1, 1, 4, 1), choices: [0, 1, 2, 3, 4] }]),
  },
  pan_tilt_absolute: {
    unit: SENSOR,
    selector: 13,
    bit: 11,
    fields: [0, 1].map(() => field(4, -36000, 36000, 0, 3600)),
  },
  // Each write is one step. Like all of these, it claims to be readable.
  iris_relative: { unit: SENSOR, selector: 10, bit: 8, fields: [DIRECTION] },
  extension: { unit: EXTENSION, selector: 1, bit: 0, fields: [field(4, 0, 0xffffffff, 0x04030201)] },
};

const isSigned = ({ min, choices = [min] }) => choices[0] < 0;
const allows = ({ min, max, choices }, value) => choices?.includes(value) ?? (value >= min && value <= max);
const sizeOf = (fields) => fields.reduce((sum, { bytes }) => sum + bytes, 0);
const fits = (fields, values) => values.length === fields.length && fields.every((f, at) => allows(f, values[at]));
const encode = (fields, values) => pack(fields.map(({ bytes }, at) => le(bytes, values[at])));

function decode(fields, data) {
  return fields.map((each, at) => {
    const offset = sizeOf(fields.slice(0, at));
    return isSigned(each) ? data.readIntLE(offset, each.bytes) : data.readUIntLE(offset, each.bytes);
  });
}

export class Controls {
  /** Whether the exposure mode offers no choice, which makes a menu with no items. */
  hidesModes = false;
  #values = new Map(Object.entries(CONTROLS).map(([name, { fields }]) => [name, fields.map(({ def }) => def)]));
  #broken;
  #log;

  constructor({ broken, log }) {
    this.#broken = broken;
    this.#log = log;
  }

  /** Changes a control from inside the camera, and gives the status packet that tells the host. */
  turn(name, values) {
    const { unit, selector, fields } = CONTROLS[name];
    if (!values.every(Number.isInteger) || !fits(fields, values)) throw new Error(`${name} cannot take that value`);
    this.#values.set(name, values);
    return pack(1, unit, 0, selector, 0, encode(fields, values));
  }

  /** Gives bytes, or a request error code. */
  answer(unit, selector, request, data) {
    const found = Object.entries(CONTROLS).find(([, each]) => each.unit === unit && each.selector === selector);
    if (!found) return INVALID_CONTROL;
    const [name, { fields, needs: [governor, ...manual] = [] }] = found;
    const values = request === SET_CUR && data.length === sizeOf(fields) && decode(fields, data);
    if (values) this.#log(name, ...values);
    if (this.#broken.has(name)) return this.#broken.get(name);
    if (request === GET_INFO) return pack(CAN_GET | CAN_SET | CHANGES_ITSELF);
    if (request === GET_LEN) return pack(u16(sizeOf(fields)));
    if (request === GET_CUR) return encode(fields, this.#values.get(name));
    if (this.hidesModes && name === 'auto_exposure' && LIMITS[request] === 'res') return pack(0);
    const limits = request in LIMITS && fields.map((each) => each[LIMITS[request]]);
    if (limits) return encode(fields, limits);
    if (!values) return INVALID_REQUEST;
    if (governor && !manual.includes(this.#values.get(governor)[0])) return WRONG_STATE;
    if (!fits(fields, values)) return OUT_OF_RANGE;
    this.#values.set(name, values);
    return OK;
  }
}
