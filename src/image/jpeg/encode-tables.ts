// What both encoders take from ITU-T T.81: the quantisation tables of annex K at a quality, and the codes of its
// Huffman tables.
import { standardTable } from '../../model/jpeg/tables.js';

/** 0 for luma and 1 for chroma, which is also the number of its tables in a file. */
export type ComponentKind = 0 | 1;

// biome-ignore format: a row of each table on a line
const STEPS_AT_50: readonly [number[], number[]] = [
  [
    16, 11, 10, 16, 24, 40, 51, 61,
    12, 12, 14, 19, 26, 58, 60, 55,
    14, 13, 16, 24, 40, 57, 69, 56,
    14, 17, 22, 29, 51, 87, 80, 62,
    18, 22, 37, 56, 68, 109, 103, 77,
    24, 35, 55, 64, 81, 104, 113, 92,
    49, 64, 78, 87, 103, 121, 120, 101,
    72, 92, 95, 98, 112, 100, 103, 99,
  ],
  [
    17, 18, 24, 47, 99, 99, 99, 99,
    18, 21, 26, 66, 99, 99, 99, 99,
    24, 26, 56, 99, 99, 99, 99, 99,
    47, 66, 99, 99, 99, 99, 99, 99,
    99, 99, 99, 99, 99, 99, 99, 99,
    99, 99, 99, 99, 99, 99, 99, 99,
    99, 99, 99, 99, 99, 99, 99, 99,
    99, 99, 99, 99, 99, 99, 99, 99,
  ],
];

/** For each place in zigzag order, the coefficient's index row by row. Each diagonal runs against the one before. */
export function zigzagOrder(): number[] {
  const order: number[] = [];
  for (let diagonal = 0; diagonal < 15; diagonal++) {
    for (let along = Math.max(0, diagonal - 7); along <= Math.min(7, diagonal); along++) {
      order.push(diagonal % 2 ? along * 8 + diagonal - along : (diagonal - along) * 8 + along);
    }
  }
  return order;
}

/** The quantiser's steps, row by row, on the scale of quality that libjpeg made common. Baseline JPEG ends at 255. */
export function stepsAt(quality: number, kind: ComponentKind): number[] {
  const percent = quality < 50 ? Math.floor(5000 / quality) : 200 - 2 * quality;
  return STEPS_AT_50[kind].map((step) => Math.max(1, Math.min(255, Math.round((step * percent) / 100))));
}

/** The run of zeros that, with a value of 0, stands for 16 of them. */
export const LONGEST_RUN = 15;

/**
 * Gives the bits that stand for a value after a run of zeros, shifted above 6 bits that count them. In an AC table, a
 * value of 0 after no run ends the block.
 */
export type Coder = (value: number, run: number) => number;

/** The coder of a standard table. */
export function coderOf(tableClass: 'dc' | 'ac', kind: ComponentKind): Coder {
  const table = standardTable((tableClass === 'ac' ? 0x10 : 0) | kind).subarray(5);
  const [codes, lengths] = [new Uint16Array(256), new Uint8Array(256)];
  for (let length = 1, code = 0, at = 16; length <= 16; length++, code <<= 1) {
    for (let count = table[length - 1] as number; count > 0; count--, at++) {
      codes[table[at] as number] = code++;
      lengths[table[at] as number] = length;
    }
  }
  return (value, run) => {
    const size = 32 - Math.clz32(Math.abs(value));
    const symbol = (run << 4) | size;
    const bits = ((codes[symbol] as number) << size) | ((value < 0 ? value - 1 : value) & ((1 << size) - 1));
    return (bits << 6) | ((lengths[symbol] as number) + size);
  };
}
