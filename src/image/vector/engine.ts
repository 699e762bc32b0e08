import { DEEP_GREY, type Engine } from '../pipeline/engine.js';
import { vectorDecoder } from './decode.js';
import { loadKernels } from './kernels.js';
import { vectorScaler } from './scale.js';

/** Decoding and scaling in WebAssembly, with 128-bit SIMD. */
export const vectorEngine: Engine = {
  decoder(picture, pixelSize) {
    const kernels = pixelSize === DEEP_GREY ? undefined : loadKernels();
    return kernels && vectorDecoder(kernels, picture, pixelSize);
  },
  scaler(scaling, pixelSize) {
    const kernels = pixelSize === DEEP_GREY ? undefined : loadKernels();
    return kernels && vectorScaler(kernels, scaling, pixelSize);
  },
};
