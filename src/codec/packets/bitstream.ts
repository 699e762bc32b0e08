import { isJpegFormat } from '../../model/pixel-formats.js';
import { V4L2_FWHT_FL_I_FRAME } from '../../uapi/v4l2-controls/stateless.js';

/** For codecs whose units begin with the start code 00 00 01: whether the byte after it begins a picture. */
const pictureUnits = new Map<string, (byte: number) => boolean>([
  ['H264', (byte) => (byte & 0x1f) >= 1 && (byte & 0x1f) <= 5],
  ['HEVC', (byte) => ((byte >> 1) & 0x3f) < 32],
  ['MPG4', (byte) => byte === 0xb6],
]);

/** False only for a packet that is known to hold nothing but headers. */
export function hasPicture(codec: string, data: Uint8Array): boolean {
  const isPicture = pictureUnits.get(codec);
  if (!isPicture) return true;
  let hasUnits = false;
  for (let at = data.indexOf(1, 2); at >= 0 && at + 1 < data.length; at = data.indexOf(1, at + 1)) {
    if (data[at - 1] !== 0 || data[at - 2] !== 0) continue;
    if (isPicture(data[at + 1] as number)) return true;
    hasUnits = true;
  }
  return !hasUnits;
}

const FWHT_FLAGS_OFFSET = 20;

/** Whether a packet shows itself to be a key frame, in the codecs whose drivers do not flag one. */
export function showsKeyFrame(codec: string, data: Uint8Array): boolean {
  if (codec !== 'FWHT' || data.length < FWHT_FLAGS_OFFSET + 4) return isJpegFormat(codec);
  return (new DataView(data.buffer, data.byteOffset).getUint32(FWHT_FLAGS_OFFSET) & V4L2_FWHT_FL_I_FRAME) !== 0;
}
