/** A pointer that was just written, and the field of an enclosing struct that tells the callee how far it reaches. */
export interface Extent {
  readonly countField: string;
  readonly capacity: number;
}

/**
 * The memory that one call's pointers lead to. Each block is a private copy, so the caller cannot detach, resize or
 * free it during the call; holding this object keeps every block alive and in place.
 */
export class Pointees {
  /** Written pointers whose count field has not been checked yet. */
  readonly extents: Extent[] = [];
  readonly #blocks = new Map<bigint, Uint8Array>();
  readonly #addresses = new WeakMap<object, bigint>();
  readonly #addressOf: (block: Uint8Array) => bigint;

  constructor(addressOf: (block: Uint8Array) => bigint) {
    this.#addressOf = addressOf;
  }

  get isEmpty(): boolean {
    return this.#blocks.size === 0;
  }

  at(address: bigint): Uint8Array | undefined {
    return this.#blocks.get(address);
  }

  /** Notes where a decoded value came from, so that encoding it again updates that block. */
  remember(value: object, address: bigint): void {
    this.#addresses.set(value, address);
  }

  /** The block of `size` bytes that stands for `value`. */
  place(value: object, size: number): { address: bigint; block: Uint8Array } {
    let address = this.#addresses.get(value);
    let block = address === undefined ? undefined : this.#blocks.get(address);
    if (address === undefined || block?.length !== size) {
      // An ArrayBuffer's bytes never move, unlike a small typed array's. An empty one would have no address.
      block = new Uint8Array(new ArrayBuffer(size || 1), 0, size);
      address = this.#addressOf(new Uint8Array(block.buffer));
      this.#blocks.set(address, block);
      this.remember(value, address);
    }
    return { address, block };
  }
}
