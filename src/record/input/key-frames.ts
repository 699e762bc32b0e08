// Where a decoder can start in H.264 and HEVC. The bytes are asked, since few drivers flag their key frames.
import { hasKeyFrame, hasParameterSets, type NalUnit, nalUnits } from '../../model/bitstream.js';

/** The types of the parameter sets, in the order that a decoder needs them. */
const PARAMETER_SETS: Readonly<Record<string, readonly number[]>> = { H264: [7, 8], HEVC: [32, 33, 34] };
const H264_SEI = 6;
const RECOVERY_POINT = 6;
/** HEVC's leading pictures that refer to what came before their key frame. */
const HEVC_SKIPPED_LEADING = [8, 9];
/** More than any camera has, and a bound on what a broken stream can make us keep. */
const MAX_SETS = 64;

/** Video whose frames depend on one another, so that none can be repeated or left out. */
export const isH26x = (pixelFormat: string): boolean => Object.hasOwn(PARAMETER_SETS, pixelFormat);

const isPicture = ({ role }: NalUnit): boolean => role === 'picture' || role === 'slice';

/** The units before a packet's picture, each with its bytes, and the first unit of that picture. */
function split(codec: string, data: Uint8Array): { headers: [NalUnit, Uint8Array][]; picture?: NalUnit } {
  const units: NalUnit[] = [];
  let picture: NalUnit | undefined;
  for (const unit of nalUnits(codec, data)) {
    if (isPicture(unit)) {
      picture = unit;
      break;
    }
    units.push(unit);
  }
  return {
    headers: units.map((unit, at) => [unit, data.subarray(unit.start, (units[at + 1] ?? picture)?.start)]),
    picture,
  };
}

function setsIn(codec: string, headers: [NalUnit, Uint8Array][]): [NalUnit, Uint8Array][] {
  return headers.filter(([{ type }]) => PARAMETER_SETS[codec]?.includes(type));
}

/** The parameter sets that come before a packet's picture. */
export function parameterSetsOf(codec: string, data: Uint8Array): Uint8Array {
  return Buffer.concat(setsIn(codec, split(codec, data).headers).map(([, bytes]) => bytes));
}

/** The codec whose first parameter set a packet has, if it is H.264 or HEVC. */
export function parameterSetsCodec(data: Uint8Array): string | undefined {
  if (data[0] !== 0 || data[1] !== 0) return undefined;
  for (const { start } of nalUnits('H264', data)) {
    const [first = 0, second] = data.subarray(start + 3, start + 5);
    if (first === 0x40 && second === 1) return 'HEVC';
    if ((first & 0x9f) === 7) return 'H264';
  }
  return undefined;
}

/** An SEI unit is a run of messages. Each starts with its type and its size, in which a byte of 255 carries on. */
function hasRecoveryPoint(unit: Uint8Array): boolean {
  let at = 4;
  const read = (): number => {
    let value = 0;
    while (unit[at] === 255) value += unit[at++] as number;
    return value + (unit[at++] ?? 0);
  };
  while (at + 2 < unit.length) {
    if (read() === RECOVERY_POINT) return true;
    const size = read();
    at += size;
  }
  return false;
}

/** A picture's first slice starts with a set bit, and then its type in Exp-Golomb code: 1 or 6 for B, 2 or 7 for I. */
function h264SliceKind(data: Uint8Array, { payload }: NalUnit): 'I' | 'B' | undefined {
  const start = data[payload] ?? 0;
  if (start >> 4 === 0b1_011 || start === 0b1_0001000) return 'I';
  return start >> 4 === 0b1_010 || start >> 2 === 0b1_00111 ? 'B' : undefined;
}

/** Some H.264 cameras send one IDR picture, and after it only recovery points, or I pictures with parameter sets. */
function isOpenKeyFrame(data: Uint8Array, headers: [NalUnit, Uint8Array][], picture: NalUnit): boolean {
  if (headers.some(([{ type }, bytes]) => type === H264_SEI && hasRecoveryPoint(bytes))) return true;
  return h264SliceKind(data, picture) === 'I' && hasParameterSets('H264', data);
}

/** Lets through the packets that can be decoded: those from a key frame on. */
export class KeyFrameGate {
  /** Whether it is holding packets back until a key frame. */
  isWaiting = true;
  readonly #codec: string;
  /** The parameter sets so far, by their bytes, the newest last. */
  readonly #sets = new Map<string, { type: number; bytes: Uint8Array }>();
  #hasNewSets = false;
  /** Whether pictures may still follow that refer to what came before the first key frame. */
  #mayLead = false;

  constructor(codec: string) {
    this.#codec = codec;
  }

  /** A packet of headers alone is kept for the next picture. */
  admit(data: Uint8Array): { data: Uint8Array; isKey: boolean } | 'headers' | 'skipped' | 'damaged' {
    const codec = this.#codec;
    const { headers, picture } = split(codec, data);
    const sets = setsIn(codec, headers);
    for (const [{ type }, bytes] of sets) this.#remember(type, bytes);
    if (!picture) {
      this.#hasNewSets ||= sets.length > 0;
      return headers.length > 0 ? 'headers' : 'damaged';
    }
    const isKey = hasKeyFrame(codec, data) || (codec === 'H264' && isOpenKeyFrame(data, headers, picture));
    if (this.isWaiting) {
      if (!isKey || !PARAMETER_SETS[codec]?.every((type) => this.#setsOf(type).length > 0)) return 'skipped';
      [this.isWaiting, this.#hasNewSets] = [false, true];
      this.#mayLead = codec === 'HEVC' || !hasKeyFrame(codec, data);
    } else if (this.#mayLead) {
      const isHevc = codec === 'HEVC';
      if (isHevc ? HEVC_SKIPPED_LEADING.includes(picture.type) : h264SliceKind(data, picture) === 'B') return 'skipped';
      this.#mayLead = isHevc && !isKey;
    }
    const lacksSets = this.#hasNewSets && !hasParameterSets(codec, data);
    this.#hasNewSets = false;
    if (!lacksSets) return { data, isKey };
    const earlier = PARAMETER_SETS[codec]?.flatMap((type) => this.#setsOf(type)) ?? [];
    return { data: Buffer.concat([Buffer.alloc(1), ...earlier, data]), isKey };
  }

  #setsOf(wanted: number): Uint8Array[] {
    return [...this.#sets.values()].filter(({ type }) => type === wanted).map(({ bytes }) => bytes);
  }

  #remember(type: number, view: Uint8Array): void {
    const bytes = Buffer.from(view);
    const key = bytes.toString('latin1');
    this.#sets.delete(key);
    this.#sets.set(key, { type, bytes });
    if (this.#sets.size > MAX_SETS) this.#sets.delete(this.#sets.keys().next().value as string);
  }
}
