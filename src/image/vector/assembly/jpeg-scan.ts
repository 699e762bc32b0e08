// Encodes a row of JPEG units: pixels to blocks, blocks to coefficients, and those to Huffman codes.
// ../jpeg-tables.ts fills the tables, and has the same offsets.
import { BLOCK_BYTES, GREY, loadUnit, widen } from './jpeg-blocks';
import { transformBlock } from './jpeg-transform';

/** For each place in zigzag order, where its coefficient lies in a block. */
const PLACES: usize = 0;
/** For each 8 coefficients of a block and each set of them, the bits of their places in zigzag order. */
const ZIGZAG_BITS: usize = 0x400;
/** The tables of luma, then those of chroma. */
const COMPONENTS: usize = 0x5000;
const COMPONENT_BYTES: usize = 0x25000;
/** In a component: the quantiser, the codes of a DC difference of 0, and those of an AC value of 0 after each run. */
const FACTORS: usize = 0;
const DC_CODES: usize = 0x3000;
const AC_CODES: usize = 0x15000;

/** Blocks are transformed and coded in batches that stay in the processor's first cache. */
const BATCH: usize = 48;
/** In the working memory: the pixels of the last unit, then the blocks, their masks, and the bits from the end down. */
const BLOCKS: usize = 0x800;
const MASKS: usize = BLOCKS + BATCH * BLOCK_BYTES;
const BITS_END: usize = 0x80000;

/** The bits that do not yet fill a byte. */
let pending: u64 = 0;
let pendingCount: u32 = 0;
/** The last DC coefficient of luma, Cb and Cr. */
let lastDcs = i32x4.splat(0);

export function startScan(): void {
  pending = 0;
  pendingCount = 0;
  lastDcs = i32x4.splat(0);
}

// @inline
function zigzagBits(block: usize, tables: usize, part: usize): u64 {
  const bytes = i8x16.narrow_i16x8_s(v128.load(block + part * 32), v128.load(block + part * 32, 16));
  const zeros = <usize>i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(0)));
  const table = tables + part * 0x1000;
  return load<u64>(table + (zeros & 255) * 8, ZIGZAG_BITS) | load<u64>(table + (zeros >> 8) * 8, ZIGZAG_BITS + 0x800);
}

/** Transforms `count` blocks. Each gets a mask of its AC coefficients that are not 0, in zigzag order. */
function transformBlocks(work: usize, count: usize, tables: usize, unitBlocks: usize): void {
  for (let index: usize = 0, part: usize = 0; index < count; index++, part = part + 1 === unitBlocks ? 0 : part + 1) {
    const block = work + BLOCKS + index * BLOCK_BYTES;
    transformBlock(block, tables + COMPONENTS + FACTORS + (part >> 2) * COMPONENT_BYTES);
    const upper = zigzagBits(block, tables, 0) | zigzagBits(block, tables, 1);
    store<u64>(work + index * 8, upper | zigzagBits(block, tables, 2) | zigzagBits(block, tables, 3), MASKS);
  }
}

/** Takes from each DC coefficient the last of its component. */
function subtractDcs(block: usize, count: usize, unitBlocks: usize): void {
  let luma = i32x4.extract_lane(lastDcs, 0);
  let cb = i32x4.extract_lane(lastDcs, 1);
  let cr = i32x4.extract_lane(lastDcs, 2);
  for (const end = block + count * BLOCK_BYTES; block < end; block += unitBlocks * BLOCK_BYTES) {
    luma = subtractDc(block, luma);
    if (unitBlocks === 1) continue;
    luma = subtractDc(
      block + 3 * BLOCK_BYTES,
      subtractDc(block + 2 * BLOCK_BYTES, subtractDc(block + BLOCK_BYTES, luma)),
    );
    cb = subtractDc(block + 4 * BLOCK_BYTES, cb);
    cr = subtractDc(block + 5 * BLOCK_BYTES, cr);
  }
  lastDcs = i32x4(luma, cb, cr, 0);
}

// @inline
function subtractDc(block: usize, last: i32): i32 {
  const dc = <i32>load<i16>(block);
  store<i16>(block, dc - last);
  return dc;
}

/**
 * Writes the codes of `count` blocks from `to` downward, since WebAssembly cannot store the high byte of a word first.
 * An entry of a table has the bits of a code and its value, above 6 bits that count them. Gives the new `to`.
 */
