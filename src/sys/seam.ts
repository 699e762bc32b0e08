import type { Abi } from '../schema/abi.js';
import type { Pointees } from '../schema/pointees.js';
import type { DriverLock } from './driver-lock.js';

/** The ABI in use. A 32-bit process starts with 64-bit time, and has a fallback for kernels that do not know it. */
export interface AbiChoice {
  current: Abi;
  fallback?: Abi;
}

/** Where ioctls go. Both calls change `argument` in place and give 0 or an error number. */
export interface Port {
  readonly abi: AbiChoice;
  addressOf(block: Uint8Array): bigint;
  ioctlSync(request: number, argument: Uint8Array, pointees: Pointees): number;
  ioctl(request: number, argument: Uint8Array, pointees: Pointees): Promise<number>;
}

/** The memory of one plane of one buffer. Callers stay within `length`, and use nothing after `release`. */
export interface Memory {
  readonly address: bigint;
  readonly length: number;
  /** A view to hand to a user. Only memory that was asked for as lent has it, and only where the runtime allows. */
  lend?(start: number, length: number): Uint8Array;
  /** Fills `target` from `start` on. */
  copyTo(target: Uint8Array, start: number): void;
  copyFrom(source: Uint8Array): void;
  release(): void;
}

/** Tells when a descriptor may be ready. It calls back only between `wait` and `rest`, and never from inside them. */
export interface Watcher {
  /** Keeps the process alive until `rest`. */
  wait(): void;
  rest(): void;
  close(): void;
}

export type Interest = 'read' | 'write' | 'event';

/** Descriptors of shared buffers. */
export interface Dmabufs {
  map(fd: number, length: number, lent: boolean): Memory;
  /** Brackets reading by the CPU, so that its caches agree with the device. */
  sync(fd: number, edge: 'start' | 'end'): void;
  /** Takes charge of an exported descriptor, and gives the number to use and to close. */
  adopt(fd: number): number;
  close(fd: number): void;
}

/** An open device node: all that the layers above need from a kernel. A simulated driver implements it too. */
export interface Handle extends Port {
  readonly path: string;
  /** -1 where there is no descriptor. */
  readonly fd: number;
  readonly dmabufs?: Dmabufs;
  /** Only a real driver has locks. Set it, before anything is watched, to share the one of the whole device. */
  lock?: DriverLock;
  /** Maps a driver's buffer. Views of `lent` memory stay safe to touch for as long as the process lives. */
  map(offset: number, length: number, lent: boolean): Memory;
  /** Page-aligned memory for the driver to fill. */
  allocate(length: number, lent: boolean): Memory;
  /** Both give a count of bytes, or minus an error number. */
  read(target: Uint8Array): Promise<number>;
  readSync(target: Uint8Array): number;
  watch(interest: Interest, onReady: () => void): Watcher;
  /** Opens the same device once more. */
  reopen(): Promise<Handle>;
  /** Closes the file and opens it again under the same number, so that the driver forgets all about it. */
  renew?(): Promise<void>;
  close(): Promise<void>;
}
