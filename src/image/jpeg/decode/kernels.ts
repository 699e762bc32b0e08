// Loads the decoder of ./assembly. It has a memory of its own, which grows to hold a frame's compressed data.
import { loadKernels } from '../../vector/kernels.js';
import { DECODER_BASE64 } from './decoder.generated.js';

/** WebAssembly never gives memory back, so an instance that a huge frame has taken past this is replaced. */
const MOST_KEPT = 64 * 2 ** 20;

type Kernel = (...values: (number | boolean)[]) => number;
type KernelName =
  | 'addComponent'
  | 'addMember'
  | 'addScan'
  | 'allocate'
  | 'begin'
  | 'finish'
  | 'makeTable'
  | 'paintRows'
  | 'setData'
  | 'setLevels'
  | 'setWindow'
  | 'startFrame';

/** The functions that ./assembly/index.ts exports. Any that allocates may replace the memory's buffer. */
export interface DecoderKernels extends Record<KernelName, Kernel> {
  readonly memory: { readonly buffer: ArrayBuffer };
}

/** The little of it that is used here. TypeScript declares it only along with the DOM. */
declare const WebAssembly: {
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object) => { exports: DecoderKernels };
};

let compiled: object | undefined;
let loaded: { decoder: DecoderKernels | undefined } | undefined;

function instantiate(): DecoderKernels | undefined {
  try {
    compiled ??= new WebAssembly.Module(Buffer.from(DECODER_BASE64, 'base64'));
    return new WebAssembly.Instance(compiled).exports;
  } catch {
    // There is address space for the other kernels' memory, but not for a second (ulimit -v).
    return undefined;
  }
}

/** Compiles the decoder on first use. Gives undefined where the vector kernels cannot run. */
export function loadDecoder(): DecoderKernels | undefined {
  if (!loadKernels()) return undefined;
  loaded ??= { decoder: instantiate() };
  return loaded.decoder;
}

/** Lets go of the decoder if its memory has grown large. */
export function trimDecoder(): void {
  if (loaded?.decoder && loaded.decoder.memory.buffer.byteLength > MOST_KEPT) loaded = undefined;
}
