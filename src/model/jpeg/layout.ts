// What the segments of a JPEG say about its components, and about the blocks in each scan.
import type { Size } from '../size.js';
import {
  CUT,
  DHT,
  isFrameHeader,
  isSequential,
  type JpegFault,
  type JpegSegment,
  type TableId,
  tablesDefined,
  tablesSelected,
} from './markers.js';
import { standardTable } from './tables.js';

const [DQT, DRI, APP0, APP14] = [0xdb, 0xdd, 0xe0, 0xee];

/** Counts of blocks or units in each direction. */
export interface Grid {
  readonly across: number;
  readonly down: number;
}

/** One channel of a picture, with its blocks in a unit of an interleaved scan. */
export interface JpegComponent extends Grid {
  readonly id: number;
  readonly quantiser: number;
}

/** The frame header of a JPEG. */
export interface JpegHeader extends Size {
  readonly marker: number;
  readonly bitsPerSample: number;
  readonly components: readonly JpegComponent[];
  /** The blocks in a unit of a component that has a sample for every pixel. */
  readonly unit: Grid;
}

/** A component as a scan holds it, with its blocks in each of that scan's units. */
export interface ScanMember extends Grid {
  /** Its place among the header's components. */
  readonly index: number;
  /** Each is the 16 counts of codes, and then the symbols. */
  readonly dcTable: Uint8Array;
  readonly acTable: Uint8Array;
  /** The 64 steps of quantisation in zigzag order: a byte each, or two with the high one first. */
  readonly steps: Uint8Array;
}

/** One pass over the picture, with its units in each direction. */
export interface JpegScan extends Grid {
  readonly data: Uint8Array;
  readonly members: readonly ScanMember[];
  /** The units between restart markers, or 0 if there are none. */
  readonly interval: number;
}

/** A sequential picture in which each component is in exactly one scan. */
export interface JpegLayout extends JpegHeader {
  readonly scans: readonly JpegScan[];
  /** Whether three components are red, green and blue rather than Y'CbCr. */
  readonly isRgb: boolean;
}

const wordAt = (bytes: Uint8Array, at: number): number => ((bytes[at] as number) << 8) | (bytes[at + 1] as number);

/** Reads the frame header, which a walk that succeeds always finds. */
export function headerOf(segments: readonly JpegSegment[]): JpegHeader {
  const { marker, bytes } = segments.find((segment) => isFrameHeader(segment.marker)) as JpegSegment;
  const components: JpegComponent[] = [];
  for (let at = 10; at < bytes.length; at += 3) {
    // The sampling of a lone component has no effect.
    const sampling = bytes[9] === 1 ? 0x11 : (bytes[at + 1] as number);
    const [id, quantiser] = [bytes[at] as number, bytes[at + 2] as number];
    components.push({ id, quantiser, across: sampling >> 4, down: sampling & 15 });
  }
  const unit = {
    across: Math.max(1, ...components.map(({ across }) => across)),
    down: Math.max(1, ...components.map(({ down }) => down)),
  };
  const [height, width] = [wordAt(bytes, 5), wordAt(bytes, 7)];
  return { marker, bitsPerSample: bytes[4] as number, width, height, components, unit };
}

/** The blocks that cover the picture for a component. For a grid of one by one, those are its units. */
export function blocksOf({ width, height, unit }: JpegHeader, { across, down }: Grid): Grid {
  return { across: Math.ceil((width * across) / unit.across / 8), down: Math.ceil((height * down) / unit.down / 8) };
}

/** One block in each direction. */
export const SINGLE: Grid = { across: 1, down: 1 };

/** JFIF means Y'CbCr. Without it Adobe's segment decides, and without that the names of the components. */
function holdsRgb(segments: readonly JpegSegment[], { components }: JpegHeader): boolean {
  const named = (marker: number, name: string): JpegSegment | undefined =>
    segments.find((each) => each.marker === marker && String.fromCharCode(...each.bytes.subarray(4, 9)) === name);
  if (components.length !== 3 || named(APP0, 'JFIF\0')) return false;
  const transform = named(APP14, 'Adobe')?.bytes[15];
  return transform === undefined ? String.fromCharCode(...components.map(({ id }) => id)) === 'RGB' : transform === 0;
}

function addQuantisers(body: Uint8Array, quantisers: Map<number, Uint8Array>): boolean {
  let at = 0;
  while (at < body.length) {
    const end = at + 1 + ((body[at] as number) >> 4 ? 128 : 64);
    quantisers.set((body[at] as number) & 15, body.subarray(at + 1, end));
    at = end;
  }
  return at === body.length;
}

/** Reads a picture that is sequential. Tables may change between scans, so each scan keeps those of its time. */
export function layoutOf(segments: readonly JpegSegment[]): JpegLayout | JpegFault {
  const header = headerOf(segments);
  const { components, unit } = header;
  if (!isSequential(header.marker)) return { fault: 'it is not sequential' };
  if (header.width === 0 || header.height === 0) return { fault: 'its header states no size' };
  if (Math.max(unit.across, unit.down) > 4 || components.some(({ across, down }) => across * down === 0)) {
    return { fault: 'its header states an impossible sampling' };
  }
  const tables = new Map<TableId, Uint8Array>();
  const quantisers = new Map<number, Uint8Array>();
  const unscanned = new Set(components);
  const scans: JpegScan[] = [];
  let interval = 0;
  for (const { marker, bytes, scan } of segments) {
    const body = bytes.subarray(4);
    if (marker === DHT) for (const [id, table] of tablesDefined(body) ?? []) tables.set(id, table);
    if (marker === DQT && !addQuantisers(body, quantisers)) return { fault: 'its quantisation table is malformed' };
    if (marker === DRI) interval = body.length === 2 ? wordAt(body, 0) : 0;
    if (!scan) continue;
    for (const id of scan.missingTables) tables.set(id, standardTable(id).subarray(5));
    const selected = (tablesSelected(body) ?? []).map((id) => tables.get(id));
    const isAlone = selected.length === 2;
    const members: ScanMember[] = [];
    let units = blocksOf(header, SINGLE);
    for (let at = 0; at < selected.length; at += 2) {
      // Some cameras give two components one name, so each is taken only once.
      const component = components.find((each) => each.id === body[1 + at] && unscanned.delete(each));
      if (!component) return { fault: 'a scan names a component that the picture lacks, or one for the second time' };
      const [dcTable, acTable, steps] = [selected[at], selected[at + 1], quantisers.get(component.quantiser)];
      if (!dcTable || !acTable || !steps) return { fault: 'it uses a table that it does not define' };
      const { across, down } = isAlone ? SINGLE : component;
      members.push({ index: components.indexOf(component), across, down, dcTable, acTable, steps });
      if (isAlone) units = blocksOf(header, component);
    }
    scans.push({ ...units, data: scan.data, members, interval });
  }
  return unscanned.size > 0 ? CUT : { ...header, scans, isRgb: holdsRgb(segments, header) };
}
