// Some cameras pad each restart interval, which libjpeg reports as corruption. Nothing marks where the padding starts,
// so the Huffman codes of the interval are counted off. No coefficient is decoded, and the picture stays as it is.
import {
  DHT,
  isFrameHeader,
  isRestart,
  isSequential,
  type JpegSegment,
  type TableId,
  tablesDefined,
  tablesSelected,
} from '../../model/jpeg.js';
import { viewOf } from '../../schema/type.js';
import { scratch } from '../scratch.js';
import { standardTable } from './huffman.js';

const DRI = 0xdd;
const COEFFICIENTS = 64;
/** The most blocks that T.81 allows in a minimum coded unit. */
const MOST_BLOCKS = 10;

/** By the next 16 bits: how many a code and its value take, and above that how many coefficients they cover; or 0. */
type Lookup = Uint16Array;
type Block = readonly [dc: Lookup, ac: Lookup];

const unstuffedMemory = scratch();
const lookups = new Map<TableId, { readonly table: Buffer; readonly lookup: Lookup }>();

/** A camera sends the same tables in every frame, so the last of each id is kept. */
function lookupOf(id: TableId, table: Uint8Array): Lookup {
  const known = lookups.get(id);
  if (known?.table.equals(table)) return known.lookup;
  const lookup = new Uint16Array(1 << 16);
  for (let length = 1, code = 0, at = 16; length <= 16; length++) {
    for (let left = table[length - 1] as number; left > 0; left--, code += 1 << (16 - length)) {
      const symbol = table[at++] as number;
      const endsBlock = id >= 0x10 && (symbol & 15) === 0 && symbol !== 0xf0;
      const covered = endsBlock ? COEFFICIENTS : (symbol >> 4) + 1;
      lookup.fill((covered << 8) | (length + (symbol & 15)), code, code + (1 << (16 - length)));
    }
  }
  lookups.set(id, { table: Buffer.from(table), lookup });
  return lookup;
}

/** The blocks of one unit of the last segment's scan, in order. Undefined if they cannot be told. */
function blocksOfUnit(segments: readonly JpegSegment[]): Block[] | undefined {
  const header = segments.findLast(({ marker }) => isFrameHeader(marker));
  if (!header || !isSequential(header.marker)) return undefined;
  const definitions = segments.flatMap(({ marker, bytes, scan }) =>
    marker === DHT ? [bytes] : (scan?.missingTables.map(standardTable) ?? []),
  );
  const tables = new Map(definitions.flatMap((bytes) => [...(tablesDefined(bytes.subarray(4)) ?? [])]));
  const scanHeader = (segments.at(-1) as JpegSegment).bytes.subarray(4);
  const selected = (tablesSelected(scanHeader) ?? []).map((id) => lookupOf(id, tables.get(id) as Uint8Array));
  const components = header.bytes.subarray(10);
  const blocks: Block[] = [];
  for (let index = 0; index < selected.length; index += 2) {
    const at = components.findIndex((id, position) => position % 3 === 0 && id === scanHeader[1 + index]);
    if (at < 0) return undefined;
    const sampling = components[at + 1] as number;
    const count = selected.length === 2 ? 1 : (sampling >> 4) * (sampling & 15);
    blocks.push(...Array<Block>(count).fill([selected[index] as Lookup, selected[index + 1] as Lookup]));
  }
  return blocks.length > 0 && blocks.length <= MOST_BLOCKS ? blocks : undefined;
}

/** The bytes that `units` take of `length` unstuffed ones. All of them if the data is damaged. */
function bytesUsed(data: DataView, length: number, blocks: readonly Block[], units: number): number {
  let bit = 0;
  for (let unit = 0; unit < units; unit++) {
    for (const block of blocks) {
      for (let covered = 0, lookup = block[0]; covered < COEFFICIENTS; lookup = block[1]) {
        if (bit >>> 3 >= length) return length;
        const entry = lookup[(data.getInt32(bit >>> 3) << (bit & 7)) >>> 16] as number;
        if (entry === 0) return length;
        bit += entry & 255;
        covered += entry >> 8;
      }
    }
  }
  return Math.min(length, Math.ceil(bit / 8));
}

/** The compressed data of the scan at `index`, in pieces that leave out any spare bytes before its restart markers. */
export function withoutSpareBytes(segments: readonly JpegSegment[], index: number): Uint8Array[] {
  const sofar = segments.slice(0, index + 1);
  const data = segments[index]?.scan?.data as Uint8Array;
  const interval = sofar.findLast(({ marker }) => marker === DRI)?.bytes;
  const units = interval?.length === 6 ? viewOf(interval).getUint16(4) : 0;
  const blocks = units > 0 && blocksOfUnit(sofar);
  if (!blocks) return [data];

  const unstuffed = unstuffedMemory(data.length + 4);
  const bits = viewOf(unstuffed);
  const pieces: Uint8Array[] = [];
  let kept = 0;
  for (let at = 0, start = 0, length = 0; at < data.length; at++) {
    const byte = data[at] as number;
    const next = byte === 0xff ? (data[at + 1] ?? 0) : undefined;
    if (next === undefined || next === 0) {
      unstuffed[length++] = byte;
      if (next === 0) at++;
    } else if (isRestart(next)) {
      const used = bytesUsed(bits, length, blocks, units);
      if (used < length) {
        const stuffed = unstuffed.subarray(0, used).reduce((count, each) => count + Number(each === 0xff), 0);
        pieces.push(data.subarray(kept, start + used + stuffed));
        kept = at;
      }
      start = ++at + 1;
      length = 0;
    }
  }
  return [...pieces, data.subarray(kept)];
}
