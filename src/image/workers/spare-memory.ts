// Memory that has been to a worker and back. New memory would cost the event loop a fault for each page. It is held
// strongly: if the collector could take it, replacing it would start the next collection, frame after frame.

/** A frame and a result for each of a few cameras. */
const MOST_KEPT = 8;

const kept: ArrayBuffer[] = [];

/** Sizes are rounded up, since the JPEG frames of one camera differ. Pages that are never touched cost nothing. */
export function borrow(length: number): ArrayBuffer {
  const size = 2 ** Math.ceil(Math.log2(length));
  const at = kept.findIndex(({ byteLength }) => byteLength === size);
  return (at < 0 ? Buffer.allocUnsafeSlow(size).buffer : kept.splice(at, 1)[0]) as ArrayBuffer;
}

export function giveBack(memory: readonly (ArrayBuffer | undefined)[]): void {
  for (const buffer of memory) if (buffer && kept.push(buffer) > MOST_KEPT) kept.shift();
}

export function releaseSpareMemory(): void {
  kept.length = 0;
}
