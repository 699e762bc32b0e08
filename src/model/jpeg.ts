// When a camera's JPEG is whole, and how it becomes a file. Streams, stills and conversions all judge by this.
import { countBlocks } from './jpeg/count.js';
import { headerOf, type JpegScan, layoutOf } from './jpeg/layout.js';
import { CUT, isSequential, type JpegSegments, type JpegWalk, startsAsJpeg, walkMarkers } from './jpeg/markers.js';
import { standardTable } from './jpeg/tables.js';

export { jpegSize, startsAsJpeg } from './jpeg/markers.js';

const END_MARKER = Uint8Array.of(0xff, 0xd9);
/** How the header of a sequential scan must end: with every coefficient, at full precision. */
const WHOLE_BLOCKS = Uint8Array.of(0, 63, 0);

/**
 * Gives the segments of a whole picture, or what is wrong with the frame. A frame that has its end marker is taken at
 * its word. One without it is whole if it has all of its blocks, and pays for having them counted.
 */
export function walkJpeg(data: Uint8Array, trustsEnd = false): JpegWalk {
  const walk = walkMarkers(data, trustsEnd);
  if ('fault' in walk || walk.hasEnd) return walk;
  const layout = layoutOf(walk.segments);
  const last = 'fault' in layout ? undefined : layout.scans.at(-1);
  return last && countBlocks(last, true).hasAllBlocks ? walk : CUT;
}

/** Whether a frame holds a whole JPEG picture. It cannot see damage inside the compressed data. */
export function isWholeJpeg(data: Uint8Array): boolean {
  return 'segments' in walkJpeg(data);
}

/** Whether bytes end with the end marker, before any zeros that pad them. They may be only the tail of a frame. */
export function hasEndMarker(bytes: Uint8Array): boolean {
  let end = bytes.length;
  while (bytes[end - 1] === 0) end--;
  return bytes[end - 2] === END_MARKER[0] && bytes[end - 1] === END_MARKER[1];
}

/** Whether a frame begins as a JPEG and lacks blocks. */
export function isCutJpeg(data: Uint8Array): boolean {
  return startsAsJpeg(data) && walkJpeg(data, true) === CUT;
}

/** Cameras pad each restart interval, or put zeros before the end marker. Blocks seldom end with two bytes of them. */
const mayBePadded = ({ interval, data }: JpegScan): boolean => interval > 0 || (data.at(-1) === 0 && data.at(-2) === 0);

/** Whether making a file of a frame means counting its blocks, which costs about as much as decoding it. */
export function needsCount(data: Uint8Array): boolean {
  const walk = walkMarkers(data, true);
  if ('fault' in walk) return false;
  const layout = layoutOf(walk.segments);
  return 'scans' in layout && (!walk.hasEnd || layout.scans.some(mayBePadded));
}

/** Some cameras end a scan's header with zeros. They change nothing, but libjpeg warns of them. */
function sequentialHeader(bytes: Uint8Array): Uint8Array[] {
  const start = bytes.length - WHOLE_BLOCKS.length;
  const isRight = WHOLE_BLOCKS.every((byte, at) => bytes[start + at] === byte);
  return isRight ? [bytes] : [bytes.subarray(0, start), WHOLE_BLOCKS];
}

/**
 * The pieces of a file that any decoder reads, as views: with the Huffman tables and the end marker, and without the
 * padding after that. `trimsScans` also leaves out spare bytes before the markers of a scan, at the cost of a count.
 */
export function jpegPieces({ segments, hasEnd }: JpegSegments, trimsScans: boolean): Uint8Array[] {
  const layout = trimsScans || !hasEnd ? layoutOf(segments) : undefined;
  const scans = layout && 'scans' in layout ? layout.scans : [];
  const { marker } = headerOf(segments);
  const pieces = segments.flatMap(({ bytes, scan }) => {
    if (!scan) return [bytes];
    const laidOut = scans.find(({ data }) => data === scan.data);
    const isOpen = !hasEnd && laidOut === scans.at(-1);
    const isCounted = laidOut && (isOpen || (trimsScans && mayBePadded(laidOut)));
    const data = isCounted ? countBlocks(laidOut, isOpen).pieces : [scan.data];
    const header = isSequential(marker) ? sequentialHeader(bytes) : [bytes];
    return [...scan.missingTables.map(standardTable), ...header, ...data];
  });
  return [...pieces, END_MARKER];
}
