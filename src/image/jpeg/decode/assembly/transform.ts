// The inverse DCT of Arai, Agui and Nakajima, in 16-bit lanes. The factors of a component hold its scaling. Samples
// have 6 fractional bits, which leaves room for four times their range.
import { zipHighWords, zipLowWords } from '../../../vector/assembly/pixels';

export const FRACTION_BITS = 6;

/**
 * Blocks wait to be transformed together: the processor stalls if it loads a vector whose lanes it has only just
 * stored. Each has 64 coefficients, which are 0 until they are read, and then its address and its stride.
 */
export const QUEUE_LENGTH: u32 = 48;
const TO = 128;
const STRIDE = 132;
const QUEUED_BYTES = 144;
const QUEUE = memory.data(QUEUE_LENGTH * QUEUED_BYTES, 16);

@unmanaged
class Queue {
  /** The coefficients of the block that is being read. */
  next: usize;
}

export const queue = changetype<Queue>(memory.data(offsetof<Queue>(), 16));

/** Forgets any blocks that a fault left behind. */
export function emptyQueue(): void {
  memory.fill(QUEUE, 0, QUEUE_LENGTH * QUEUED_BYTES);
  queue.next = QUEUE;
}

// @inline
export function queueBlock(to: usize, stride: usize): void {
  const block = queue.next;
  store<usize>(block, to, TO);
  store<usize>(block, stride, STRIDE);
  queue.next = block + QUEUED_BYTES;
}

// V8 builds a constant vector afresh wherever it is used, and a load is cheaper. These are in 32768ths.
const ROOT_TWO_LESS_ONE = memory.data<i16>([13573, 13573, 13573, 13573, 13573, 13573, 13573, 13573], 16);
/** With c and s the cosine and the sine of π/8: 2s, 2(c - s) - 1 and 2(c + s) - 2. */
const TWICE_SINE = memory.data<i16>([25080, 25080, 25080, 25080, 25080, 25080, 25080, 25080], 16);
const DIFFERENCE = memory.data<i16>([2700, 2700, 2700, 2700, 2700, 2700, 2700, 2700], 16);
const SUM = memory.data<i16>([20091, 20091, 20091, 20091, 20091, 20091, 20091, 20091], 16);
const SIGN_BITS = memory.data<u32>([0x80808080, 0x80808080, 0x80808080, 0x80808080], 16);

/** The load comes first. Without AVX, V8's baseline compiler spoils the second operand if the first is a variable. */
// @inline
function times(values: v128, factor: usize): v128 {
  return i16x8.q15mulr_sat_s(v128.load(factor), values);
}

// @inline
function zipLowPairs(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 0, 4, 1, 5);
}

// @inline
function zipHighPairs(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 2, 6, 3, 7);
}

// @inline
function lowHalves(a: v128, b: v128): v128 {
  return v128.shuffle<u64>(a, b, 0, 2);
}

// @inline
function highHalves(a: v128, b: v128): v128 {
  return v128.shuffle<u64>(a, b, 1, 3);
}

/** Sixteen samples from 0 to 255, from values around 0 that have been rounded up by a half. */
// @inline
export function toSamples(a: v128, b: v128, fractionBits: i32): v128 {
  return v128.xor(
    i8x16.narrow_i16x8_s(i16x8.shr_s(a, fractionBits), i16x8.shr_s(b, fractionBits)),
    v128.load(SIGN_BITS),
  );
}

// @inline
function storeRows(to: usize, stride: usize, a: v128, b: v128): usize {
  const samples = toSamples(a, b, FRACTION_BITS);
  v128.store64_lane(to, samples, 0);
  v128.store64_lane(to + stride, samples, 1);
  return to + 2 * stride;
}

// @inline
function fillRows(to: usize, stride: usize, row: u64): usize {
  store<u64>(to, row);
  store<u64>(to + stride, row);
  return to + 2 * stride;
}

/** Writes a block that has no coefficient but the first. */
// @inline
export function fillBlock(to: usize, stride: usize, dc: i32): void {
  const row = <u64>min(max((dc >> FRACTION_BITS) + 128, 0), 255) * (u64.MAX_VALUE / 255);
  to = fillRows(fillRows(to, stride, row), stride, row);
  fillRows(fillRows(to, stride, row), stride, row);
}

