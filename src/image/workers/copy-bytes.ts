/** Deno's `fill` goes a byte at a time. */
const HAS_FAST_FILL = !('deno' in process.versions);

/**
 * Copies all of `from` to `at` in `to`, where either may be shared memory. With that, `set` takes from 2 to 15 times as
 * long as the memcpy that `Buffer.fill` uses.
 */
export function copyBytes(from: Uint8Array, to: Uint8Array, at = 0): void {
  if (HAS_FAST_FILL) Buffer.from(to.buffer, to.byteOffset + at, from.length).fill(from);
  else to.set(from, at);
}
