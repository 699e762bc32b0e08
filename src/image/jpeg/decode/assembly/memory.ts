// Memory is handed out in order: first for what a header describes, and then afresh for the data of each frame.

/** Room on both sides of each piece, for kernels that read and write whole vectors. */
export const MARGIN = 64;
const PAGE_BITS = 16;

let next: usize = 0;

/** Takes back all that was handed out from an address on. 0 stands for everything. */
export function releaseFrom(address: usize): void {
  next = address === 0 ? __heap_base : address;
}

/** Its contents are whatever an earlier picture left. It may replace the memory's buffer. */
export function allocate(size: usize): usize {
  const start = (next + MARGIN + 15) & ~15;
  next = start + size + MARGIN;
  const missing = <i32>(next >> PAGE_BITS) + 1 - memory.size();
  if (missing > 0 && memory.grow(missing) < 0) unreachable();
  return start;
}