// @inline
function take(row: usize): v128 {
  const values = v128.load(row);
  v128.store(row, i16x8.splat(0));
  return values;
}

/** Turns a block of the queue into eight rows of eight samples. */
// @inline
function transformBlock(block: usize): void {
  let v0 = take(block);
  let v1 = take(block + 16);
  let v2 = take(block + 32);
  let v3 = take(block + 48);
  let v4 = take(block + 64);
  let v5 = take(block + 80);
  let v6 = take(block + 96);
  let v7 = take(block + 112);
  // Along the rows, and then down the columns.
  for (let isLast = false; ; isLast = true) {
    const sum17 = i16x8.add(v1, v7);
    const sum53 = i16x8.add(v5, v3);
    const less17 = i16x8.sub(v1, v7);
    const less53 = i16x8.sub(v5, v3);
    const shared = times(i16x8.add(less17, less53), TWICE_SINE);
    const across = i16x8.sub(sum17, sum53);
    const odd0 = i16x8.add(sum17, sum53);
    const odd1 = i16x8.sub(i16x8.add(i16x8.add(less17, less17), times(less17, SUM)), i16x8.add(shared, odd0));
    const odd2 = i16x8.sub(i16x8.add(across, times(across, ROOT_TWO_LESS_ONE)), odd1);
    const odd3 = i16x8.sub(i16x8.add(i16x8.add(shared, less53), times(less53, DIFFERENCE)), odd2);

    const sum04 = i16x8.add(v0, v4);
    const less04 = i16x8.sub(v0, v4);
    const sum26 = i16x8.add(v2, v6);
    const turned = i16x8.sub(times(i16x8.sub(v2, v6), ROOT_TWO_LESS_ONE), i16x8.add(v6, v6));
    const even0 = i16x8.add(sum04, sum26);
    const even3 = i16x8.sub(sum04, sum26);
    const even1 = i16x8.add(less04, turned);
    const even2 = i16x8.sub(less04, turned);

    v0 = i16x8.add(even0, odd0);
    v7 = i16x8.sub(even0, odd0);
    v1 = i16x8.add(even1, odd1);
    v6 = i16x8.sub(even1, odd1);
    v2 = i16x8.add(even2, odd2);
    v5 = i16x8.sub(even2, odd2);
    v3 = i16x8.add(even3, odd3);
    v4 = i16x8.sub(even3, odd3);
    if (isLast) break;

    const low01 = zipLowWords(v0, v1);
    const high01 = zipHighWords(v0, v1);
    const low23 = zipLowWords(v2, v3);
    const high23 = zipHighWords(v2, v3);
    const low45 = zipLowWords(v4, v5);
    const high45 = zipHighWords(v4, v5);
    const low67 = zipLowWords(v6, v7);
    const high67 = zipHighWords(v6, v7);
    v0 = lowHalves(zipLowPairs(low01, low23), zipLowPairs(low45, low67));
    v1 = highHalves(zipLowPairs(low01, low23), zipLowPairs(low45, low67));
    v2 = lowHalves(zipHighPairs(low01, low23), zipHighPairs(low45, low67));
    v3 = highHalves(zipHighPairs(low01, low23), zipHighPairs(low45, low67));
    v4 = lowHalves(zipLowPairs(high01, high23), zipLowPairs(high45, high67));
    v5 = highHalves(zipLowPairs(high01, high23), zipLowPairs(high45, high67));
    v6 = lowHalves(zipHighPairs(high01, high23), zipHighPairs(high45, high67));
    v7 = highHalves(zipHighPairs(high01, high23), zipHighPairs(high45, high67));
  }
  const stride = load<usize>(block, STRIDE);
  let to = storeRows(load<usize>(block, TO), stride, v0, v1);
  to = storeRows(to, stride, v2, v3);
  to = storeRows(to, stride, v4, v5);
  storeRows(to, stride, v6, v7);
}

export function transformQueue(): void {
  for (let block = QUEUE, end = queue.next; block < end; block += QUEUED_BYTES) transformBlock(block);
  queue.next = QUEUE;
}