function codeBlocks(work: usize, count: usize, tables: usize, unitBlocks: usize, to: usize): usize {
  let bits = pending;
  let filled = pendingCount;
  for (let index: usize = 0, part: usize = 0; index < count; index++, part = part + 1 === unitBlocks ? 0 : part + 1) {
    const block = work + BLOCKS + index * BLOCK_BYTES;
    const codes = tables + COMPONENTS + (part >> 2) * COMPONENT_BYTES;
    const acCodes = codes + AC_CODES;
    let mask = load<u64>(work + index * 8, MASKS);
    let entry = load<u32>(codes + DC_CODES + <usize>load<i16>(block) * 4);
    let next: usize = 1;
    while (true) {
      bits = (bits << entry) | (entry >> 6);
      filled += entry & 63;
      store<u64>(to, bits << (0 - filled));
      to -= filled >> 3;
      filled &= 7;
      if (mask === 0) break;
      const place = <usize>ctz(mask);
      const run = place - next;
      if (run > 15) {
        entry = load<u32>(acCodes, 15 * 4);
        next += 16;
      } else {
        entry = load<u32>(acCodes + <usize>load<i16>(block + load<u8>(tables + place, PLACES)) * 64 + run * 4);
        next = place + 1;
        mask &= mask - 1;
      }
    }
    // The code that ends a block waits for the next store, for which it is short enough.
    entry = next < 64 ? load<u32>(acCodes) : 0;
    bits = (bits << entry) | (entry >> 6);
    filled += entry & 63;
  }
  pending = bits;
  pendingCount = filled;
  return to;
}

/** Copies the bytes from `top` down to `bottom` into their order, with a 0 after each 255. Gives their end. */
function stuff(top: usize, bottom: usize, to: usize): usize {
  while (top > bottom) {
    const bytes = i8x16.swizzle(v128.load(top - 16), i8x16(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0));
    v128.store(to, bytes);
    const left = min<usize>(16, top - bottom);
    const marks = i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(-1))) & ((1 << (<i32>left)) - 1);
    if (marks === 0) {
      top -= left;
      to += left;
    } else {
      const count = <usize>ctz(marks) + 1;
      store<u8>(to + count, 0);
      top -= count;
      to += count + 1;
    }
  }
  return to;
}

/** Makes a block of luma that lies outside the picture as cheap as can be: flat, and like the block before it. */
function blank(work: usize, index: usize): void {
  const block = work + BLOCKS + index * BLOCK_BYTES;
  store<i16>(block, load<i16>(block - BLOCK_BYTES));
  store<u64>(work + index * 8, 0, MASKS);
}

/**
 * Encodes one row of units, of at most 4,096 pixels of `size` bytes, and goes on with the scan at `to`. Gives the end
 * of what it wrote.
 */
export function encodeUnits(
  from: usize,
  stride: usize,
  width: usize,
  height: usize,
  size: usize,
  layout: i32,
  tables: usize,
  work: usize,
  to: usize,
): usize {
  const side: usize = layout === GREY ? 8 : 16;
  const unitBlocks: usize = layout === GREY ? 1 : 6;
  let bitsAt = work + BITS_END - 8;
  for (let x: usize = 0; x < width; ) {
    let count: usize = 0;
    for (; count < BATCH && x < width; count += unitBlocks, x += side) {
      const blocks = work + BLOCKS + count * BLOCK_BYTES;
      if (x + side <= width) loadUnit(from + x * size, stride, height - 1, size, blocks, layout);
      else {
        widen(from + x * size, stride, width - x, height, size, work);
        loadUnit(work, 16 * size, height - 1, size, blocks, layout);
      }
    }
    transformBlocks(work, count, tables, unitBlocks);
    if (layout !== GREY && (height <= 8 || x >= width + 8)) {
      for (let index: usize = 0; index < count; index++) {
        const part = index % 6;
        const isBeyond = (part & 1) === 1 && index + 6 >= count && x >= width + 8;
        if (part < 4 && (isBeyond || (part > 1 && height <= 8))) blank(work, index);
      }
    }
    subtractDcs(work + BLOCKS, count, unitBlocks);
    bitsAt = codeBlocks(work, count, tables, unitBlocks, bitsAt);
  }
  return stuff(work + BITS_END, bitsAt + 8, to);
}

/** Fills the last byte of the scan with ones. Gives the end of what it wrote. */
export function endScan(work: usize, to: usize): usize {
  store<u64>(work + 16, ((pending << 7) | 127) << (57 - pendingCount));
  return stuff(work + 24, work + 24 - ((pendingCount + 7) >> 3), to);
}
