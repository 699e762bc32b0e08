// The compressed data of a JPEG file, in floating point and by the formulas of ITU-T T.81.
import { type Coder, type ComponentKind, coderOf, LONGEST_RUN, stepsAt, zigzagOrder } from '../jpeg/encode-tables.js';
import type { Drawing } from '../pipeline/draw.js';

/** What a component needs from one block to the next. */
interface Component {
  readonly steps: number[];
  readonly dc: Coder;
  readonly ac: Coder;
  lastDc: number;
}

class ScanWriter {
  readonly #order = zigzagOrder();
  /** For each frequency, its weight at each of 8 samples. */
  readonly #cosines = Float64Array.from({ length: 64 }, (_, at) =>
    at < 8 ? Math.sqrt(1 / 8) : Math.cos(((2 * (at % 8) + 1) * (at >> 3) * Math.PI) / 16) / 2,
  );
  readonly #halfway = new Float64Array(64);
  #bytes = new Uint8Array(4096);
  #length = 0;
  #bits = 0;
  #filled = 0;

  /** Writes a block of samples that are centred on 0, and leaves its coefficients in their place. */
  block(samples: Float64Array, component: Component): void {
    const { steps, dc, ac } = component;
    let alike = 1;
    while (alike < 64 && samples[alike] === samples[0]) alike++;
    // Most blocks of a test pattern are flat, and without a compiler the transform is slow.
    if (alike === 64) samples[0] = (samples[0] as number) * 8;
    else this.#transformRows(this.#transformRows(samples, this.#halfway), samples);
    const level = Math.round((samples[0] as number) / (steps[0] as number));
    this.#put(dc(level - component.lastDc, 0));
    component.lastDc = level;
    let run = alike === 64 ? 63 : 0;
    for (let place = run + 1; place < 64; place++) {
      const index = this.#order[place] as number;
      const value = Math.round((samples[index] as number) / (steps[index] as number));
      if (value === 0) run++;
      else {
        for (; run > LONGEST_RUN; run -= LONGEST_RUN + 1) this.#put(ac(0, LONGEST_RUN));
        this.#put(ac(value, run));
        run = 0;
      }
    }
    if (run > 0) this.#put(ac(0, 0));
  }

  /** Fills the last byte with ones, and gives all of them. */
  end(): Uint8Array {
    this.#put((127 << 6) | 7);
    return this.#bytes.subarray(0, this.#length);
  }

  /** Writes the transform of each row as a column. */
  #transformRows(from: Float64Array, to: Float64Array): Float64Array {
    const cosines = this.#cosines;
    for (let at = 0; at < 64; at++) {
      let sum = 0;
      for (let x = 0; x < 8; x++) sum += (from[(at % 8) * 8 + x] as number) * (cosines[(at & 56) + x] as number);
      to[at] = sum;
    }
    return to;
  }

  #put(entry: number): void {
    if (this.#length + 8 > this.#bytes.length) {
      const larger = new Uint8Array(this.#bytes.length * 2);
      larger.set(this.#bytes);
      this.#bytes = larger;
    }
    for (let bit = (entry & 63) + 5; bit >= 6; bit--) {
      this.#bits = (this.#bits << 1) | ((entry >>> bit) & 1);
      if (++this.#filled < 8) continue;
      this.#bytes[this.#length++] = this.#bits;
      if (this.#bits === 255) this.#bytes[this.#length++] = 0;
      this.#bits = this.#filled = 0;
    }
  }
}

/** Reads the luma of a block, and adds its chroma to a quarter of `cb` and `cr`. The last row and column repeat. */
function readBlock(drawing: Drawing, left: number, top: number, [luma, cb, cr]: Blocks): void {
  const { width, height, pixelSize, data } = drawing;
  const next = pixelSize === 1 ? 0 : 1;
  for (let y = top, to = 0; y < top + 8; y++) {
    const row = (y < height ? y : height - 1) * width;
    for (let x = left; x < left + 8; x++) {
      const at = (row + (x < width ? x : width - 1)) * pixelSize;
      const red = data[at] as number;
      const blue = data[at + 2 * next] as number;
      const level = 0.299 * red + 0.587 * (data[at + next] as number) + 0.114 * blue;
      const shared = (y & 14) * 4 + ((x & 15) >> 1);
      luma[to++] = level - 128;
      cb[shared] = (cb[shared] as number) + (blue - level) / (4 * 1.772);
      cr[shared] = (cr[shared] as number) + (red - level) / (4 * 1.402);
    }
  }
}

type Blocks = readonly [luma: Float64Array, cb: Float64Array, cr: Float64Array];

/** Encodes grey pixels as one component, and RGB or RGBA as three with 4:2:0 chroma. */
export function referenceScan(drawing: Drawing, quality: number): Uint8Array {
  const componentOf = (kind: ComponentKind): Component => ({
    steps: stepsAt(quality, kind),
    dc: coderOf('dc', kind),
    ac: coderOf('ac', kind),
    lastDc: 0,
  });
  const [luma, cb, cr] = [componentOf(0), componentOf(1), componentOf(1)];
  const blocks: Blocks = [new Float64Array(64), new Float64Array(64), new Float64Array(64)];
  const writer = new ScanWriter();
  const side = drawing.pixelSize === 1 ? 8 : 16;
  for (let top = 0; top < drawing.height; top += side) {
    for (let left = 0; left < drawing.width; left += side) {
      blocks[1].fill(0);
      blocks[2].fill(0);
      for (let part = 0; part < (side === 8 ? 1 : 4); part++) {
        readBlock(drawing, left + (part & 1) * 8, top + (part >> 1) * 8, blocks);
        writer.block(blocks[0], luma);
      }
      if (side === 8) continue;
      writer.block(blocks[1], cb);
      writer.block(blocks[2], cr);
    }
  }
  return writer.end();
}
