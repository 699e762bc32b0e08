import type { Memory } from '../../sys/seam.js';

/** The memory of one plane of a simulated buffer. */
export class Block {
  #bytes = new Uint8Array();
  #isLent = false;

  constructor(readonly length: number) {}

  /** Made on first use, and again if a user has transferred it away. */
  get bytes(): Uint8Array {
    if (this.#bytes.length !== this.length) this.#bytes = new Uint8Array(this.length);
    return this.#bytes;
  }

  /** Wipes what a user may still have a view of. A real driver overwrites it at a moment that nobody can foresee. */
  spoil(): void {
    if (this.#isLent && this.#bytes.length > 0) this.#bytes.fill(0);
  }

  asMemory(address: bigint, release?: () => void): Memory {
    const view = (start: number, length: number): Uint8Array => this.bytes.subarray(start, start + length);
    return {
      address,
      length: this.length,
      lend: (start, length) => {
        this.#isLent = true;
        return view(start, length);
      },
      copyTo: (target, start) => target.set(view(start, target.length)),
      copyFrom: (source) => this.bytes.set(source),
      release: () => {
        this.spoil();
        release?.();
      },
    };
  }
}
