// No driver flags a JPEG that the camera itself cut short, so a stream looks for itself.
import { hasEndMarker, isCutJpeg } from '../model/jpeg.js';
import type { Memory } from '../sys/seam.js';

/** Enough for a camera that pads its frames to whole USB packets. */
const tail = new Uint8Array(1024);

/** Whether part of a buffer holds a cut JPEG. Of an ordinary frame, only the tail is read. */
export function holdsCutJpeg(memory: Memory, start: number, end: number): boolean {
  const last = end - start < tail.length ? tail.subarray(0, end - start) : tail;
  memory.copyTo(last, end - last.length);
  if (hasEndMarker(last)) return false;
  if (memory.lend) return isCutJpeg(memory.lend(start, end - start));
  const data = Buffer.allocUnsafeSlow(end - start);
  memory.copyTo(data, start);
  return isCutJpeg(data);
}
