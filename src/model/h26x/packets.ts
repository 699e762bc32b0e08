// What a packet of H.264 or HEVC holds. The bytes are asked, since few drivers flag their key frames.
import {
  hasKeyFrame,
  hasParameterSets,
  holdsSamples,
  type NalUnit,
  nalUnits,
  parameterSetTypes,
} from '../bitstream.js';
import { BitReader } from './bit-reader.js';
import { H264Headers } from './h264.js';
import { HevcHeaders } from './hevc.js';
import type { HeaderSyntax, PictureHeader } from './picture-header.js';

const START_CODE_BYTES = 3;
const H264_SEI = 6;
const RECOVERY_POINT = 6;
const H264_I_SLICES = [2, 7];

/** A unit that comes before a picture. */
export interface HeaderUnit extends NalUnit {
  /** From its start code on. */
  readonly bytes: Uint8Array;
}

/** The start of a packet. */
export interface PacketHead {
  readonly headers: readonly HeaderUnit[];
  /** Those of the headers that a decoder needs before any picture. */
  readonly sets: readonly HeaderUnit[];
  /** The first unit of its picture, if it has one. */
  readonly picture: NalUnit | undefined;
}

export function packetHead(codec: string, data: Uint8Array): PacketHead {
  const units: NalUnit[] = [];
  let picture: NalUnit | undefined;
  for (const unit of nalUnits(codec, data)) {
    if (holdsSamples(unit)) {
      picture = unit;
      break;
    }
    units.push(unit);
  }
  const headers = units.map((unit, at) => ({
    ...unit,
    bytes: data.subarray(unit.start, (units[at + 1] ?? picture)?.start),
  }));
  return { headers, sets: headers.filter(({ type }) => parameterSetTypes(codec).includes(type)), picture };
}

/** The codec whose first parameter set a packet has, if it is H.264 or HEVC. */
export function parameterSetsCodec(data: Uint8Array): string | undefined {
  if (data[0] !== 0 || data[1] !== 0) return undefined;
  for (const { start } of nalUnits('H264', data)) {
    const [first = 0, second] = data.subarray(start + START_CODE_BYTES, start + START_CODE_BYTES + 2);
    if (first === 0x40 && second === 1) return 'HEVC';
    if ((first & 0x9f) === 7) return 'H264';
  }
  return undefined;
}

/** Undefined where a header makes no sense. A decoder is the judge of such a packet. */
function ifSound<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** An SEI unit is a run of messages. Each starts with its type and its size, in which a byte of 255 carries on. */
function recoveryPointIn({ bytes, payload, start }: HeaderUnit): number {
  const bits = new BitReader(bytes, payload - start);
  const number = (): number => {
    let sum = 0;
    for (let byte = 255; byte === 255; sum += byte) byte = bits.bits(8);
    return sum;
  };
  for (;;) {
    const [type, size] = [number(), number()];
    if (type === RECOVERY_POINT && size > 0) return bits.unsigned();
    bits.bits(8 * size);
  }
}

function sliceTypeOf(data: Uint8Array, { payload }: NalUnit): number {
  const bits = new BitReader(data, payload);
  bits.skipNumbers(1);
  return bits.unsigned();
}

/**
 * How many frames a decoder that starts at this packet needs before its picture is whole: 0 at a key frame, and
 * undefined where it cannot start. Some H.264 cameras send one IDR picture, and after it only I pictures with parameter
 * sets, or recovery points, from which they may renew the picture a strip at a time.
 */
export function framesToRecover(codec: string, data: Uint8Array, head = packetHead(codec, data)): number | undefined {
  if (hasKeyFrame(codec, data)) return 0;
  const { headers, picture } = head;
  if (codec !== 'H264' || !picture) return undefined;
  for (const unit of headers) {
    const frames = unit.type === H264_SEI ? ifSound(() => recoveryPointIn(unit)) : undefined;
    if (frames !== undefined) return frames;
  }
  const isIntra = H264_I_SLICES.includes(ifSound(() => sliceTypeOf(data, picture)) ?? -1);
  return isIntra && hasParameterSets(codec, data) ? 0 : undefined;
}

/** Reads the headers of one stream, packet by packet. */
export class HeaderReader {
  readonly #syntax: HeaderSyntax;

  constructor(codec: string) {
    this.#syntax = codec === 'H264' ? new H264Headers() : new HevcHeaders();
  }

  /** `followsGap` says that the source lost something since the last picture. */
  read(data: Uint8Array, { sets, picture }: PacketHead, followsGap: boolean): PictureHeader | undefined {
    for (const { type, payload } of sets) ifSound(() => this.#syntax.note(type, new BitReader(data, payload)));
    if (picture?.role !== 'picture') return undefined;
    return ifSound(() => this.#syntax.picture(new BitReader(data, picture.start + START_CODE_BYTES), followsGap));
  }
}
