// Which packets a decoder owes a frame for, so that one which it drops can be counted.

import { hasPicture, nalUnits } from '../../model/bitstream.js';
import { BitReader } from './bit-reader.js';

/** It must be given every whole packet of one stream, in order. */
export type FrameTest = (packet: Uint8Array) => boolean;

/** A `field` is half of an interlaced frame, coded as a picture of its own. */
type Contents = 'headers' | 'frame' | 'field';

const H264_SEQUENCE_SET = 7;
/** The profiles that allow fields. The sequence parameter sets of the high ones say more. */
const H264_MAIN_PROFILES = [77, 88];
const H264_HIGH_PROFILES = [44, 100, 110, 122, 244];

function skipScalingList(reader: BitReader, length: number): void {
  for (let at = 0, scale = 8; at < length && scale !== 0; at++) scale = (scale + reader.signed()) & 0xff;
}

/** Reads what the high profiles add, and gives the bits in which a slice names its colour plane. */
function readColourPlaneBits(reader: BitReader): number {
  const isFullChroma = reader.unsigned() === 3;
  const hasSeparatePlanes = isFullChroma && reader.bits(1) === 1;
  reader.unsigned(); // The depth of luma.
  reader.unsigned(); // The depth of chroma.
  reader.bits(1); // Whether it may be lossless.
  const lists = reader.bits(1) === 0 ? 0 : isFullChroma ? 12 : 8;
  for (let list = 0; list < lists; list++) if (reader.bits(1) === 1) skipScalingList(reader, list < 6 ? 16 : 64);
  return hasSeparatePlanes ? 2 : 0;
}

function skipPictureOrder(reader: BitReader): void {
  const type = reader.unsigned();
  if (type === 0) reader.unsigned();
  if (type !== 1) return;
  reader.bits(1);
  reader.signed();
  reader.signed();
  for (let offsets = Math.min(reader.unsigned(), 255); offsets > 0; offsets--) reader.signed();
}

/** From a sequence parameter set: how many bits of fixed length precede a slice's field flag, if slices have one. */
function readFieldFlagOffset(reader: BitReader): number | undefined {
  const profile = reader.bits(8);
  const isHigh = H264_HIGH_PROFILES.includes(profile);
  if (!isHigh && !H264_MAIN_PROFILES.includes(profile)) return undefined;
  reader.bits(16); // Constraints and the level.
  reader.unsigned(); // The set's id.
  const planeBits = isHigh ? readColourPlaneBits(reader) : 0;
  const frameNumberBits = Math.min(reader.unsigned() + 4, 16);
  skipPictureOrder(reader);
  reader.unsigned(); // The number of reference frames.
  reader.bits(1); // Whether frame numbers may have gaps.
  reader.unsigned(); // The width.
  reader.unsigned(); // The height.
  const hasOnlyFrames = reader.bits(1) === 1;
  return hasOnlyFrames ? undefined : planeBits + frameNumberBits;
}

function h264Reader(): (packet: Uint8Array) => Contents {
  let flagOffset: number | undefined;
  return (packet) => {
    for (const { type, role, payload } of nalUnits('H264', packet)) {
      const reader = new BitReader(packet, payload);
      if (type === H264_SEQUENCE_SET) flagOffset = readFieldFlagOffset(reader);
      if (role !== 'picture' && role !== 'slice') continue;
      if (flagOffset === undefined) return 'frame';
      // The first macroblock, the slice's type, and the id of its picture parameter set.
      for (let field = 0; field < 3; field++) reader.unsigned();
      reader.bits(flagOffset);
      return reader.bits(1) === 1 ? 'field' : 'frame';
    }
    return 'headers';
  };
}

const MPEG2_EXTENSION = 0xb5;
const MPEG2_PICTURE_CODING = 8;
const MPEG2_FRAME_STRUCTURE = 3;

function mpeg2Contents(packet: Uint8Array): Contents {
  for (const { type, payload } of nalUnits('MPG2', packet)) {
    const [first = 0, , third = 0] = packet.subarray(payload, payload + 3);
    if (type !== MPEG2_EXTENSION || first >> 4 !== MPEG2_PICTURE_CODING) continue;
    return (third & 3) === MPEG2_FRAME_STRUCTURE ? 'frame' : 'field';
  }
  return hasPicture('MPG2', packet) ? 'frame' : 'headers';
}

/** Two fields make one frame, which is due for the first. */
function pairingFields(contentsOf: (packet: Uint8Array) => Contents): FrameTest {
  let hasFirstField = false;
  return (packet) => {
    const contents = contentsOf(packet);
    if (contents === 'headers') return false;
    hasFirstField = contents === 'field' && !hasFirstField;
    return contents === 'frame' || hasFirstField;
  };
}

/** VP8 and VP9 have frames that serve only as references. */
const isShownVp8: FrameTest = ([first = 0]) => (first & 0x10) !== 0;

function isShownVp9(packet: Uint8Array): boolean {
  // An index at the end says that a hidden frame is packed with one that is shown.
  if ((packet.at(-1) ?? 0) >> 5 === 0b110) return true;
  const [first = 0] = packet;
  // The highest profile takes one more bit. Then come three flags: shows an earlier frame, is no key frame, is shown.
  const flags = (first & 0x30) === 0x30 ? first : first >> 1;
  return (flags & 0b101) !== 0;
}

export function frameTestFor(codec: string): FrameTest {
  if (codec === 'H264') return pairingFields(h264Reader());
  if (codec === 'MPG2') return pairingFields(mpeg2Contents);
  if (codec === 'VP80') return isShownVp8;
  if (codec === 'VP90') return isShownVp9;
  return (packet) => hasPicture(codec, packet);
}
