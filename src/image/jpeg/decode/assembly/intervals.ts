// Readies the data between two markers. It loses its stuffed zeros and is stored backwards, so that a little-endian
// load gives the next 64 bits in order.
import type { Block, ScanState } from './picture';

// What can be wrong with the data. ../faults.ts has the words for each.
export const ENDS_EARLY = 1;
export const BAD_CODE = 2;
export const BAD_INTERVAL = 3;

const FIRST_RESTART = 0xd0;
const START_OF_IMAGE = 0xd8;
const END_OF_IMAGE = 0xd9;

/** At least 57 bits from a position on, at the top of the result. */
// @inline
export function bitsAt(position: u32): u64 {
  return load<u64>(position >> 3) << (<u64>(~position & 7));
}

/** The fault of a scan whose blocks need more data than its interval has. */
export function shortage(scan: ScanState): i32 {
  return scan.marker === END_OF_IMAGE || scan.marker === START_OF_IMAGE ? ENDS_EARLY : BAD_INTERVAL;
}

function unstuff(scan: ScanState): void {
  let from = scan.input;
  let to = scan.reversed;
  while (true) {
    const bytes = v128.load(from);
    const found = i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(-1)));
    v128.store(to - 16, i8x16.shuffle(bytes, bytes, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0));
    if (found === 0) {
      from += 16;
      to -= 16;
      continue;
    }
    from += ctz(found) + 1;
    to -= ctz(found);
    while (load<u8>(from) === 0xff) from++;
    scan.marker = load<u8>(from++);
    if (scan.marker !== 0) break;
    to--;
  }
  scan.input = from;
  scan.position = <u32>(scan.reversed - 8) * 8 + 7;
  scan.limit = scan.position - <u32>(scan.reversed - to) * 8;
}

/** Moves on to the next interval, past any spare bytes in the last. Gives a fault, or 0. */
export function startInterval(scan: ScanState): i32 {
  if (scan.restarts > 0 && scan.marker !== FIRST_RESTART + ((scan.restarts - 1) & 7)) return shortage(scan);
  scan.restarts++;
  scan.unitsLeft = scan.interval;
  for (let at = scan.blocks; at < scan.blocksEnd; at += offsetof<Block>()) changetype<Block>(at).component.lastDc = 0;
  unstuff(scan);
  return 0;
}
