// How a camera answers requests for its controls.
import { le, pack, u16 } from './bytes.js';
import { CONTROLS } from './control-table.js';
import {
  CAN_GET,
  CAN_SET,
  CHANGES_ITSELF,
  GET_CUR,
  GET_INFO,
  GET_LEN,
  INVALID_CONTROL,
  INVALID_REQUEST,
  LIMITS,
  OK,
  OUT_OF_RANGE,
  SET_CUR,
  WRONG_STATE,
} from './protocol.js';

const isSigned = ({ min, choices = [min] }) => choices[0] < 0;
const allows = ({ min, max, choices, takes: [least, most] = [min, max] }, value) =>
  choices?.includes(value) ?? (value >= least && value <= most);
const sizeOf = (fields) => fields.reduce((sum, { bytes }) => sum + bytes, 0);
const defaultsOf = (fields) => fields.map(({ def }) => def);
const fits = (fields, values) => values.length === fields.length && fields.every((f, at) => allows(f, values[at]));
const encode = (fields, values) => pack(fields.map(({ bytes }, at) => le(bytes, values[at])));

function decode(fields, data) {
  return fields.map((each, at) => {
    const offset = sizeOf(fields.slice(0, at));
    return isSigned(each) ? data.readIntLE(offset, each.bytes) : data.readUIntLE(offset, each.bytes);
  });
}

function controlsOf({ id, kind, bits }) {
  const rows =
    kind === 'extension'
      ? bits.map((bit) => ['extension', { ...CONTROLS.extension, selector: bit + 1 }])
      : Object.entries(CONTROLS).filter(([, { unit, bit }]) => unit === kind && bits.includes(bit));
  return rows.map(([name, row]) => ({ ...row, name, unit: id, values: defaultsOf(row.fields) }));
}

/** The controls of one video function. */
export class Controls {
  #controls;
  #faults;
  #log;

  constructor(units, faults, log) {
    this.#controls = units.flatMap(controlsOf);
    this.#faults = faults;
    this.#log = log;
  }

  named(name) {
    return this.#controls.find((control) => control.name === name);
  }

  /** Changes a control from inside the camera, and gives the status packet that tells the host. */
  turn(name, values) {
    const control = this.named(name);
    const { unit, selector, fields } = control;
    if (!values.every(Number.isInteger) || !fits(fields, values)) throw new Error(`${name} cannot take that value`);
    control.values = control.reported = values;
    return pack(1, unit, 0, selector, 0, encode(fields, values));
  }

  /** Goes back to the defaults, and leaves what a read gives as it was. */
  forget() {
    for (const control of this.#controls) control.values = defaultsOf(control.fields);
  }

  /** Gives bytes, or a request error code. */
  answer(unit, selector, request, data) {
    const control = this.#controls.find((each) => each.unit === unit && each.selector === selector);
    if (!control) return INVALID_CONTROL;
    const { name, fields, needs } = control;
    const { broken, hidesModes } = this.#faults;
    const values = request === SET_CUR && data.length === sizeOf(fields) && decode(fields, data);
    if (values) this.#log(name, ...values);
    if (broken.has(name)) return broken.get(name);
    if (request === GET_INFO) return pack(CAN_GET | CAN_SET | CHANGES_ITSELF);
    if (request === GET_LEN) return pack(u16(sizeOf(fields)));
    if (request === GET_CUR) return encode(fields, control.reported ?? control.values);
    if (hidesModes && name === 'auto_exposure' && LIMITS[request] === 'res') return pack(0);
    const limits = request in LIMITS && fields.map((each) => each[LIMITS[request]]);
    if (limits) return encode(fields, limits);
    if (!values) return INVALID_REQUEST;
    const mode = this.named(needs[0]);
    if (mode && !needs.includes(mode.values[0])) return WRONG_STATE;
    if (!fits(fields, values)) return OUT_OF_RANGE;
    control.values = control.reported = values;
    return OK;
  }
}
