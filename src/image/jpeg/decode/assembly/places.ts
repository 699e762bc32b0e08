// A component's table of the 64 places in the zigzag order. A place is an address in it, so one register finds the
// coefficient's factor and where it goes, and tells whether the block is full.
import { PLACE } from './huffman';
import { allocate } from './memory';

/** The table is aligned so that this bit is first set in the last place, whose lower bits are 0. */
export const LAST_PLACE_BIT: usize = 256;
/** From a place to the offset of its coefficient in a block; or if the block shrinks, to the address of its basis. */
export const OFFSET = 256;
/** The offset in a block of the coefficient in the second place. */
export const SECOND_COEFFICIENT = 16;
const BASIS_BYTES = 64;

/** For each place in the zigzag order, the offset of its coefficient in a block, which is transposed. */
const ZIGZAG = memory.data<u8>([
  0, 16, 2, 4, 18, 32, 48, 34, 20, 6, 8, 22, 36, 50, 64, 80, 66, 52, 38, 24, 10, 12, 26, 40, 54, 68, 82, 96, 112, 98,
  84, 70, 56, 42, 28, 14, 30, 44, 58, 72, 86, 100, 114, 116, 102, 88, 74, 60, 46, 62, 76, 90, 104, 118, 120, 106, 92,
  78, 94, 108, 122, 124, 110, 126,
]);

/** Gives the first place of a new table. `factors` has a word for each; `basis` is 0 for a block that stays whole. */
export function makePlaces(factors: usize, basis: usize): usize {
  const alignment = 2 * LAST_PLACE_BIT;
  const first = ((allocate(3 * alignment) + alignment) & ~(alignment - 1)) + PLACE;
  memory.copy(first, factors, 64 * PLACE);
  for (let index: usize = 0; index < 64; index++) {
    store<u32>(
      first + index * PLACE,
      basis === 0 ? <usize>load<u8>(ZIGZAG + index) : basis + index * BASIS_BYTES,
      OFFSET,
    );
  }
  return first;
}
