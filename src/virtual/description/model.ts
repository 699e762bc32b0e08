import { bufferTypesOf, capabilityFlags } from '../../device/capability.js';
import { FORMAT_VERSION } from '../../device/descriptions/description.js';
import { formatFlags } from '../../device/formats/format-list.js';
import { streamCapabilities, streamModes } from '../../device/formats/params.js';
import { audioCapabilities, audioInputModes } from '../../device/signals/audio.js';
import { timingFlags, timingStandards } from '../../device/signals/dv-timings.js';
import { EDID_BLOCK } from '../../device/signals/edid.js';
import {
  inputCapabilities,
  inputStatuses,
  inputTypes,
  outputCapabilities,
  outputTypes,
} from '../../device/signals/inputs.js';
import { audioModes, subchannels, tunerCapabilities, tunerTypes, unitOf } from '../../device/signals/tuner.js';
import {
  bufferTypes,
  colorspaces,
  fields,
  pixelFlags,
  quantizations,
  transferFunctions,
  ycbcrEncodings,
} from '../../model/format.js';
import { checkVersion } from '../../model/json-text.js';
import { VIDEO_MAX_PLANES } from '../../uapi/videodev2/common.js';
import { fourcc, fourccName } from '../../uapi/videodev2/fourcc.js';
import { controlModel } from './control-model.js';
import { checkControlTotals, checkModeTotal, checkSize } from './limits.js';
import {
  boolean,
  flags,
  hexBytes,
  integer,
  list,
  named,
  nullable,
  object,
  oneOf,
  optional,
  orDefault,
  positive,
  type Shape,
  signed,
  text,
  wide,
  wrong,
} from './shapes.js';

const u32 = integer();
const orZero = orDefault(u32, 0);
/** An entry's place in its list decides its index, so that one can be cut out by hand. */
const index = optional(u32);
const name = text(32);
const fraction = object({ numerator: u32, denominator: u32 });
const size = { width: u32, height: u32 };
const rectangle = optional(object({ left: signed, top: signed, ...size }));

const pixelFormat: Shape<string> = (value, path) => {
  try {
    return fourccName(fourcc(value as string));
  } catch {
    throw wrong(path, "a four-character code such as 'YUYV'", value);
  }
};

const version: Shape<string> = (value, path) => {
  const [, ...parts] = (typeof value === 'string' && /^(\d{1,5})\.(\d{1,3})\.(\d{1,3})$/.exec(value)) || [];
  if (parts.length > 0 && parts.every((part, at) => Number(part) <= (at === 0 ? 0xffff : 0xff))) return value as string;
  throw wrong(path, "three numbers such as '6.12.0'", value);
};

/** A list or a range, as its `type` says. An empty list if it is left out. */
function listOrRange<List extends Record<string, Shape<unknown>>, Bound, Extra extends Record<string, Shape<unknown>>>(
  listed: List,
  bound: Shape<Bound>,
  extra: Extra,
) {
  const asList = object({ type: oneOf('DISCRETE'), ...listed });
  const asRange = object({ type: oneOf('STEPWISE', 'CONTINUOUS'), min: bound, max: bound, step: bound, ...extra });
  return (value: unknown = { type: 'DISCRETE' }, path: string) => {
    if (typeof value !== 'object' || value === null) throw wrong(path, 'an object', value);
    const type = oneOf('DISCRETE', 'STEPWISE', 'CONTINUOUS')((value as { type?: unknown }).type, `${path}.type`);
    return type === 'DISCRETE' ? asList(value, path) : asRange(value, path);
  };
}

const frameIntervals = listOrRange({ intervals: list(fraction) }, fraction, {});
const frameSizes = listOrRange({ sizes: list(object({ ...size, frameIntervals })) }, object(size), { frameIntervals });

const format = object({
  type: named(bufferTypes),
  pixelFormat,
  ...size,
  planes: list(object({ stride: u32, size: u32 }), VIDEO_MAX_PLANES),
  field: orDefault(named(fields), 'NONE'),
  colorspace: orDefault(named(colorspaces), 'SRGB'),
  ycbcrEncoding: orDefault(named(ycbcrEncodings), 'DEFAULT'),
  quantization: orDefault(named(quantizations), 'DEFAULT'),
  transferFunction: orDefault(named(transferFunctions), 'DEFAULT'),
  flags: flags(pixelFlags),
  vbi: optional(object({ samplingRate: u32, offset: u32, start: list(signed, 2), count: list(u32, 2), flags: u32 })),
  slicedVbi: optional(object({ services: integer(0, 0xffff), lines: list(list(integer(0, 0xffff), 24), 2) })),
});

const blanking = { frontPorch: orZero, sync: orZero, backPorch: orZero };
const syncedBlanking = orDefault(object({ ...blanking, positiveSync: orDefault(boolean, false) }), {});
const timings = object({
  ...size,
  interlaced: orDefault(boolean, false),
  fps: orDefault(positive, 0),
  pixelClock: wide(),
  horizontal: syncedBlanking,
  vertical: syncedBlanking,
  secondField: orDefault(object(blanking), {}),
  standards: flags(timingStandards),
  flags: flags(timingFlags),
  pictureAspect: orDefault(fraction, { numerator: 0, denominator: 0 }),
  cea861Vic: orDefault(integer(0, 0xff), 0),
  hdmiVic: orDefault(integer(0, 0xff), 0),
});

