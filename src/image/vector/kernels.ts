// Loads the kernels of ./assembly. WebAssembly sees only its own memory, so bands of rows are copied in and out of it.
import { endianness } from 'node:os';
import { isForced } from '../../sys/environment.js';
import { KERNELS_BASE64 } from './kernels.generated.js';

const KIB = 1024;
const MIB = 1024 * KIB;
const PAGE = 64 * KIB;

/**
 * Where each thing lies in the memory, which never grows. A band with its margins has at most 8 rows of 65,535 pixels,
 * and at most 6 unless it is a mosaic. Pages that a picture does not reach are never touched, and cost nothing.
 */
export const AT = {
  pattern: 0,
  turnPattern: KIB,
  rowWeights: 2 * KIB,
  /** The planes of a band, end to end and without padding. */
  source: 4 * KIB,
  /** Two bands of samples between one kernel and the next. */
  luma: 2 * MIB,
  chroma: 3 * MIB,
  pixels: 4 * MIB,
  sums: 6.5 * MIB,
  firsts: 8 * MIB,
  starts: 8.5 * MIB,
  weightsAcross: 9 * MIB,
  weightsDown: 10 * MIB,
  scaledRow: 11 * MIB,
  /** Kept between pictures. The encoder also writes its result at `pixels`, and works at `sums`. */
  encoderTables: 11.5 * MIB,
  /** Rows that wait to be turned, and what is made of them. */
  gathered: 12 * MIB,
  turned: 14.5 * MIB,
  end: 15.5 * MIB,
} as const;

type Kernel = (...values: (number | boolean)[]) => number;
type KernelName =
  | 'addRows'
  | 'colourPacked'
  | 'colourPlanes'
  | 'demosaic'
  | 'encodeUnits'
  | 'endScan'
  | 'expand'
  | 'interleave'
  | 'mirror'
  | 'narrow'
  | 'packRows'
  | 'pick'
  | 'resampleRows'
  | 'scaleAcross'
  | 'setBlockChannels'
  | 'setBlockMatrix'
  | 'setMatrix'
  | 'startScan'
  | 'toFloatPlanes'
  | 'toFloats'
  | 'transpose'
  | 'weigh'
  | 'weighChroma';

/** The functions that ./assembly/index.ts exports, and three views of their memory. */
export interface Kernels extends Record<KernelName, Kernel> {
  readonly bytes: Uint8Array;
  readonly integers: Int32Array;
  readonly floats: Float32Array;
}

/** The little of it that is used here. TypeScript declares it only along with the DOM. */
declare const WebAssembly: {
  Memory: new (pages: { initial: number; maximum: number }) => { buffer: ArrayBuffer };
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Record<KernelName, Kernel> };
};

function instantiate(): Kernels | undefined {
  if (endianness() !== 'LE') return undefined;
  try {
    const module = new WebAssembly.Module(Buffer.from(KERNELS_BASE64, 'base64'));
    const memory = new WebAssembly.Memory({ initial: AT.end / PAGE, maximum: AT.end / PAGE });
    const { exports } = new WebAssembly.Instance(module, { env: { memory } });
    const { buffer } = memory;
    return {
      ...exports,
      bytes: new Uint8Array(buffer),
      integers: new Int32Array(buffer),
      floats: new Float32Array(buffer),
    };
  } catch {
    // The processor has no SIMD, the runtime has no WebAssembly (--jitless), or address space is limited (ulimit -v).
    return undefined;
  }
}

let loaded: { kernels: Kernels | undefined } | undefined;

/** Compiles the kernels on first use. Gives undefined if they cannot run here, or `V4L2_FFI_NO_SIMD` is 1. */
export function loadKernels(): Kernels | undefined {
  if (isForced('NO_SIMD')) return undefined;
  loaded ??= { kernels: instantiate() };
  return loaded.kernels;
}
