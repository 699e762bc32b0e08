// Nothing marks where the blocks of a scan end, so its Huffman codes are counted off. No coefficient is decoded. That
// tells a cut frame from one that only lacks its end marker, and finds the bytes with which some cameras pad each
// restart interval, which libjpeg reports as corruption.
import type { JpegScan } from './layout.js';
import { COEFFICIENTS, ENDS_BLOCK, type Lookup, lookupOf, RUN_BITS } from './lookup.js';
import { isRestart } from './markers.js';

/** The most bytes of zeros that the last blocks of an ordinary picture end with. */
const MOST_FINAL_ZEROS = 2;
/** More bytes than a block can take, which is how far one may be read past the data. */
const LONGEST_BLOCK = 256;

type BlockLookups = readonly [dc: Lookup, ac: Lookup];

/** What counting finds out about a scan. */
export interface CountedScan {
  readonly hasAllBlocks: boolean;
  /** The data without the spare bytes after each interval. A damaged interval stays as it is. */
  readonly pieces: Uint8Array[];
}

/** Where some blocks end, and whether one of them starts where the final zeros of their data do. Both are in bits. */
interface Extent {
  readonly end: number;
  readonly firstZero: number;
  readonly startsAtZero: boolean;
}

/** The bit after the block that starts at `bit`, or -1 if it has a code that does not exist. */
function endOfBlock(data: DataView, bit: number, dc: Uint16Array, { single, runs }: Lookup): number {
  let entry = dc[(data.getInt32(bit >>> 3) << (bit & 7)) >>> 16] as number;
  let end = bit + (entry & 255);
  for (let covered = 1; entry !== 0; ) {
    const next = data.getInt32(end >>> 3) << (end & 7);
    entry = runs[next >>> (32 - RUN_BITS)] as number;
    // A full block has no code for its end, so a run that far may reach into the next.
    if (covered + ((entry & ~ENDS_BLOCK) >> 8) >= COEFFICIENTS) entry = single[next >>> 16] as number;
    end += entry & 255;
    covered += entry >> 8;
    if (covered >= COEFFICIENTS) return end;
  }
  return -1;
}

/** Measures `units` in `length` unstuffed bytes. Gives undefined if those are too few, or are damaged. */
function measure(data: DataView, length: number, blocks: readonly BlockLookups[], units: number): Extent | undefined {
  let firstZero = length * 8;
  while (firstZero > 0 && data.getUint8(firstZero / 8 - 1) === 0) firstZero -= 8;
  let [bit, startsAtZero] = [0, false];
  for (let unit = 0; unit < units; unit++) {
    for (const block of blocks) {
      if (bit === firstZero) startsAtZero = true;
      bit = endOfBlock(data, bit, block[0].single, block[1]);
      if (bit < 0 || bit > length * 8) return undefined;
    }
  }
  return { end: bit, firstZero, startsAtZero };
}

/** Copies the interval at `start` without its stuffed zeros. It ends at a restart marker, or with the data. */
function unstuff(data: Buffer, start: number, to: Uint8Array): { length: number; end: number } {
  let length = 0;
  for (let from = start; ; ) {
    const found = data.indexOf(0xff, from);
    const end = found < 0 ? data.length : found;
    length += data.copy(to, length, from, end);
    if (found < 0 || isRestart(data[end + 1] ?? 0)) return { length, end };
    const isStuffed = data[end + 1] === 0;
    if (isStuffed) to[length++] = 0xff;
    from = end + (isStuffed ? 2 : 1);
  }
}

/**
 * Zeros are valid codes, so those that pad a cut frame would pass for its last blocks. An encoder fills its last byte
 * with ones, so true zeros end with a byte. They are few, unless the tables make empty blocks of them; and if more
 * zeros follow, they must be whole blocks.
 */
function endsInPadding(
  { end, firstZero, startsAtZero }: Extent,
  length: number,
  blocks: readonly BlockLookups[],
): boolean {
  if (end <= firstZero) return false;
  if (end % 8 > 0) return true;
  const areFew = end <= firstZero + MOST_FINAL_ZEROS * 8;
  if (end < length * 8) return !areFew || !startsAtZero;
  return !areFew && blocks.some(([, ac]) => (ac.single[0] as number) >> 8 < COEFFICIENTS);
}

/** Counts off the blocks of a scan. `isOpen` says that no marker follows its data. */
export function countBlocks({ data, members, interval, across, down }: JpegScan, isOpen: boolean): CountedScan {
  const blocks = members.flatMap((member) =>
    Array<BlockLookups>(member.across * member.down).fill([
      lookupOf(member.dcTable, false),
      lookupOf(member.acTable, true),
    ]),
  );
  const unstuffed = new Uint8Array(data.length + LONGEST_BLOCK);
  const [bytes, view] = [Buffer.from(data.buffer, data.byteOffset, data.length), new DataView(unstuffed.buffer)];
  const pieces: Uint8Array[] = [];
  let [left, start, pieceStart, isIntact] = [across * down, 0, 0, true];
  while (left > 0 && start < data.length) {
    const units = Math.min(left, interval || left);
    const { length, end } = unstuff(bytes, start, unstuffed);
    const extent = measure(view, length, blocks, units);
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
