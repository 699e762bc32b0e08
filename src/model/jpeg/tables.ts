// The Huffman tables of ITU-T T.81, annex K, which Motion JPEG leaves out of its frames.
import { DHT, type TableId } from './markers.js';

const DC_SYMBOLS = Array.from({ length: 12 }, (_, size) => size);

/** An AC table lists its symbols with codes under 16 bits, then all the other pairs of run and size in order. */
function acSymbols(shortCodes: string): number[] {
  const first = [...Buffer.from(shortCodes, 'hex')];
  const pairs = Array.from({ length: 160 }, (_, index) => (Math.floor(index / 10) << 4) | ((index % 10) + 1));
  return [...first, ...pairs.filter((symbol) => !first.includes(symbol))];
}

/** Each is the number of codes of each length from 1 to 16, then the symbols. */
const TABLES: ReadonlyMap<TableId, () => number[]> = new Map([
  [0x00, () => [0, 1, 5, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, ...DC_SYMBOLS]],
  [
    0x10,
    () => [
      ...[0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125],
      ...acSymbols('01020300041105122131410613516107227114328191a1082342b1c11552d1f02433627282'),
    ],
  ],
  [0x01, () => [0, 3, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, ...DC_SYMBOLS]],
  [
    0x11,
    () => [
      ...[0, 2, 1, 2, 4, 4, 3, 4, 7, 5, 4, 4, 0, 1, 2, 119],
      ...acSymbols('000102031104052131061241510761711322328108144291a1b1c109233352f0156272d10a162434e125f1'),
    ],
  ],
]);

const segments = new Map<TableId, Uint8Array>();

/** The DHT segment that defines one of the four standard tables. */
export function standardTable(id: TableId): Uint8Array {
  const table = segments.has(id) ? undefined : TABLES.get(id)?.();
  if (table) segments.set(id, Uint8Array.of(0xff, DHT, 0, table.length + 3, id, ...table));
  return segments.get(id) as Uint8Array;
}
