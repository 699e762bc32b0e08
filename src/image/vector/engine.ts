import { DEEP_GREY, type Engine } from '../pipeline/engine.js';
import { vectorDecoder } from './decode.js';
import { hasSharedPairs, vectorEncode, vectorRepack } from './encode.js';
import { vectorNormalise } from './floats.js';
import { loadKernels } from './kernels.js';
import { vectorScaler } from './scale.js';
import { vectorTurner } from './turn.js';

/** The kernels in WebAssembly, with 128-bit SIMD. */
export const vectorEngine: Engine = {
  decoder(picture, pixelSize) {
    const kernels = pixelSize === DEEP_GREY ? undefined : loadKernels();
    return kernels && vectorDecoder(kernels, picture, pixelSize);
  },
  scaler(scaling, pixelSize) {
    const kernels = pixelSize === DEEP_GREY ? undefined : loadKernels();
    return kernels && vectorScaler(kernels, scaling, pixelSize);
  },
  turner(placement) {
    const kernels = placement.pixelSize === DEEP_GREY ? undefined : loadKernels();
    return kernels && vectorTurner(kernels, placement);
  },
  normalise(levels, how, result) {
    const kernels = loadKernels();
    if (kernels) vectorNormalise(kernels, levels, how, result);
    return kernels !== undefined;
  },
  encode(rgba, picture) {
    const kernels = loadKernels();
    return kernels !== undefined && vectorEncode(kernels, rgba, picture);
  },
  repack(from, to) {
    const kernels = hasSharedPairs(from) && hasSharedPairs(to) ? loadKernels() : undefined;
    if (kernels) vectorRepack(kernels, from, to);
    return kernels !== undefined;
  },
};
