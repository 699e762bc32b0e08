// From the bits of a scan to samples, block by block.
import {
  BITS_TAKEN,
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
import { BAD_CODE, bitsAt, shortage, startInterval } from './intervals';
import type { Block, Component, Scan } from './picture';
import { COEFFICIENTS, FRACTION_BITS, fillBlock, toSamples, transformBlock } from './transform';

const LAST_PLACE: u32 = 63 * PLACE;

/** For each place in the zigzag order, the offset of its coefficient in `COEFFICIENTS`. */
const OFFSETS = memory.data<u32>([
  0, 16, 2, 4, 18, 32, 48, 34, 20, 6, 8, 22, 36, 50, 64, 80, 66, 52, 38, 24, 10, 12, 26, 40, 54, 68, 82, 96, 112, 98,
  84, 70, 56, 42, 28, 14, 30, 44, 58, 72, 86, 100, 114, 116, 102, 88, 74, 60, 46, 62, 76, 90, 104, 118, 120, 106, 92,
  78, 94, 108, 122, 124, 110, 126,
]);

// What becomes of a block. One that shrinks needs no transform: each coefficient is added to its few samples as it is
// read, and the kind is then the number of vectors that those take.
const UNWANTED = 0;
const WHOLE = 8;

const SHRUNK_FRACTION_BITS = 5;
const SHRUNK_HALF: i16 = 16;
const SHRUNK_SAMPLES = memory.data(32 + 8, 16);

// @inline
function scaled(value: i32, factors: usize, place: u32): i32 {
  return (value * load<i32>(factors + place) + 512) >> 10;
}

// @inline
function keep(value: i32, factors: usize, place: u32): void {
  store<i16>(load<u32>(place, OFFSETS), scaled(value, factors, place), COEFFICIENTS);
}

// @inline
function amountOf(value: i32, factors: usize, place: u32): v128 {
  return i16x8.splat(<i16>(value * load<i32>(factors + place)));
}

// @inline
function plus(sums: v128, amount: v128, basis: usize, place: u32, vector: usize): v128 {
  return i16x8.add(sums, i16x8.q15mulr_sat_s(amount, v128.load(basis + place * 16 + vector * 16)));
}

/** Each row writes eight bytes, and the next block overwrites those that are too many. */
// @inline
function storeShrunk(component: Component, to: usize): void {
  const end = SHRUNK_SAMPLES + component.blockWidth * component.blockHeight;
  for (let from = SHRUNK_SAMPLES; from < end; from += component.blockWidth, to += component.stride) {
    store<u64>(to, load<u64>(from));
  }
}

/** Decodes a block to `to`, and gives the position after it. A bad code gives its own position, inverted. */
// @inline
function decodeBlock(block: Block, position: u32, to: usize, kind: i32): u32 {
  const component = block.component;
  const factors = component.factors;
  const basis = component.basis;
  const table = block.acTable;
  const isShrunk = kind !== UNWANTED && kind !== WHOLE;

  let bits = bitsAt(position);
  const dcSymbol = nextSymbol(block.dcTable, bits);
  if (dcSymbol === 0) return ~position;
  bits <<= dcSymbol >> 8;
  const dc = component.lastDc + valueIn(bits, dcSymbol & 15);
  component.lastDc = dc;
  bits <<= dcSymbol & 15;
  position -= (dcSymbol >> 8) + (dcSymbol & 15);

  let a = i16x8.splat(0);
  if (isShrunk) a = plus(i16x8.splat(SHRUNK_HALF), amountOf(dc, factors, 0), basis, 0, 0);
  let b = a;
  let c = a;
  let d = a;
  let place: u32 = 0;
  while (true) {
    // The lookup uses the bits that were left over, so that it need not wait for the load.
    const entry = table + <usize>(bits >> (64 - PEEK));
    bits = bitsAt(position);
    let second = place + load<u8>(entry, SECOND_STEP);
    let first = place + load<u8>(entry, FIRST_STEP);
    let firstValue: i32 = load<i8>(entry, FIRST_VALUE);
    let secondValue: i32 = load<i8>(entry, SECOND_VALUE);
    let taken: u32 = load<u8>(entry, BITS_TAKEN);
    let endsBlock: u32 = load<u8>(entry, ENDS_BLOCK);
    // A block whose last place is filled has no code for its end, so the shortcut may have read into the next.
    if (second >= LAST_PLACE) {
      const symbol = nextSymbol(table, bits);
      const size = symbol & 15;
      const isEnd = size === 0 && (symbol & 255) !== SIXTEEN_ZEROS;
      first = place + (isEnd ? PLACE : (((symbol >> 4) & 15) + 1) * PLACE);
      if (symbol === 0 || (first > LAST_PLACE && size > 0)) return ~position;
      first = min(first, LAST_PLACE);
      second = first;
      firstValue = valueIn(bits << (symbol >> 8), size);
      secondValue = 0;
      taken = (symbol >> 8) + size;
      endsBlock = <u32>(isEnd || first === LAST_PLACE);
    }
    bits <<= taken;
    position -= taken;
    place = second;
    if (kind === WHOLE) {
      keep(secondValue, factors, second);
      keep(firstValue, factors, first);
    } else if (isShrunk) {
      const one = amountOf(firstValue, factors, first);
      const other = amountOf(secondValue, factors, second);
      a = plus(plus(a, one, basis, first, 0), other, basis, second, 0);
      if (kind > 1) b = plus(plus(b, one, basis, first, 1), other, basis, second, 1);
      if (kind > 2) c = plus(plus(c, one, basis, first, 2), other, basis, second, 2);
      if (kind > 2) d = plus(plus(d, one, basis, first, 3), other, basis, second, 3);
    }
    if (endsBlock) break;
  }

  if (kind === WHOLE) {
    const level = scaled(dc, factors, 0) + (1 << (FRACTION_BITS - 1));
    if (place === PLACE && load<i16>(load<u32>(PLACE, OFFSETS), COEFFICIENTS) === 0) {
      fillBlock(to, component.stride, level);
    } else {
      store<i16>(COEFFICIENTS, level);
      transformBlock(to, component.stride);
    }
  } else if (isShrunk) {
    v128.store(SHRUNK_SAMPLES, toSamples(a, b, SHRUNK_FRACTION_BITS));
    if (kind > 2) v128.store(SHRUNK_SAMPLES, toSamples(c, d, SHRUNK_FRACTION_BITS), 16);
    storeShrunk(component, to);
  }
  return position;
}

/** Decodes a row of units, whose blocks know their rows of samples. Gives a fault, or 0. */
export function decodeUnits(scan: Scan, isWanted: bool): i32 {
  for (let unit: u32 = 0; unit < scan.unitsAcross; unit++) {
    const fault = scan.unitsLeft === 0 ? startInterval(scan) : 0;
    if (fault !== 0) return fault;
    scan.unitsLeft--;
    let position = scan.position;
    for (let at = scan.blocks; at < scan.blocksEnd; at += offsetof<Block>()) {
      const block = changetype<Block>(at);
      const component = block.component;
      const left = unit * block.step + block.left;
      const to = block.row + left;
      const samples = component.blockWidth * component.blockHeight;
      if (!isWanted || left - component.left >= component.span) position = decodeBlock(block, position, to, UNWANTED);
      else if (samples === 64) position = decodeBlock(block, position, to, WHOLE);
      else if (samples === 32) position = decodeBlock(block, position, to, 4);
      else if (samples === 16) position = decodeBlock(block, position, to, 2);
      else position = decodeBlock(block, position, to, 1);
      if (<i32>position >= 0) continue;
      memory.fill(COEFFICIENTS, 0, 128);
      // A code that reaches past the data says nothing about the data.
      return ~position < scan.limit + 16 ? shortage(scan) : BAD_CODE;
    }
    if (position < scan.limit) return shortage(scan);
    scan.position = position;
  }
  return 0;
}
