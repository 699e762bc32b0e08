// Fills the tables of the encoder's kernels. ./assembly/jpeg-scan.ts says what each holds, and has the same offsets.
import { type ComponentKind, coderOf, LONGEST_RUN, stepsAt, zigzagOrder } from '../jpeg/encode-tables.js';
import { AT, type Kernels } from './kernels.js';

const PLACES = AT.encoderTables;
const ZIGZAG_BITS = AT.encoderTables + 0x400;
const DC_CODES = 0x3000;
const AC_CODES = 0x15000;
const componentAt = (kind: ComponentKind): number => AT.encoderTables + 0x5000 + kind * 0x25000;

/** The kernels store a block column after column. */
const transposed = (index: number): number => (index % 8) * 8 + (index >> 3);

function fillZigzag({ bytes, integers }: Kernels): void {
  for (const [place, index] of zigzagOrder().map(transposed).entries()) {
    bytes[PLACES + place] = index * 2;
    // The kernels look up the set of coefficients that are 0. DC is in no mask.
    for (let zeros = 0; zeros < 256 && place > 0; zeros++) {
      const at = ZIGZAG_BITS / 4 + ((index >> 3) * 256 + zeros) * 2 + (place >> 5);
      if (!((zeros >> (index % 8)) & 1)) integers[at] = (integers[at] as number) | (1 << place);
    }
  }
}

function fillCodes({ integers }: Kernels, kind: ComponentKind): void {
  const [dc, ac] = [coderOf('dc', kind), coderOf('ac', kind)];
  const [dcAt, acAt] = [(componentAt(kind) + DC_CODES) / 4, (componentAt(kind) + AC_CODES) / 4];
  for (let value = -2047; value <= 2047; value++) integers[dcAt + value] = dc(value, 0);
  for (let value = -1023; value <= 1023; value++) {
    for (let run = 0; run <= LONGEST_RUN; run++) integers[acAt + value * 16 + run] = ac(value, run);
  }
}

/** What one pass of the kernels' transform makes of a coefficient of 1, at each frequency. */
const gainAt = (frequency: number): number =>
  2 / Math.cos(((frequency === 0 ? 4 : Math.min(frequency, 8 - frequency)) * Math.PI) / 16);

/** A divisor undoes the 2 fractional bits of the samples and the gain of both passes, so it is always above 16. */
function fillFactors({ bytes }: Kernels, kind: ComponentKind, quality: number): void {
  const factors = new Int16Array(bytes.buffer, componentAt(kind), 64);
  for (const [index, step] of stepsAt(quality, kind).entries()) {
    const divisor = 4 * step * gainAt(index % 8) * gainAt(index >> 3);
    factors[transposed(index)] = Math.round((16 * 2 ** 15) / divisor);
  }
}

/** The quality that the tables are filled for. A thread has one set of kernels. */
let filledFor: number | undefined;

/** Readies the tables for a quality. */
export function fillTables(kernels: Kernels, quality: number): void {
  if (filledFor === undefined) fillZigzag(kernels);
  for (const kind of [0, 1] as const) {
    if (filledFor === undefined) fillCodes(kernels, kind);
    if (filledFor !== quality) fillFactors(kernels, kind, quality);
  }
  filledFor = quality;
}
