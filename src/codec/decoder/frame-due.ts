// Which packets a decoder owes a frame for, so that one which it drops can be counted.

import { hasPicture, nalUnits } from '../../model/bitstream.js';
import { HeaderReader, packetHead } from '../../model/h26x/packets.js';

/** It must be given every whole packet of one stream, in order. */
export type FrameTest = (packet: Uint8Array) => boolean;

/** A `field` is half of an interlaced frame, coded as a picture of its own. */
type Contents = 'headers' | 'frame' | 'field';

function h264Reader(): (packet: Uint8Array) => Contents {
  const headers = new HeaderReader('H264');
  return (packet) => {
    const head = packetHead('H264', packet);
    const isField = headers.read(packet, head, false)?.isField;
    return isField ? 'field' : head.picture ? 'frame' : 'headers';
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
