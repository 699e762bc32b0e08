// The structure of a JPEG file (ITU-T T.81, annex B), as far as its markers tell it.
import type { Size } from '../size.js';

const TEM = 0x01;
const SOF_BASELINE = 0xc0;
const SOF_EXTENDED = 0xc1;
const SOI = 0xd8;
const EOI = 0xd9;
const SOS = 0xda;

/** The marker of a segment that defines Huffman tables. */
export const DHT = 0xc4;

/** A table's class (0 for DC, 1 for AC) in the high four bits and its number in the low four, as in a DHT segment. */
export type TableId = number;

/** The tables that Motion JPEG may use without defining them. */
const STANDARD_TABLES: readonly TableId[] = [0x00, 0x01, 0x10, 0x11];

/** One marker and what belongs to it, as views of the frame. */
export interface JpegSegment {
  readonly marker: number;
  /** The marker, then its length and body where it has them. */
  readonly bytes: Uint8Array;
  /** After the header of a scan: the compressed data, and the standard tables that it needs and nothing defined. */
  readonly scan?: { readonly data: Uint8Array; readonly missingTables: readonly TableId[] };
}

/** What is wrong with a frame, as the end of a sentence. */
export interface JpegFault {
  readonly fault: string;
}

/** The fault of a frame that begins as a JPEG and lacks blocks. */
export const CUT: JpegFault = { fault: 'it is cut short' };

/** The segments before the end marker, and whether there is one. Without it, the last segment is a scan. */
export interface JpegSegments {
  readonly segments: readonly JpegSegment[];
  readonly hasEnd: boolean;
}

export type JpegWalk = JpegSegments | JpegFault;

/** Whether a marker is one of the eight that part the intervals of a scan. */
export const isRestart = (marker: number): boolean => marker >= 0xd0 && marker <= 0xd7;

/** Whether a marker starts the segment that gives the picture's size and components. */
export const isFrameHeader = (marker: number): boolean => marker >> 4 === 0xc && ![DHT, 0xc8, 0xcc].includes(marker);

/** Whether a frame header is that of a picture coded block after block with Huffman tables, as a camera's is. */
export const isSequential = (marker: number): boolean => marker === SOF_BASELINE || marker === SOF_EXTENDED;

/** The position of the next 0xff that starts a marker, past fill bytes, stuffed zeros and restarts; or -1. */
function nextMarker(bytes: Buffer, from: number): number {
  for (let at = bytes.indexOf(0xff, from); at >= 0 && at + 1 < bytes.length; at = bytes.indexOf(0xff, at + 1)) {
    const marker = bytes[at + 1] as number;
    if (marker !== 0 && marker !== 0xff && marker !== TEM && !isRestart(marker)) return at;
  }
  return -1;
}

/** The tables in the body of a DHT segment, each without its id; or undefined if they don't fill it exactly. */
export function tablesDefined(body: Uint8Array): Map<TableId, Uint8Array> | undefined {
  const tables = new Map<TableId, Uint8Array>();
  let at = 0;
  while (at < body.length) {
    const end = at + 17 + body.subarray(at + 1, at + 17).reduce((symbols, count) => symbols + count, 0);
    tables.set(body[at] as number, body.subarray(at + 1, end));
    at = end;
  }
  return at === body.length ? tables : undefined;
}

/** The DC and then the AC table of each component in the body of a scan's header; undefined if its length is wrong. */
export function tablesSelected(body: Uint8Array): TableId[] | undefined {
  const components = body[0] ?? 0;
  if (components === 0 || body.length !== 4 + 2 * components) return undefined;
  const selectors = Array.from({ length: components }, (_, index) => body[2 + 2 * index] as number);
  return selectors.flatMap((selector) => [selector >> 4, 0x10 | (selector & 15)]);
}

/** Whether the bytes begin as a JPEG does. */
export const startsAsJpeg = (data: Uint8Array): boolean => data[0] === 0xff && data[1] === SOI;

