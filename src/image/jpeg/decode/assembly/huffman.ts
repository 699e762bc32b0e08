// Huffman tables, as arrays of bytes that the next `PEEK` bits of the data index.
import { allocate } from './memory';

export const PEEK: u32 = 11;
const ENTRIES: u32 = 1 << PEEK;

// The next symbol alone. A length of 0 means that its code is longer than `PEEK` bits, or does not exist.
const CODE_LENGTH = 0;
const SYMBOL = ENTRIES;

// For an AC table, as much as fits in the bits: up to two coefficients, and then the end of the block.
export const BITS_TAKEN = 2 * ENTRIES;
/** How far each coefficient lies past the one before the entry, in units of `PLACE`. */
export const FIRST_STEP = 3 * ENTRIES;
export const SECOND_STEP = 4 * ENTRIES;
export const FIRST_VALUE = 5 * ENTRIES;
export const SECOND_VALUE = 6 * ENTRIES;
export const ENDS_BLOCK = 7 * ENTRIES;

/** For a DC table, a difference in 16 bits. It has `BITS_TAKEN` too, which are 0 if it does not fit. */
export const DC_VALUES = 3 * ENTRIES;

// For each length of code: the first 16 bits that are past its codes, and what takes a code to its place in `SYMBOLS`.
const LIMITS = 8 * ENTRIES;
const OFFSETS = LIMITS + 17 * 4;
const SYMBOLS = OFFSETS + 17 * 4;
const TABLE_BYTES = SYMBOLS + 256;

/** A coefficient's place in the zigzag order counts in fours, so that it indexes a table of words as it is. */
export const PLACE = 4;
/** A step that leaves the block, which sends the decoder to `nextSymbol`. */
const NO_SHORTCUT = 255;
export const SIXTEEN_ZEROS = 0xf0;

/** The symbol at the top of `bits` in the low byte, and the length of its code above that; or 0 if there is none. */
// @inline
export function nextSymbol(table: usize, bits: u64): u32 {
  const entry = table + <usize>(bits >> (64 - PEEK));
  let length: u32 = load<u8>(entry, CODE_LENGTH);
  if (length !== 0) return (length << 8) | load<u8>(entry, SYMBOL);
  const code = <u32>(bits >> 48);
  for (length = PEEK + 1; length <= 16; length++) {
    if (code >= load<u32>(table + length * 4, LIMITS)) continue;
    const index = (code >> (16 - length)) + load<u32>(table + length * 4, OFFSETS);
    return (length << 8) | load<u8>(table + index, SYMBOLS);
  }
  return 0;
}

/** The value in the top `size` bits, which is negative if the first of them is 0. No bits are a value of 0. */
// @inline
export function valueIn(bits: u64, size: u32): i32 {
  const magnitude = <i32>((bits >> 1) >> (63 - size));
  return magnitude + (<i32>(<i64>~bits >> 63) & (1 - (1 << size)));
}

function addShortcut(table: usize, index: u32): void {
  const entry = table + index;
  let taken: u32 = 0;
  let count = 0;
  let step: u32 = 0;
  let endsBlock = false;
  store<u8>(entry, PLACE, FIRST_STEP);
  store<u8>(entry, 0, FIRST_VALUE);
  store<u8>(entry, 0, SECOND_VALUE);
  while (true) {
    const next = table + ((index << taken) & (ENTRIES - 1));
    const length: u32 = load<u8>(next, CODE_LENGTH);
    const symbol: u32 = load<u8>(next, SYMBOL);
    const size = symbol & 15;
    if (length === 0 || taken + length + size > PEEK || size > 7) break;
    endsBlock = size === 0 && symbol !== SIXTEEN_ZEROS;
    if (count === 2 && !endsBlock) break;
    const value = valueIn((<u64>index) << (64 - PEEK + taken + length), size);
    taken += length + size;
    if (endsBlock) break;
    step += ((symbol >> 4) + 1) * PLACE;
    if (count++ === 0) {
      store<u8>(entry, step, FIRST_STEP);
      store<i8>(entry, value, FIRST_VALUE);
    } else store<i8>(entry, value, SECOND_VALUE);
  }
  store<u8>(entry, taken, BITS_TAKEN);
  // A coefficient that is absent is a 0 in the first one's place, or in the next place, which is still empty.
  store<u8>(entry, taken === 0 ? NO_SHORTCUT : max<u32>(step, PLACE), SECOND_STEP);
  store<bool>(entry, endsBlock, ENDS_BLOCK);
}

function addDcShortcut(table: usize, index: u32): void {
  const length: u32 = load<u8>(table + index, CODE_LENGTH);
  const size: u32 = load<u8>(table + index, SYMBOL);
  store<u8>(table + index, length === 0 || length + size > PEEK ? 0 : length + size, BITS_TAKEN);
  store<i16>(table + 2 * index, valueIn((<u64>index) << (64 - PEEK + length), size), DC_VALUES);
}

/** Makes a table from the 16 counts and the symbols of a DHT segment. Gives 0 if they are no Huffman code. */
export function makeTable(definition: usize, isAc: bool): usize {
  const table = allocate(TABLE_BYTES);
  memory.fill(table + CODE_LENGTH, 0, ENTRIES);
  let code: u32 = 0;
  let index: u32 = 0;
  for (let length: u32 = 1; length <= 16; length++, code <<= 1) {
    const end = index + load<u8>(definition + length - 1);
    if (end > 256 || code + end - index > (<u32>1) << length) return 0;
    store<u32>(table + length * 4, index - code, OFFSETS);
    for (; index < end; index++, code++) {
      const symbol = load<u8>(definition + index, 16);
      if (!isAc && symbol > 15) return 0;
      store<u8>(table + index, symbol, SYMBOLS);
      if (length > PEEK) continue;
      const spare = PEEK - length;
      memory.fill(table + CODE_LENGTH + (code << spare), <u8>length, 1 << spare);
      memory.fill(table + SYMBOL + (code << spare), symbol, 1 << spare);
    }
    store<u32>(table + length * 4, code << (16 - length), LIMITS);
  }
  for (let entry: u32 = 0; entry < ENTRIES; entry++) {
    if (isAc) addShortcut(table, entry);
    else addDcShortcut(table, entry);
  }
  return table;
}
