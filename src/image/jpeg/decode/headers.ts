// A camera sends the same header in every frame, so the last few are kept, and a frame is only compared with them.
import { type JpegLayout, layoutOf } from '../../../model/jpeg/layout.js';
import { type JpegSegments, walkMarkers } from '../../../model/jpeg/markers.js';
import { hasEndMarker } from '../../../model/jpeg.js';

/** Enough for a few cameras. */
const MOST_KEPT = 4;
/** A longer header holds a thumbnail or the like, which changes with each frame. */
const LONGEST = 4096;
/** Stands for the data and the end of a frame. */
const ENDING = Uint8Array.of(0, 0xff, 0xd9);

/** All the bytes before the data of a picture's only scan, and what they say. */
export interface KnownHeader {
  readonly bytes: Buffer;
  readonly layout: JpegLayout;
}

const kept: KnownHeader[] = [];

/** The header of a frame that has its end marker, if it has been seen before. */
export function knownHeader(data: Uint8Array): KnownHeader | undefined {
  const known = kept.find(({ bytes }) => data.length > bytes.length + 2 && bytes.compare(data, 0, bytes.length) === 0);
  return known && hasEndMarker(data) ? known : undefined;
}

/** Keeps a copy of a frame's header, if one scan follows it. */
export function keepHeader(data: Uint8Array, { segments, hasEnd }: JpegSegments): void {
  const length = (segments.find(({ scan }) => scan)?.scan?.data.byteOffset ?? Infinity) - data.byteOffset;
  if (!hasEnd || length > LONGEST || !hasEndMarker(data)) return;
  const copy = Buffer.concat([data.subarray(0, length), ENDING]);
  const walk = walkMarkers(copy);
  const layout = 'fault' in walk ? walk : layoutOf(walk.segments);
  if ('fault' in layout) return;
  if (kept.push({ bytes: copy.subarray(0, length), layout }) > MOST_KEPT) kept.shift();
}
