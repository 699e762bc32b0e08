// The compressed data of a JPEG file, in floating point and by the formulas of ITU-T T.81.
import { type Coder, type ComponentKind, coderOf, LONGEST_RUN, stepsAt, zigzagOrder } from '../jpeg/encode-tables.js';
import type { Drawing } from '../pipeline/draw.js';

/** The tables of a component, and the DC coefficient of the block that was written last. */
interface ComponentCoder {
  readonly steps: number[];
  readonly dc: Coder;
  readonly ac: Coder;
  lastDc: number;
}

/** A block as far as it is the same anywhere in a picture: its quantised DC coefficient, and the codes of the rest. */
interface CodedBlock {
  readonly component: ComponentCoder;
  readonly dc: number;
  readonly codes: number[];
}

type Samples = readonly [luma: Float64Array, cb: Float64Array, cr: Float64Array];

class BlockCoder {
  readonly #order = zigzagOrder();
  /** For each frequency, its weight at each of 8 samples. */
  readonly #cosines = Float64Array.from({ length: 64 }, (_, at) =>
    at < 8 ? Math.sqrt(1 / 8) : Math.cos(((2 * (at % 8) + 1) * (at >> 3) * Math.PI) / 16) / 2,
  );
  readonly #halfway = new Float64Array(64);

  /** Codes samples that are centred on 0, and leaves their coefficients in their place. */
  code(samples: Float64Array, component: ComponentCoder): CodedBlock {
    const { steps, ac } = component;
    this.#transformRows(samples, this.#halfway);
    this.#transformRows(this.#halfway, samples);
    const codes: number[] = [];
    let run = 0;
    for (let place = 1; place < 64; place++) {
      const index = this.#order[place] as number;
      const value = Math.round((samples[index] as number) / (steps[index] as number));
      if (value === 0) run++;
      else {
        for (; run > LONGEST_RUN; run -= LONGEST_RUN + 1) codes.push(ac(0, LONGEST_RUN));
        codes.push(ac(value, run));
        run = 0;
      }
    }
    if (run > 0) codes.push(ac(0, 0));
    return { component, dc: Math.round((samples[0] as number) / (steps[0] as number)), codes };
  }

  /** Writes the transform of each row as a column. */
  #transformRows(from: Float64Array, to: Float64Array): void {
    const cosines = this.#cosines;
    for (let at = 0; at < 64; at++) {
      let sum = 0;
      for (let x = 0; x < 8; x++) sum += (from[(at % 8) * 8 + x] as number) * (cosines[(at & 56) + x] as number);
      to[at] = sum;
    }
  }
}

class BitWriter {
  #bytes = new Uint8Array(4096);
  #length = 0;
  /** The bits that do not yet fill a byte. With a code they can be 33, which is too many for a shift. */
  #bits = 0;
  #filled = 0;

  /** Takes what a `Coder` gives. */
  put(entry: number): void {
    if (this.#length + 8 > this.#bytes.length) {
      const larger = new Uint8Array(this.#bytes.length * 2);
      larger.set(this.#bytes);
      this.#bytes = larger;
    }
    this.#bits = this.#bits * (1 << (entry & 63)) + (entry >>> 6);
    for (this.#filled += entry & 63; this.#filled >= 8; this.#filled -= 8) {
      const unit = 1 << (this.#filled - 8);
      const byte = Math.floor(this.#bits / unit);
      this.#bits %= unit;
      this.#bytes[this.#length++] = byte;
      if (byte === 255) this.#bytes[this.#length++] = 0;
    }
  }

  /** Fills the last byte with ones, and gives all of them. */
  end(): Uint8Array {
    this.put((127 << 6) | 7);
    return this.#bytes.subarray(0, this.#length);
  }
}

/** Reads the luma of a block, and adds its chroma to a quarter of `cb` and `cr`. The last row and column repeat. */
function readBlock(drawing: Drawing, left: number, top: number, [luma, cb, cr]: Samples): void {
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

/** Encodes grey pixels as one component, and RGB or RGBA as three with 4:2:0 chroma. */
export function referenceScan(drawing: Drawing, quality: number): Uint8Array {
  const componentOf = (kind: ComponentKind): ComponentCoder => ({
    steps: stepsAt(quality, kind),
    dc: coderOf('dc', kind),
    ac: coderOf('ac', kind),
    lastDc: 0,
  });
  const [luma, cb, cr] = [componentOf(0), componentOf(1), componentOf(1)];
  const samples: Samples = [new Float64Array(64), new Float64Array(64), new Float64Array(64)];
  const [coder, writer] = [new BlockCoder(), new BitWriter()];
  const { width, height, pixelSize, data } = drawing;
  const side = pixelSize === 1 ? 8 : 16;

  const codeRow = (top: number): CodedBlock[] => {
    const blocks: CodedBlock[] = [];
    for (let left = 0; left < width; left += side) {
      samples[1].fill(0);
      samples[2].fill(0);
      for (let part = 0; part < (side / 8) ** 2; part++) {
        readBlock(drawing, left + (part & 1) * 8, top + (part >> 1) * 8, samples);
        blocks.push(coder.code(samples[0], luma));
      }
      if (side > 8) blocks.push(coder.code(samples[1], cb), coder.code(samples[2], cr));
    }
    return blocks;
  };
  const bytesOf = (top: number): Uint8Array =>
    new Uint8Array(
      data.buffer,
      data.byteOffset + top * width * pixelSize,
      Math.min(side, height - top) * width * pixelSize,
    );

  let blocks: CodedBlock[] = [];
  for (let top = 0; top < height; top += side) {
    // Most rows of a test pattern repeat the one above, which keeps a virtual camera usable without a compiler.
    if (top === 0 || Buffer.compare(bytesOf(top), bytesOf(top - side)) !== 0) blocks = codeRow(top);
    for (const { component, dc, codes } of blocks) {
      writer.put(component.dc(dc - component.lastDc, 0));
      component.lastDc = dc;
      for (const code of codes) writer.put(code);
    }
  }
  return writer.end();
}
