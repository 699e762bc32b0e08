// What can be told about compressed video from the first bytes of its units, without decoding it.

import { V4L2_FWHT_FL_I_FRAME } from '../uapi/v4l2-controls/stateless.js';
import { isJpegFormat } from './pixel-formats.js';

/**
 * What a unit is to its frame. A `picture` unit holds the first of its samples, and a `slice` more of them. A `prefix`
 * belongs to the picture after it, and a `suffix` to the one before. A `delimiter` always begins a frame.
 */
export type UnitRole = 'picture' | 'slice' | 'prefix' | 'suffix' | 'delimiter';

/** A part of a stream that begins with the start code 00 00 01. H.264 and HEVC call it a NAL unit. */
export interface NalUnit {
  /** Where its start code is. */
  readonly start: number;
  /** Where its contents begin, after the unit's header. */
  readonly payload: number;
  /** The codec's own number for its kind. */
  readonly type: number;
  readonly role: UnitRole;
}

interface Syntax {
  readonly headerBytes: number;
  typeOf(byte: number): number;
  /** `second` and `third` are the bytes that follow the one with the type. */
  roleOf(type: number, second: number, third: number): UnitRole;
  isKey?(type: number): boolean;
  /** The types of the units that a decoder needs before any picture. */
  readonly parameterSets?: readonly number[];
}

const within = (value: number, low: number, high: number): boolean => value >= low && value <= high;

const SYNTAXES = new Map<string, Syntax>(
  Object.entries({
    H264: {
      headerBytes: 1,
      typeOf: (byte) => byte & 0x1f,
      roleOf(type, second) {
        // A slice begins with the number of its first macroblock, and 0 is coded as a single set bit.
        if (within(type, 1, 5)) return type !== 3 && type !== 4 && second & 0x80 ? 'picture' : 'slice';
        // An alpha plane, or a further view or layer, follows the slices of its frame.
        if (within(type, 19, 21)) return 'slice';
        if (type === 9) return 'delimiter';
        return within(type, 6, 8) || within(type, 13, 18) ? 'prefix' : 'suffix';
      },
      isKey: (type) => type === 5,
      parameterSets: [7, 8],
    },
    HEVC: {
      headerBytes: 2,
      typeOf: (byte) => (byte >> 1) & 0x3f,
      roleOf(type, second, third) {
        const isBaseLayer = second >> 3 === 0;
        if (type < 32) return isBaseLayer && third & 0x80 ? 'picture' : 'slice';
        if (type === 35) return 'delimiter';
        return type < 35 || type === 39 || within(type, 41, 44) || within(type, 48, 55) ? 'prefix' : 'suffix';
      },
      isKey: (type) => within(type, 16, 23),
      parameterSets: [32, 33, 34],
    },
    MPG2: {
      headerBytes: 1,
      typeOf: (byte) => byte,
      roleOf(type) {
        if (type <= 0xaf) return type === 0 ? 'picture' : 'slice';
        return type === 0xb3 || type === 0xb8 ? 'prefix' : 'suffix';
      },
    },
    MPG4: {
      headerBytes: 1,
      typeOf: (byte) => byte,
      roleOf: (type) => (type === 0xb6 ? 'picture' : type === 0xb1 ? 'suffix' : 'prefix'),
    },
  } satisfies Record<string, Syntax>),
);

/** The bytes of a start code and of all that is read after it to tell a unit's role. */
export const UNIT_HEAD_BYTES = 6;

/** Whether a codec's stream is made of units that `nalUnits` finds. */
export const hasStartCodes = (codec: string): boolean => SYNTAXES.has(codec);

/** The units whose start code is at `from` or later. There are none in a codec without start codes. */
export function* nalUnits(codec: string, data: Uint8Array, from = 0): Generator<NalUnit> {
  const syntax = SYNTAXES.get(codec);
  if (!syntax) return;
  // A Buffer searches natively, many times faster than a Uint8Array.
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
  for (let at = bytes.indexOf(1, from + 2); at >= 0 && at + 1 < data.length; at = bytes.indexOf(1, at + 1)) {
    if (data[at - 1] !== 0 || data[at - 2] !== 0) continue;
    const type = syntax.typeOf(data[at + 1] as number);
    const role = syntax.roleOf(type, data[at + 2] ?? 0, data[at + 3] ?? 0);
    yield { start: at - 2, payload: at + 1 + syntax.headerBytes, type, role };
  }
}

export const holdsSamples = ({ role }: NalUnit): boolean => role === 'picture' || role === 'slice';

/** False only for a packet that is known to hold nothing but headers. */
export function hasPicture(codec: string, data: Uint8Array): boolean {
  let hasUnits = false;
  for (const unit of nalUnits(codec, data)) {
    if (holdsSamples(unit)) return true;
    hasUnits = true;
  }
  return !hasUnits;
}

const FWHT_FLAGS_OFFSET = 20;

/** Whether a packet's own bytes show that its picture needs no earlier one. It knows H.264, HEVC, JPEG and FWHT. */
export function hasKeyFrame(codec: string, data: Uint8Array): boolean {
  if (codec === 'FWHT' && data.length >= FWHT_FLAGS_OFFSET + 4) {
    return (new DataView(data.buffer, data.byteOffset).getUint32(FWHT_FLAGS_OFFSET) & V4L2_FWHT_FL_I_FRAME) !== 0;
  }
  for (const unit of nalUnits(codec, data)) {
    if (holdsSamples(unit)) return SYNTAXES.get(codec)?.isKey?.(unit.type) ?? false;
  }
  return isJpegFormat(codec);
}

/** The types of the parameter sets of H.264 or HEVC, in the order that a decoder needs them. */
export const parameterSetTypes = (codec: string): readonly number[] => SYNTAXES.get(codec)?.parameterSets ?? [];

/** Video whose frames depend on one another, so that none can be repeated or left out. */
export const isH26x = (pixelFormat: string): boolean => parameterSetTypes(pixelFormat).length > 0;

/** Whether a packet has, before its picture, all the parameter sets that an H.264 or HEVC decoder starts from. */
export function hasParameterSets(codec: string, data: Uint8Array): boolean {
  const missing = new Set(parameterSetTypes(codec));
  for (const unit of nalUnits(codec, data)) {
    if (holdsSamples(unit)) break;
    missing.delete(unit.type);
  }
  return missing.size === 0;
}
