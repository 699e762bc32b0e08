// Memory that has been to a worker and back. New memory would cost the event loop a fault for each page.
//
// Large pieces are shared rather than transferred. V8 counts a buffer that comes back as newly allocated, and a few
// megabytes of that start a full collection, frame after frame.
import { types } from 'node:util';

const LEAST_SHARED = 2 ** 20;
/** The collector is in no hurry to free shared memory, so none is dropped while workers run, and its total is limited. */
const MOST_SHARED = 128 * 2 ** 20;
/** Of the pieces that are not shared: a frame and a result for each of a few cameras. */
const MOST_KEPT = 8;

interface Spares {
  readonly kept: ArrayBufferLike[];
  sharedBytes: number;
}

let held: Spares | undefined;
let released: WeakRef<Spares> | undefined;

function spares(): Spares {
  held ??= released?.deref() ?? { kept: [], sharedBytes: 0 };
  return held;
}

/** The pieces that a message must transfer. */
export const unshared = (memory: readonly (ArrayBufferLike | undefined)[]): ArrayBuffer[] =>
  memory.filter(types.isArrayBuffer);

function allocate(size: number): ArrayBufferLike {
  const isWorthSharing = size >= LEAST_SHARED && spares().sharedBytes + size <= MOST_SHARED;
  if (!isWorthSharing || typeof SharedArrayBuffer === 'undefined') return Buffer.allocUnsafeSlow(size).buffer;
  spares().sharedBytes += size;
  return new SharedArrayBuffer(size);
}

/** Sizes are rounded up, since the JPEG frames of one camera differ. Pages that are never touched cost nothing. */
export function borrow(length: number): ArrayBufferLike {
  const { kept } = spares();
  const size = 2 ** Math.ceil(Math.log2(length));
  const at = kept.findLastIndex(({ byteLength }) => byteLength === size);
  return at < 0 ? allocate(size) : (kept.splice(at, 1)[0] as ArrayBufferLike);
}

export function giveBack(memory: readonly (ArrayBufferLike | undefined)[]): void {
  const { kept } = spares();
  for (const buffer of memory) if (buffer) kept.push(buffer);
  for (const oldest of unshared(kept).slice(0, -MOST_KEPT)) kept.splice(kept.indexOf(oldest), 1);
}

/** Leaves the memory to the collector. Until that takes it, it can be borrowed again. */
export function releaseSpareMemory(): void {
  if (held) released = new WeakRef(held);
  held = undefined;
}