const connector = { index, name, audioset: orZero, std: orDefault(wide(), 0) };

const description = object({
  formatVersion: integer(FORMAT_VERSION, FORMAT_VERSION),
  note: optional(text(1 << 16)),
  path: optional(text(4096)),
  virtual: optional(boolean),
  capability: object({
    driver: text(16),
    card: name,
    busInfo: orDefault(name, ''),
    version: orDefault(version, '0.0.0'),
    capabilities: flags(capabilityFlags),
    deviceCaps: flags(capabilityFlags),
  }),
  inputs: list(
    object({
      ...connector,
      type: orDefault(named(inputTypes), 'CAMERA'),
      tuner: orZero,
      status: flags(inputStatuses),
      capabilities: flags(inputCapabilities),
    }),
  ),
  input: nullable(u32),
  outputs: list(
    object({
      ...connector,
      type: orDefault(named(outputTypes), 'ANALOG'),
      modulator: orZero,
      capabilities: flags(outputCapabilities),
    }),
  ),
  output: nullable(u32),
  formats: list(
    object({
      index,
      type: named(bufferTypes),
      pixelFormat,
      description: orDefault(name, ''),
      flags: flags(formatFlags),
      frameSizes,
    }),
  ),
  currentFormats: list(format),
  streamParams: list(
    object({
      type: named(bufferTypes),
      capability: flags(streamCapabilities),
      mode: flags(streamModes),
      timePerFrame: nullable(fraction),
      extendedMode: orZero,
      buffers: orZero,
    }),
  ),
  controls: list(controlModel),
  standards: list(object({ index, id: wide(), name: text(24), timePerFrame: fraction, lines: u32 })),
  standard: nullable(wide()),
  dvTimings: list(timings),
  currentDvTimings: nullable(timings),
  edid: nullable(hexBytes),
  selection: orDefault(
    object({
      CROP: rectangle,
      CROP_DEFAULT: rectangle,
      CROP_BOUNDS: rectangle,
      NATIVE_SIZE: rectangle,
      COMPOSE: rectangle,
      COMPOSE_DEFAULT: rectangle,
      COMPOSE_BOUNDS: rectangle,
      COMPOSE_PADDED: rectangle,
    }),
    {},
  ),
  tuners: list(
    object({
      index,
      name,
      type: named(tunerTypes),
      capabilities: flags(tunerCapabilities),
      minFrequency: positive,
      maxFrequency: positive,
      subchannels: flags(subchannels),
      audioMode: orDefault(named(audioModes), 'MONO'),
      signal: orDefault(signed, 0),
      afc: orDefault(signed, 0),
      frequency: nullable(positive),
    }),
  ),
  audioInputs: list(object({ index, name, capabilities: flags(audioCapabilities), mode: flags(audioInputModes) })),
  audioInput: nullable(u32),
});

/** A checked copy of a description, with its defaults filled in. A simulated driver keeps its state in it. */
export type Model = ReturnType<typeof description>;

/** Checks what no field can tell alone. */
function checkAgreement(model: Model): void {
  for (const key of ['input', 'output', 'audioInput'] as const) {
    const { length } = model[`${key}s`];
    if (model[key] !== null) integer(0, length > 0 ? length - 1 : 0x7fff_ffff)(model[key], key);
  }
  const types = bufferTypesOf(model.capability);
  for (const key of ['formats', 'currentFormats', 'streamParams'] as const) {
    const at = model[key].findIndex(({ type }) => !types.includes(type));
    if (at >= 0)
      throw wrong(`${key}[${at}].type`, 'a type that capability.deviceCaps has', model[key][at]?.type, RangeError);
  }
  const ids = new Set<number>();
  for (const [at, control] of model.controls.entries()) {
    if (ids.size === ids.add(control.id).size)
      throw wrong(`controls[${at}].id`, 'unlike the others', control.id, RangeError);
  }
  for (const [at, tuner] of model.tuners.entries()) {
    const most = 0xffff_ffff * unitOf(tuner.capabilities);
    const key = (['minFrequency', 'maxFrequency', 'frequency'] as const).find((each) => (tuner[each] ?? 0) > most);
    if (key) throw wrong(`tuners[${at}].${key}`, `at most ${most}`, tuner[key], RangeError);
  }
  if (model.edid && model.edid.length % EDID_BLOCK !== 0) {
    throw new RangeError(`edid must be whole blocks of ${EDID_BLOCK} bytes, not ${model.edid.length} bytes`);
  }
}

export function modelOf(input: unknown): Model {
  if (typeof input === 'object' && input !== null && !Array.isArray(input))
    checkVersion(input, FORMAT_VERSION, 'make a description with `npx v4l2 info --json`');
  checkSize(input);
  const model = description(input, '');
  const { capability } = model;
  if (capability.deviceCaps.length === 0) capability.deviceCaps = capability.capabilities;
  if (capability.capabilities.length === 0) capability.capabilities = [...capability.deviceCaps, 'DEVICE_CAPS'];
  checkAgreement(model);
  checkControlTotals(model.controls);
  checkModeTotal(model.formats);
  return model;
}
