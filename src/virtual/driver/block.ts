import type { Memory } from '../../sys/seam.js';

/** The memory of one plane of a simulated buffer. */
export class Block {
  #bytes = new Uint8Array();

  constructor(readonly length: number) {}

  /** Made on first use, and again if a user has transferred it away. */
  get bytes(): Uint8Array {
    if (this.#bytes.length !== this.length) this.#bytes = new Uint8Array(this.length);
    return this.#bytes;
  }

  asMemory(address: bigint, release: () => void): Memory {
    const lend = (start: number, length: number): Uint8Array => this.bytes.subarray(start, start + length);
    return {
      address,
      length: this.length,
      lend,
      copyTo: (target, start) => target.set(lend(start, target.length)),
      copyFrom: (source) => this.bytes.set(source),
      release,
    };
  }
}
