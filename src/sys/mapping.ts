import { isMainThread } from 'node:worker_threads';
import { isForced } from './environment.js';
import { checked, koffi, native } from './libc.js';
import type { Memory } from './seam.js';
import { atWorkerExit } from './worker-exit.js';

// Always writable: a write through a view of read-only memory would be a segfault.
const PROT_READ_WRITE = 0x3;
const MAP_SHARED = 0x1;
const MAP_PRIVATE_ANONYMOUS = 0x22;
const MAP_FIXED = 0x10;
const MAP_FIXED_NOREPLACE = 0x100000;
const MIN_PAGE = 4096;
const MREMAP_MAYMOVE_FIXED = 0x3;
/** The largest page of any supported kernel. */
const MIN_RANGE = 1 << 16;

/** What to map: part of a descriptor, or without one, fresh zeroed pages. */
export interface Backing {
  readonly length: number;
  readonly fd?: number;
  readonly offset?: number;
  readonly path: string;
}

function checkedAddress(result: number | bigint, syscall: string, path: string): bigint {
  const address = BigInt(result);
  // Failure is all bits set, and no page starts at an odd address.
  if (address & 1n) checked(-koffi().errno(), syscall, path);
  return address;
}

function mmap({ length, fd, offset = 0, path }: Backing, at = 0n): bigint {
  const flags = (fd === undefined ? MAP_PRIVATE_ANONYMOUS : MAP_SHARED) | (at ? MAP_FIXED : 0);
  return checkedAddress(native('mmap64')(at, length, PROT_READ_WRITE, flags, fd ?? -1, offset), 'mmap', path);
}

interface Mapping {
  readonly address: bigint;
  unmap(): void;
}

function mapPrivately(backing: Backing): Mapping {
  const address = mmap(backing);
  return { address, unmap: () => native('munmap')(address, backing.length) };
}

/**
 * A preloaded library that tracks `mmap` and `munmap` never sees `mremap`, and would think the buffer mapped for good.
 * So the range that was vacated is unmapped too, once it is claimed: another thread may have been given it meanwhile.
 */
function unmapVacated(address: bigint, length: number): void {
  const flags = MAP_PRIVATE_ANONYMOUS | MAP_FIXED_NOREPLACE;
  const claimed = BigInt(native('mmap64')(address, length, PROT_READ_WRITE, flags, -1, 0));
  if (!(claimed & 1n)) native('munmap')(claimed, length);
}

/** Address ranges that users may still hold views of, by size. They hold no memory, and are used again. */
const spareRanges = new Map<number, bigint[]>();

/**
 * A view cannot be taken back, so its addresses stay mapped for good. The buffer is moved into a range of ours, and
 * in the end zero pages replace it, which frees it and leaves old views harmless.
 */
function mapForLending(backing: Backing): Mapping {
  const { length, path } = backing;
  const size = Math.max(MIN_RANGE, 2 ** Math.ceil(Math.log2(length)));
  const spare = spareRanges.get(size) ?? [];
  spareRanges.set(size, spare);
  const address = spare.pop() ?? mmap({ length: size, path });
  const unmap = (): void => {
    mmap({ length: size, path }, address);
    spare.push(address);
  };
  let fresh: Mapping | undefined;
  try {
    // Mapping straight onto the range would leave a hole in it if the driver refused.
    fresh = mapPrivately(backing);
    const moved = native('mremap')(fresh.address, length, length, MREMAP_MAYMOVE_FIXED, 'uintptr_t', address);
    checkedAddress(moved, 'mremap', path);
  } catch (error) {
    fresh?.unmap();
    unmap();
    throw error;
  }
  unmapVacated(fresh.address, length);
  return { address, unmap };
}

type Access = Pick<Memory, 'lend' | 'copyTo' | 'copyFrom'>;

function accessByView(address: bigint, size: number): Access {
  let whole = new Uint8Array(koffi().view(address, size));
  const lend = (start: number, length: number): Uint8Array => {
    // A user can detach the buffer, which empties every view of it.
    if (whole.length === 0) whole = new Uint8Array(koffi().view(address, size));
    return whole.subarray(start, start + length);
  };
  return {
    lend,
    copyTo: (target, start) => target.set(lend(start, target.length)),
    copyFrom: (source) => lend(0, size).set(source),
  };
}

const byteLengthOf = Reflect.getOwnPropertyDescriptor(Object.getPrototypeOf(Uint8Array.prototype), 'byteLength')
  ?.get as (this: Uint8Array) => number;

function accessByCopy(address: bigint, size: number): Access {
  return {
    copyTo: (target, start) => native('memcpy')(target, address + BigInt(start), Math.min(target.length, size - start)),
    // A user's array may have a `length` that lies.
    copyFrom: (source) => native('memcpy')(address, source, Math.min(byteLengthOf.call(source), size)),
  };
}

/**
 * Maps memory. Electron aborts on a view of memory that V8 does not own, and koffi aborts if a worker is terminated as
 * it makes one, so in both every access is a copy.
 */
export function mapMemory(backing: Backing, lent: boolean): Memory {
  const hasViews = isMainThread && !process.versions.electron && !isForced('NO_VIEWS');
  // No driver gives an offset inside a page. It is a preloaded library's own memory, which it goes on writing to in place.
  const lends = lent && hasViews && (backing.offset ?? 0) % MIN_PAGE === 0;
  const { address, unmap } = lends ? mapForLending(backing) : mapPrivately(backing);
  const callOff = atWorkerExit(unmap);
  let access: Access | undefined;
  let isReleased = false;
  const mapped = (): Access => {
    if (isReleased) throw new Error('A buffer was used after it was unmapped');
    access ??= (hasViews ? accessByView : accessByCopy)(address, backing.length);
    return access;
  };
  return {
    address,
    length: backing.length,
    lend: lends ? (start, length) => mapped().lend?.(start, length) as Uint8Array : undefined,
    copyTo: (target, start) => mapped().copyTo(target, start),
    copyFrom: (source) => mapped().copyFrom(source),
    release() {
      if (isReleased) return;
      isReleased = true;
      callOff();
      unmap();
    },
  };
}
