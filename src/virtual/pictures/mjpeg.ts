import { encodeDrawing } from '../../image/jpeg/encode.js';
import type { Rgba } from './pattern.js';

/** A webcam's usual quality, then what is tried when a frame outgrows its buffer. */
const QUALITIES = [85, 60, 30, 10, 1];

/** A frame as many webcams send it, without Huffman tables. It is as good as fits in `room` bytes. */
export function encodeMjpeg({ width, height, data }: Rgba, room = Infinity): Uint8Array {
  let frame: Uint8Array = new Uint8Array(0);
  for (const quality of QUALITIES) {
    frame = encodeDrawing({ width, height, pixelSize: 4, data }, { quality, omitsTables: true });
    if (frame.length <= room) break;
  }
  return frame;
}
