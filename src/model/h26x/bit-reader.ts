/** Reads the fields of an H.264 or HEVC header. It throws a `RangeError` where the bytes cannot be one. */
export class BitReader {
  readonly #data: Uint8Array;
  #next: number;
  #byte = 0;
  #bitsLeft = 0;

  constructor(data: Uint8Array, start: number) {
    this.#data = data;
    this.#next = start;
  }

  bits(count: number): number {
    let value = 0;
    for (let left = count; left > 0; left--) {
      if (this.#bitsLeft === 0) this.#load();
      value = value * 2 + ((this.#byte >> --this.#bitsLeft) & 1);
    }
    return value;
  }

  flag(): boolean {
    return this.bits(1) === 1;
  }

  /** A number in Exp-Golomb code: as many zeros as it has further bits, a one, and those bits. */
  unsigned(most = 2 ** 32): number {
    let zeros = 0;
    while (!this.flag()) zeros++;
    const value = 2 ** zeros - 1 + this.bits(zeros);
    if (value > most) throw new RangeError(`A header has ${value} where the most is ${most}`);
    return value;
  }

  signed(): number {
    const code = this.unsigned();
    return code % 2 ? (code + 1) / 2 : -code / 2;
  }

  /** Passes over numbers in Exp-Golomb code, signed or not. */
  skipNumbers(count: number): void {
    for (let left = count; left > 0; left--) this.unsigned();
  }

  #load(): void {
    const data = this.#data;
    // An encoder puts a 3 after two zeros, so that no start code appears inside a unit.
    if (data[this.#next] === 3 && data[this.#next - 1] === 0 && data[this.#next - 2] === 0) this.#next++;
    if (this.#next >= data.length) throw new RangeError('A header is cut short');
    this.#byte = data[this.#next++] as number;
    this.#bitsLeft = 8;
  }
}
