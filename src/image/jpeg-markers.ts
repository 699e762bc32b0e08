import { standardTable, type TableId } from './huffman.js';

const TEM = 0x01;
const SOF_BASELINE = 0xc0;
const SOF_EXTENDED = 0xc1;
const DHT = 0xc4;
const SOI = 0xd8;
const EOI = 0xd9;
const SOS = 0xda;

const isRestart = (marker: number): boolean => marker >= 0xd0 && marker <= 0xd7;
const isFrameHeader = (marker: number): boolean => marker >> 4 === 0xc && ![DHT, 0xc8, 0xcc].includes(marker);

/** The pieces of a well-formed file, most of them views of the frame; or what is wrong with the frame. */
export type JpegWalk = { readonly pieces: readonly Uint8Array[] } | { readonly fault: string };

/** The position of the next 0xff that starts a marker, past fill bytes, stuffed zeros and restarts; or -1. */
function nextMarker(bytes: Buffer, from: number): number {
  for (let at = bytes.indexOf(0xff, from); at >= 0 && at + 1 < bytes.length; at = bytes.indexOf(0xff, at + 1)) {
    const marker = bytes[at + 1] as number;
    if (marker !== 0 && marker !== 0xff && marker !== TEM && !isRestart(marker)) return at;
  }
  return -1;
}

/** The tables that the body of a DHT segment defines, or undefined if they don't fill it exactly. */
function tablesDefined(body: Uint8Array): TableId[] | undefined {
  const ids: TableId[] = [];
  let at = 0;
  while (at < body.length) {
    ids.push(body[at] as number);
    at += 17 + body.subarray(at + 1, at + 17).reduce((symbols, count) => symbols + count, 0);
  }
  return at === body.length ? ids : undefined;
}

/** The tables that the body of a sequential scan's header selects, or undefined if its length is wrong. */
function tablesSelected(body: Uint8Array): TableId[] | undefined {
  const components = body[0] ?? 0;
  if (components === 0 || body.length !== 4 + 2 * components) return undefined;
  const selectors = Array.from({ length: components }, (_, index) => body[2 + 2 * index] as number);
  return selectors.flatMap((selector) => [selector >> 4, 0x10 | (selector & 15)]);
}

/**
 * Walks from the start of the image to its end by the lengths of the segments, so that an embedded thumbnail is never
 * taken for the picture. Leaves out what lies between segments or after the end, and adds missing Huffman tables.
 */
export function walkJpeg(data: Uint8Array): JpegWalk {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
  if (bytes[0] !== 0xff || bytes[1] !== SOI) return { fault: 'it does not start with a JPEG marker' };
  const pieces: Uint8Array[] = [bytes.subarray(0, 2)];
  const defined = new Set<TableId>();
  let frameType: number | undefined;
  let scanned = false;

  for (let at = nextMarker(bytes, 2); at >= 0; ) {
    const marker = bytes[at + 1] as number;
    if (marker === EOI) {
      return scanned ? { pieces: [...pieces, bytes.subarray(at, at + 2)] } : { fault: 'it holds no picture data' };
    }
    // A second start means that the end of this frame was lost and the next frame follows.
    if (marker === SOI || at + 4 > bytes.length) break;
    const malformed = (): JpegWalk => ({ fault: `its segment at byte ${at} is malformed` });
    let end = at + 2 + bytes.readUInt16BE(at + 2);
    if (end > bytes.length) break;
    if (marker < SOF_BASELINE || end < at + 4) return malformed();
    const body = bytes.subarray(at + 4, end);

    if (isFrameHeader(marker)) {
      frameType = marker;
    } else if (marker === DHT) {
      const ids = tablesDefined(body);
      if (!ids) return malformed();
      for (const id of ids) defined.add(id);
    } else if (marker === SOS) {
      const selected = tablesSelected(body);
      if (!selected || frameType === undefined) return malformed();
      for (const id of frameType === SOF_BASELINE || frameType === SOF_EXTENDED ? selected : []) {
        if (defined.has(id)) continue;
        const table = standardTable(id);
        if (!table) return { fault: 'it uses a Huffman table that it does not define' };
        pieces.push(table);
        defined.add(id);
      }
      const dataEnd = nextMarker(bytes, end);
      if (dataEnd < 0) break;
      scanned ||= dataEnd > end;
      end = dataEnd;
    }
    pieces.push(bytes.subarray(at, end));
    at = nextMarker(bytes, end);
  }
  return { fault: 'it is cut short' };
}
