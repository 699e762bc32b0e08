// Decodes as far as each row of pixels needs, and paints it.
import { decodeUnits } from './blocks';
import { paintGrey, paintRgb, paintYcc } from './colour';
import { startInterval } from './intervals';
import { type Block, CONTEXT, componentAt, picture, type ScanState, scanAt, UNWANTED } from './picture';
import { QUEUE_LENGTH, transformQueue } from './transform';
import { samplesOf } from './upsample';

const EVERY_KIND = -1;

/** Decodes units in runs that fit in an interval and in the queue. */
function decodeRuns(scan: ScanState, count: u32, kinds: i32): i32 {
  const longest = QUEUE_LENGTH / <u32>((scan.blocksEnd - scan.blocks) / offsetof<Block>());
  while (count > 0) {
    let fault = scan.unitsLeft === 0 ? startInterval(scan) : 0;
    const run = min(min(count, longest), scan.unitsLeft);
    if (fault === 0) fault = decodeUnits(scan, run, kinds);
    if (fault !== 0) return fault;
    transformQueue();
    scan.unitsLeft -= run;
    count -= run;
  }
  return 0;
}

/** Decodes a row of a scan's units, but makes samples only of those that the window needs. */
function decodeRow(scan: ScanState, isWanted: bool): i32 {
  const first = ((max(picture.left, CONTEXT) - CONTEXT) / picture.unitWidth) * scan.columnsAtOnce;
  const past = ((picture.left + picture.width + CONTEXT) / picture.unitWidth + 1) * scan.columnsAtOnce;
  const end = isWanted ? min(past, scan.unitsAcross) : first;
  let fault = decodeRuns(scan, first, UNWANTED);
  if (fault === 0) fault = decodeRuns(scan, end - first, EVERY_KIND);
  return fault === 0 ? decodeRuns(scan, scan.unitsAcross - end, UNWANTED) : fault;
}

/** Decodes a scan's share of the picture's next row of units. */
function advance(scan: ScanState, isWanted: bool): i32 {
  for (let row: u32 = 0; row < scan.rowsAtOnce && picture.decoded * scan.rowsAtOnce + row < scan.unitsDown; row++) {
    for (let at = scan.blocks; at < scan.blocksEnd; at += offsetof<Block>()) {
      const block = changetype<Block>(at);
      const component = block.component;
      const top = picture.decoded * component.unitHeight + row * component.blockHeight + block.top;
      block.to = component.row(top) + block.left;
    }
    const fault = decodeRow(scan, isWanted);
    if (fault !== 0) return fault;
  }
  return 0;
}

/** Decodes until `count` rows of units are done, but transforms none before the row `firstWanted`. */
function decodeUpTo(count: u32, firstWanted: u32): i32 {
  for (; picture.decoded < min(count, picture.unitsDown); picture.decoded++) {
    for (let index: u32 = 0; index < picture.scanCount; index++) {
      const fault = advance(scanAt(index), picture.decoded >= firstWanted);
      if (fault !== 0) return fault;
    }
  }
  return 0;
}

/** Writes `count` rows of the window from row `top` on, with no padding. Gives a fault, or 0. */
export function paintRows(top: u32, count: u32, to: usize, channels: usize): i32 {
  const width: usize = picture.width;
  const firstWanted = (max(picture.top, CONTEXT) - CONTEXT) / picture.unitHeight;
  for (let row = picture.top + top; count > 0; count--, row++, to += width * channels) {
    const fault = decodeUpTo((row + CONTEXT) / picture.unitHeight + 1, firstWanted);
    if (fault !== 0) return fault;
    const first = samplesOf(componentAt(0), row);
    if (picture.wantedComponents === 1) {
      paintGrey(first, to, width, channels);
      continue;
    }
    const second = samplesOf(componentAt(1), row);
    const third = samplesOf(componentAt(2), row);
    if (picture.isRgb) paintRgb(first, second, third, to, width, channels);
    else paintYcc(first, second, third, to, width, channels);
  }
  return 0;
}

/** Reads the rest of the data, so that a crop hides no fault. Gives a fault, or 0. */
export function finish(): i32 {
  return decodeUpTo(u32.MAX_VALUE, u32.MAX_VALUE);
}
