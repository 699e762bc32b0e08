// Nothing marks where the blocks of a scan end, so its Huffman codes are counted off. No coefficient is decoded. That
// tells a cut frame from one that only lacks its end marker, and finds the bytes with which some cameras pad each
// restart interval, which libjpeg reports as corruption.
import type { JpegScan } from './layout.js';
import { isRestart } from './markers.js';

const COEFFICIENTS = 64;
/** The most bytes of zeros that the last blocks of an ordinary picture end with. */
const MOST_FINAL_ZEROS = 2;
/** Enough for the tables of a few cameras. */
const MOST_KEPT = 12;

/** By the next 16 bits: how many a code and its value take, and above that how many coefficients they cover; or 0. */
type Lookup = Uint16Array;
type Block = readonly [dc: Lookup, ac: Lookup];

/** What counting finds out about a scan. */
export interface CountedScan {
  readonly hasAllBlocks: boolean;
  /** The data without the spare bytes after each interval. A damaged interval stays as it is. */
  readonly pieces: Uint8Array[];
}

const kept: { readonly table: Buffer; readonly isAc: boolean; readonly lookup: Lookup }[] = [];

function lookupOf(table: Uint8Array, isAc: boolean): Lookup {
  const known = kept.find((each) => each.isAc === isAc && each.table.equals(table));
  if (known) return known.lookup;
  const lookup = new Uint16Array(1 << 16);
  for (let length = 1, code = 0, at = 16; length <= 16; length++) {
    for (let left = table[length - 1] as number; left > 0; left--, code += 1 << (16 - length)) {
      const symbol = table[at++] as number;
      const endsBlock = isAc && (symbol & 15) === 0 && symbol !== 0xf0;
      const covered = endsBlock ? COEFFICIENTS : (symbol >> 4) + 1;
      lookup.fill((covered << 8) | (length + (symbol & 15)), code, code + (1 << (16 - length)));
    }
  }
  if (kept.push({ table: Buffer.from(table), isAc, lookup }) > MOST_KEPT) kept.shift();
  return lookup;
}

/** Where some blocks end, and whether one of them starts where the final zeros of their data do. Both are in bits. */
interface Extent {
  readonly end: number;
  readonly firstZero: number;
  readonly startsAtZero: boolean;
}

/** Measures `units` in `length` unstuffed bytes. Undefined if they are too few or damaged. */
function measure(bytes: Uint8Array, length: number, blocks: readonly Block[], units: number): Extent | undefined {
  const data = new DataView(bytes.buffer);
  const firstZero = (bytes.subarray(0, length).findLastIndex((byte) => byte !== 0) + 1) * 8;
  let [bit, startsAtZero] = [0, false];
  for (let unit = 0; unit < units; unit++) {
    for (const block of blocks) {
      if (bit === firstZero) startsAtZero = true;
      for (let covered = 0, lookup = block[0]; covered < COEFFICIENTS; lookup = block[1]) {
        if (bit >>> 3 >= length) return undefined;
        const entry = lookup[(data.getInt32(bit >>> 3) << (bit & 7)) >>> 16] as number;
        if (entry === 0) return undefined;
        bit += entry & 255;
        covered += entry >> 8;
      }
    }
  }
  return bit > length * 8 ? undefined : { end: bit, firstZero, startsAtZero };
}

/** Copies the interval at `start` without its stuffed zeros. It ends at a restart marker, or with the data. */
function unstuff(data: Uint8Array, start: number, to: Uint8Array): { length: number; end: number } {
  let length = 0;
  for (let at = start; at < data.length; at++) {
    const byte = data[at] as number;
    if (byte !== 0xff) to[length++] = byte;
    else if (data[at + 1] === 0) to[length++] = data[at++] as number;
    else if (isRestart(data[at + 1] ?? 0)) return { length, end: at };
  }
  return { length, end: data.length };
}

/**
 * Zeros are valid codes, so those that pad a cut frame would pass for its last blocks. An encoder fills its last byte
 * with ones, so true zeros end with a byte. They are few, unless the tables make empty blocks of them; and if more
 * zeros follow, they must be whole blocks.
 */
function endsInPadding({ end, firstZero, startsAtZero }: Extent, length: number, blocks: readonly Block[]): boolean {
  if (end <= firstZero) return false;
  if (end % 8 > 0) return true;
  const areFew = end <= firstZero + MOST_FINAL_ZEROS * 8;
  if (end < length * 8) return !areFew || !startsAtZero;
  return !areFew && blocks.some(([, ac]) => (ac[0] as number) >> 8 < COEFFICIENTS);
}

/** Counts off the blocks of a scan. `isOpen` says that no marker follows its data. */
export function countBlocks({ data, members, interval, across, down }: JpegScan, isOpen: boolean): CountedScan {
  const blocks = members.flatMap((member) =>
    Array<Block>(member.across * member.down).fill([lookupOf(member.dcTable, false), lookupOf(member.acTable, true)]),
  );
  const unstuffed = new Uint8Array(data.length + 4);
  const pieces: Uint8Array[] = [];
  let [left, start, pieceStart, isIntact] = [across * down, 0, 0, true];
  while (left > 0 && start < data.length) {
    const units = Math.min(left, interval || left);
    const { length, end } = unstuff(data, start, unstuffed);
    const extent = measure(unstuffed, length, blocks, units);
    const used = Math.ceil((extent?.end ?? 0) / 8);
    left -= units;
    const isLastOpen = isOpen && left === 0;
    if (!extent || (isLastOpen && endsInPadding(extent, length, blocks))) isIntact = false;
    else if (used < length || isLastOpen) {
      const stuffed = unstuffed.subarray(0, used).reduce((count, byte) => count + Number(byte === 0xff), 0);
      pieces.push(data.subarray(pieceStart, start + used + stuffed));
      pieceStart = isLastOpen ? data.length : end;
    }
    start = end + 2;
  }
  return { hasAllBlocks: isIntact && left === 0, pieces: [...pieces, data.subarray(pieceStart)] };
}
