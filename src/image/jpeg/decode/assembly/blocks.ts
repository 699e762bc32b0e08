// From the bits of a scan to samples, block by block.
import {
  BITS_TAKEN,
  DC_VALUES,
  ENDS_BLOCK,
  FIRST_STEP,
  FIRST_VALUE,
  nextSymbol,
  PEEK,
  PLACE,
  SECOND_STEP,
  SECOND_VALUE,
  SIXTEEN_ZEROS,
  valueIn,
} from './huffman';
import { BAD_CODE, bitsAt, shortage } from './intervals';
import { type Block, type ScanState, UNWANTED, WHOLE } from './picture';
import { LAST_PLACE_BIT, OFFSET, SECOND_COEFFICIENT } from './places';
import { FRACTION_BITS, fillBlock, queue, queueBlock, toSamples } from './transform';

const SHRUNK_FRACTION_BITS = 5;
const SHRUNK_HALF: i16 = 16;
const SHRUNK_SAMPLES = memory.data(32 + 8, 16);

// @inline
function scaled(value: i32, place: usize): i32 {
  return (value * load<i32>(place) + 512) >> 10;
}

// @inline
function keep(value: i32, place: usize, coefficients: usize): void {
  store<i16>(coefficients + load<u32>(place, OFFSET), scaled(value, place));
}

/** Adds a coefficient to eight of the samples of a block that shrinks. The load comes first, as in `times`. */
// @inline
function plus(sums: v128, value: i32, place: usize, vector: usize): v128 {
  const amount = i16x8.splat(<i16>(value * load<i32>(place)));
  return i16x8.add(sums, i16x8.q15mulr_sat_s(v128.load(load<u32>(place, OFFSET) + vector * 16), amount));
}

/** Each row writes eight bytes, and the next block overwrites those that are too many. */
// @inline
function storeShrunk(block: Block): void {
  const width = block.component.blockWidth;
  const stride = block.stride;
  const end = SHRUNK_SAMPLES + width * block.component.blockHeight;
  let from = SHRUNK_SAMPLES;
  let to = block.to;
  do {
    store<u64>(to, load<u64>(from));
    from += width;
    to += stride;
  } while (from < end);
}

