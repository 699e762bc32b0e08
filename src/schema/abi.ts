/** A data model that structs can be laid out for. `-time64` is a 32-bit ABI with a 64-bit `time_t`. */
export type AbiName = 'x64' | 'arm64' | 'riscv64' | 'loong64' | 'ppc64' | 'arm' | 'arm-time64' | 'ia32' | 'ia32-time64';

/** All that tells one ABI from another here. Every one is little-endian. */
export interface Abi {
  /** Bytes in a `long` and in a pointer. */
  readonly longSize: 4 | 8;
  readonly timeSize: 4 | 8;
  readonly int64Align: 4 | 8;
  /** Where the direction sits in a request number, which leaves the bits below it, down to 16, for the size. */
  readonly directionShift: number;
  readonly directionBits: Readonly<Record<'none' | 'read' | 'write', number>>;
}

const lp64: Abi = {
  longSize: 8,
  timeSize: 8,
  int64Align: 8,
  directionShift: 30,
  directionBits: { none: 0, write: 1, read: 2 },
};

const abis: Readonly<Record<AbiName, Abi>> = {
  x64: lp64,
  arm64: lp64,
  riscv64: lp64,
  loong64: lp64,
  ppc64: { ...lp64, directionShift: 29, directionBits: { none: 1, read: 2, write: 4 } },
  arm: { ...lp64, longSize: 4, timeSize: 4 },
  'arm-time64': { ...lp64, longSize: 4 },
  ia32: { ...lp64, longSize: 4, timeSize: 4, int64Align: 4 },
  'ia32-time64': { ...lp64, longSize: 4, int64Align: 4 },
};

export function isAbiName(name: string): name is AbiName {
  return Object.hasOwn(abis, name);
}

export function abiNamed(name: AbiName): Abi {
  if (isAbiName(name)) return abis[name];
  throw new RangeError(`Unknown ABI ${JSON.stringify(name)}: choose one of ${Object.keys(abis).join(', ')}`);
}
