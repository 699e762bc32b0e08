/** Reads the fields of an H.264 unit. Beyond its end, all bits are 0. */
export class BitReader {
  #at: number;
  #bitsLeft = 8;

  constructor(
    private readonly data: Uint8Array,
    start: number,
  ) {
    this.#at = start;
  }

  bits(count: number): number {
    let value = 0;
    for (let read = 0; read < count; read++) value = value * 2 + this.#bit();
    return value;
  }

  /** An unsigned Exp-Golomb code, which has as many zeros in front as it has bits after its first 1. */
  unsigned(): number {
    let zeros = 0;
    while (zeros < 32 && this.#bit() === 0) zeros++;
    return 2 ** zeros - 1 + this.bits(zeros);
  }

  signed(): number {
    const code = this.unsigned();
    return code % 2 === 1 ? (code + 1) / 2 : -code / 2;
  }

  #bit(): number {
    const { data } = this;
    if (this.#bitsLeft === 0) {
      const at = ++this.#at;
      // An encoder puts a 3 after two zeros, so that they cannot begin a start code.
      if (data[at] === 3 && data[at - 1] === 0 && data[at - 2] === 0) this.#at++;
      this.#bitsLeft = 8;
    }
    return ((data[this.#at] ?? 0) >> --this.#bitsLeft) & 1;
  }
}