/** Whether the last two bytes are the marker that ends a JPEG. */
const endsAsJpeg = (data: Uint8Array): boolean => data.at(-2) === 0xff && data.at(-1) === EOI;

/** The size that a JPEG states, or undefined if it states none. It reads only the start of the header. */
export function jpegSize(data: Uint8Array): Size | undefined {
  if (!startsAsJpeg(data)) return undefined;
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
  for (let at = nextMarker(bytes, 2); at >= 0 && at + 9 <= bytes.length; ) {
    const marker = bytes[at + 1] as number;
    if (marker === SOI || marker === EOI || marker === SOS) break;
    if (isFrameHeader(marker)) {
      const size = { width: bytes.readUInt16BE(at + 7), height: bytes.readUInt16BE(at + 5) };
      return size.width > 0 && size.height > 0 ? size : undefined;
    }
    at = nextMarker(bytes, at + 2 + bytes.readUInt16BE(at + 2));
  }
  return undefined;
}

/**
 * Walks from the start of the image to its end by the lengths of the segments, so that an embedded thumbnail is never
 * taken for the picture. Leaves out what lies between segments or after the end.
 *
 * With `trustsEnd`, a scan that has every component is taken to run up to an end marker in the last two bytes, which
 * saves the search through its data.
 */
export function walkMarkers(data: Uint8Array, trustsEnd = false): JpegWalk {
  if (data.length === 0) return { fault: 'it is empty' };
  if (!startsAsJpeg(data)) return { fault: 'it does not start with a JPEG marker' };
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
  const segments: JpegSegment[] = [{ marker: SOI, bytes: bytes.subarray(0, 2) }];
  const defined = new Set<TableId>();
  let frame: { isSequential: boolean; components: number } | undefined;

  for (let at = nextMarker(bytes, 2); at >= 0; ) {
    const marker = bytes[at + 1] as number;
    if (marker === EOI) {
      if (!segments.some(({ scan }) => scan?.data.length)) return { fault: 'it holds no picture data' };
      return { segments, hasEnd: true };
    }
    // A second start means that the end of this frame was lost and the next frame follows.
    if (marker === SOI || at + 4 > bytes.length) break;
    const malformed = (): JpegWalk => ({ fault: `its segment at byte ${at} is malformed` });
    const end = at + 2 + bytes.readUInt16BE(at + 2);
    if (end > bytes.length) break;
    const body = bytes.subarray(at + 4, end);
    const isOnlyScan = marker === SOS && frame?.isSequential && body[0] === frame.components;
    const isTrusted = trustsEnd && isOnlyScan && end <= bytes.length - 2 && endsAsJpeg(bytes);
    const next = isTrusted ? bytes.length - 2 : nextMarker(bytes, end);
    // A segment that nothing follows may have been cut and padded, so its contents say nothing.
    if (next < 0 && marker !== SOS) break;
    if (marker < SOF_BASELINE || end < at + 4) return next < 0 ? CUT : malformed();
    let scan: JpegSegment['scan'];

    if (isFrameHeader(marker)) {
      if (body.length !== 6 + 3 * (body[5] ?? 0)) return malformed();
      frame = { isSequential: isSequential(marker), components: body[5] as number };
    } else if (marker === DHT) {
      const tables = tablesDefined(body);
      if (!tables) return malformed();
      for (const id of tables.keys()) defined.add(id);
    } else if (marker === SOS) {
      const selected = tablesSelected(body);
      if (!selected || !frame) return next < 0 ? CUT : malformed();
      const missingTables = frame.isSequential ? [...new Set(selected)].filter((id) => !defined.has(id)) : [];
      if (missingTables.some((id) => !STANDARD_TABLES.includes(id))) {
        return { fault: 'it uses a Huffman table that it does not define' };
      }
      for (const id of missingTables) defined.add(id);
      scan = { data: bytes.subarray(end, next < 0 ? undefined : next), missingTables };
    }
    segments.push({ marker, bytes: bytes.subarray(at, end), scan });
    at = next;
  }
  return segments.at(-1)?.scan ? { segments, hasEnd: false } : CUT;
}
