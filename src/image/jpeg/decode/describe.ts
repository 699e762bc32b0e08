// Describes a picture to the decoder: its components, its tables and what is wanted of it.
import { blocksOf, type JpegLayout, type ScanMember, SINGLE } from '../../../model/jpeg/layout.js';
import type { Rectangle, Size } from '../../../model/size.js';
import { decodeMatrix } from '../../colour.js';
import { bandHeight } from '../../picture.js';
import type { PixelSize } from '../../pipeline/engine.js';
import { basisFor, writeFactors } from './factors.js';
import { damagedJpeg } from './faults.js';
import type { DecoderKernels } from './kernels.js';

/** Gives the address of a copy in the decoder's memory. */
export function copyIn(kernels: DecoderKernels, bytes: Uint8Array): number {
  const at = kernels.allocate(bytes.length);
  new Uint8Array(kernels.memory.buffer).set(bytes, at);
  return at;
}

/** A component with fewer samples than the picture shrinks less, so that it needs as little upsampling as can be. */
function samplesAlong(pixels: number, blocks: number, mostBlocks: number): number {
  return Math.min(8, 2 ** Math.floor(Math.log2((pixels * mostBlocks) / blocks)));
}

function addComponents(kernels: DecoderKernels, layout: JpegLayout, block: Size): void {
  const members = layout.scans.flatMap((scan) => scan.members);
  for (const [index, { across, down }] of layout.components.entries()) {
    const width = samplesAlong(block.width, across, layout.unit.across);
    const height = samplesAlong(block.height, down, layout.unit.down);
    const isWhole = width * height === 64;
    const basis = isWhole ? 0 : copyIn(kernels, new Uint8Array(basisFor({ width, height }).buffer));
    const factors = kernels.allocate(64 * 4);
    const { steps } = members.find((member) => member.index === index) as ScanMember;
    writeFactors(steps, isWhole, new Int32Array(kernels.memory.buffer, factors, 64));
    const columns = Math.ceil((layout.width * across * width) / (layout.unit.across * 8));
    const rows = Math.ceil((layout.height * down * height) / (layout.unit.down * 8));
    kernels.addComponent(factors, basis, width, height, across, down, columns, rows);
  }
}

function addScans(kernels: DecoderKernels, { scans, components }: JpegLayout): void {
  const made = new Map<Uint8Array, number>();
  const tableFor = (definition: Uint8Array, isAc: boolean): number => {
    const table = made.get(definition) ?? kernels.makeTable(copyIn(kernels, definition), isAc);
    if (table === 0) throw damagedJpeg({ fault: 'its Huffman table is malformed' });
    made.set(definition, table);
    return table;
  };
  for (const { members, interval, across, down } of scans) {
    const alone = members.length === 1 ? components[(members[0] as ScanMember).index] : undefined;
    kernels.addScan(interval, across, down, alone?.across ?? 1, alone?.down ?? 1);
    for (const member of members) {
      const [dcTable, acTable] = [tableFor(member.dcTable, false), tableFor(member.acTable, true)];
      kernels.addMember(member.index, dcTable, acTable, member.across, member.down);
    }
  }
}

/** JPEG is always BT.601, whatever encoding the driver names. */
function setLevels(kernels: DecoderKernels, fullRange: boolean): void {
  const { black, lumaGain, crToRed, crToGreen, cbToGreen, cbToBlue } = decodeMatrix({ encoding: '601', fullRange });
  const [gain = 0, ...chroma] = [lumaGain, crToRed, crToGreen, cbToGreen, cbToBlue / 2].map((each) =>
    Math.round(each * 128),
  );
  // The bias centres the levels on 0, rounds them, and makes the rounded gain exact for the middle one.
  kernels.setLevels(gain, Math.round(((128 - black) * lumaGain - 128 + 0.5 - gain) * 128), ...chroma);
}

/** What is wanted. Each block of luma becomes `block` pixels, and `window` is in the picture that those make. */
export interface Decoding {
  readonly block: Size;
  readonly window: Rectangle;
  readonly pixelSize: PixelSize;
  readonly fullRange: boolean;
}

/** Where the decoder paints a band, and where the memory for a frame's data starts. */
export interface Addresses {
  readonly band: number;
  readonly free: number;
}

const described = new WeakMap<DecoderKernels, Addresses & { readonly layout: JpegLayout; readonly key: string }>();

/** Readies the decoder for frames of a layout, unless that is what it last did. */
export function describe(kernels: DecoderKernels, layout: JpegLayout, decoding: Decoding): Addresses {
  const key = JSON.stringify(decoding);
  const last = described.get(kernels);
  if (last?.layout === layout && last.key === key) return last;
  described.delete(kernels);
  const { block, window, pixelSize, fullRange } = decoding;
  const { unit, isRgb, components } = layout;
  const units = blocksOf(layout, SINGLE);
  kernels.begin(unit.across * block.width, unit.down * block.height, units.across, units.down, isRgb);
  kernels.setWindow(window.left, window.top, window.width, pixelSize === 1 && !isRgb ? 1 : components.length);
  addComponents(kernels, layout, block);
  addScans(kernels, layout);
  setLevels(kernels, fullRange);
  const addresses = {
    band: kernels.allocate(bandHeight(window.width) * window.width * pixelSize),
    free: kernels.allocate(0),
  };
  described.set(kernels, { ...addresses, layout, key });
  return addresses;
}
