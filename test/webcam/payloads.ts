// A frame on the wire: payloads that each fill one transfer or packet, and each begin with a header.
import { pack, u16, u32 } from './bytes.js';

const [END_OF_FRAME, HAS_TIME, HAS_CLOCK, DAMAGED, END_OF_HEADER] = [0x02, 0x04, 0x08, 0x40, 0x80];
const HEADER_SIZE = 12;
/** Apple's iSight sends no headers, but a packet of this mark before each frame. */
const ISIGHT_MARK = Buffer.from('0e0011223344deadbeefdeadface', 'hex');

/** The payloads' bytes, end to end and with blank headers, and the length of each. */
export function cutIntoPayloads(picture, { payloadSize, isIsight }) {
  const header = Buffer.alloc(isIsight ? 0 : HEADER_SIZE);
  const [parts, lengths] = isIsight ? [[ISIGHT_MARK], [ISIGHT_MARK.length]] : [[], []];
  const room = payloadSize - header.length;
  for (let at = 0; at < picture.length; at += room) {
    parts.push(header, picture.subarray(at, at + room));
    lengths.push(header.length + parts.at(-1).length);
  }
  return { bytes: Buffer.concat(parts), lengths };
}

/** Fills in the headers, for a frame that is taken now. */
export function stamp({ bytes, lengths }, { payloadSize, isIsight, clockHz }, { frameId, isDamaged }) {
  if (isIsight) return;
  const flags = END_OF_HEADER | HAS_TIME | HAS_CLOCK | frameId | (isDamaged ? DAMAGED : 0);
  const now = performance.now();
  const time = u32((now * clockHz) / 1000);
  const header = pack(HEADER_SIZE, flags, time, time, u16(now & 0x7ff));
  for (let at = 0; at < lengths.length; at++) bytes.set(header, at * payloadSize);
  bytes[(lengths.length - 1) * payloadSize + 1] |= END_OF_FRAME;
}
