// Decodes as far as each row of pixels needs, and paints it.
import { decodeUnits } from './blocks';
import { paintGrey, paintRgb, paintYcc } from './colour';
import { type Block, CONTEXT, componentAt, picture, type Scan, scanAt } from './picture';
import { samplesOf } from './upsample';

/** Decodes a scan's share of the picture's next row of units. */
function advance(scan: Scan, isWanted: bool): i32 {
  for (let row: u32 = 0; row < scan.rowsAtOnce && picture.decoded * scan.rowsAtOnce + row < scan.unitsDown; row++) {
    for (let at = scan.blocks; at < scan.blocksEnd; at += offsetof<Block>()) {
      const block = changetype<Block>(at);
      const component = block.component;
      block.row = component.row(picture.decoded * component.unitHeight + row * component.blockHeight + block.top);
    }
    const fault = decodeUnits(scan, isWanted);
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
