// Huffman tables in a form for stepping over codes without decoding them.

export const COEFFICIENTS = 64;
/** In an entry: the block ends here. It counts as more coefficients than a block has. */
export const ENDS_BLOCK = 0x8000;
/** The bits that index `runs`. So few keep it in the processor's nearest cache. */
export const RUN_BITS = 12;
/** Enough for the tables of a few cameras. */
const MOST_KEPT = 12;

/** An entry has the bits that codes and their values take in its low byte, and the coefficients they cover above. */
export interface Lookup {
  /** By the next 16 bits: one code, or 0 if there is none. */
  readonly single: Uint16Array;
  /** For AC: all the codes that lie in the next `RUN_BITS`. If there is none, it covers a whole block in no bits. */
  readonly runs: Uint16Array;
}

const kept: { readonly table: Buffer; readonly isAc: boolean; readonly lookup: Lookup }[] = [];

function singlesOf(table: Uint8Array, isAc: boolean): Uint16Array {
  const single = new Uint16Array(1 << 16);
  for (let length = 1, code = 0, at = 16; length <= 16; length++) {
    for (let left = table[length - 1] as number; left > 0; left--, code += 1 << (16 - length)) {
      const symbol = table[at++] as number;
      const endsBlock = isAc && (symbol & 15) === 0 && symbol !== 0xf0;
      const covered = endsBlock ? ENDS_BLOCK : ((symbol >> 4) + 1) << 8;
      single.fill(covered | (length + (symbol & 15)), code, code + (1 << (16 - length)));
    }
  }
  return single;
}

function runAt(single: Uint16Array, bits: number): number {
  let run = 0;
  while ((run & 255) < RUN_BITS && run >> 8 < COEFFICIENTS) {
    const first = (bits << (16 - RUN_BITS + (run & 255))) & 0xffff;
    const entry = single[first] as number;
    const isKnown = (entry & 255) + (run & 255) <= RUN_BITS;
    if (entry === 0 || !isKnown) break;
    run += entry;
  }
  return run || COEFFICIENTS << 8;
}

/** The lookup of a table, given as its 16 counts and then its symbols. */
export function lookupOf(table: Uint8Array, isAc: boolean): Lookup {
  const known = kept.find((each) => each.isAc === isAc && each.table.equals(table));
  if (known) return known.lookup;
  const single = singlesOf(table, isAc);
  const runs = new Uint16Array(isAc ? 1 << RUN_BITS : 0).map((_, bits) => runAt(single, bits));
  const lookup = { single, runs };
  if (kept.push({ table: Buffer.from(table), isAc, lookup }) > MOST_KEPT) kept.shift();
  return lookup;
}