/** Decodes a block, and gives the position after it. A bad code gives its own position, inverted. */
// @inline
function decodeBlock(block: Block, position: u32, kind: i32): u32 {
  const isShrunk = kind !== UNWANTED && kind !== WHOLE;
  let bits = bitsAt(position);
  const dcIndex = <usize>(bits >> (64 - PEEK));
  let dcBits: u32 = load<u8>(block.dcTable + dcIndex, BITS_TAKEN);
  let dc: i32 = load<i16>(block.dcTable + 2 * dcIndex, DC_VALUES);
  if (dcBits === 0) {
    const symbol = nextSymbol(block.dcTable, bits);
    if (symbol === 0) return ~position;
    dc = valueIn(bits << (symbol >> 8), symbol & 15);
    dcBits = (symbol >> 8) + (symbol & 15);
  }
  bits <<= dcBits;
  position -= dcBits;
  dc += block.component.lastDc;
  block.component.lastDc = dc;

  const table = block.acTable;
  const coefficients = queue.next;
  let place = block.places;
  let a = i16x8.splat(0);
  if (kind === WHOLE) store<i16>(coefficients, scaled(dc, place) + (1 << (FRACTION_BITS - 1)));
  else if (isShrunk) a = plus(i16x8.splat(SHRUNK_HALF), dc, place, 0);
  let b = a;
  let c = a;
  let d = a;
  while (true) {
    // The lookup uses the bits that were left over, so that it need not wait for the next load.
    const entry = table + <usize>(bits >> (64 - PEEK));
    const second = place + load<u8>(entry, SECOND_STEP);
    // A block whose last place is filled has no code for its end, so a shortcut that far may have read into the next.
    if ((second & LAST_PLACE_BIT) === 0) {
      const taken: u32 = load<u8>(entry, BITS_TAKEN);
      bits = bitsAt(position) << taken;
      position -= taken;
      const first = place + load<u8>(entry, FIRST_STEP);
      place = second;
      if (kind === WHOLE) {
        keep(load<i8>(entry, SECOND_VALUE), second, coefficients);
        keep(load<i8>(entry, FIRST_VALUE), first, coefficients);
      } else if (isShrunk) {
        const one: i32 = load<i8>(entry, FIRST_VALUE);
        const other: i32 = load<i8>(entry, SECOND_VALUE);
        a = plus(plus(a, one, first, 0), other, second, 0);
        if (kind > 1) b = plus(plus(b, one, first, 1), other, second, 1);
        if (kind > 2) c = plus(plus(c, one, first, 2), other, second, 2);
        if (kind > 2) d = plus(plus(d, one, first, 3), other, second, 3);
      }
      if (load<u8>(entry, ENDS_BLOCK) === 0) continue;
      break;
    }
    bits = bitsAt(position);
    const symbol = nextSymbol(table, bits);
    const size = symbol & 15;
    if (symbol === 0) return ~position;
    position -= (symbol >> 8) + size;
    if (size === 0 && (symbol & 255) !== SIXTEEN_ZEROS) break;
    place += (((symbol >> 4) & 15) + 1) * PLACE;
    if ((place & LAST_PLACE_BIT) !== 0 && (place & (LAST_PLACE_BIT - 1)) !== 0) {
      if (size === 0) break;
      return ~position;
    }
    bits <<= symbol >> 8;
    const value = valueIn(bits, size);
    bits <<= size;
    if (kind === WHOLE) keep(value, place, coefficients);
    else if (isShrunk) {
      a = plus(a, value, place, 0);
      if (kind > 1) b = plus(b, value, place, 1);
      if (kind > 2) c = plus(c, value, place, 2);
      if (kind > 2) d = plus(d, value, place, 3);
    }
    if ((place & LAST_PLACE_BIT) !== 0) break;
  }

  if (kind === WHOLE) {
    const isFlat = place === block.places + PLACE && load<i16>(coefficients, SECOND_COEFFICIENT) === 0;
    if (isFlat) fillBlock(block.to, block.stride, load<i16>(coefficients));
    else queueBlock(block.to, block.stride);
  } else if (isShrunk) {
    v128.store(SHRUNK_SAMPLES, toSamples(a, b, SHRUNK_FRACTION_BITS));
    if (kind > 2) v128.store(SHRUNK_SAMPLES, toSamples(c, d, SHRUNK_FRACTION_BITS), 16);
    storeShrunk(block);
  }
  return position;
}

/** Decodes units of one interval that fit in the queue. `kinds` masks each block's kind. Gives a fault, or 0. */
export function decodeUnits(scan: ScanState, count: u32, kinds: i32): i32 {
  let position = scan.position;
  let at = scan.blocks;
  while (true) {
    const block = changetype<Block>(at);
    const kind = block.kind & kinds;
    if (kind === WHOLE) position = decodeBlock(block, position, WHOLE);
    else if (kind === 1) position = decodeBlock(block, position, 1);
    else if (kind === 2) position = decodeBlock(block, position, 2);
    else if (kind === UNWANTED) position = decodeBlock(block, position, UNWANTED);
    else position = decodeBlock(block, position, 4);
    block.to += block.step;
    if (<i32>position < <i32>scan.limit) break;
    at += offsetof<Block>();
    if (at < scan.blocksEnd) continue;
    at = scan.blocks;
    if (--count > 0) continue;
    scan.position = position;
    return 0;
  }
  // A bad code that reaches past the data says nothing about the data.
  return <i32>position < 0 && ~position >= scan.limit + 16 ? BAD_CODE : shortage(scan);
}
