import type { Normalising } from '../pipeline/engine.js';
import { AT, type Kernels } from './kernels.js';

/** Pixels at a time, whose floats stay in the processor's cache until they are copied out. */
const RUN = 8192;
/** The floats from one plane to the next. It is no power of two, so that the planes do not compete for the cache. */
const PLANE_GAP = RUN + 80;
/** The levels that the kernels take in a step. */
const STEP = 12;

/** Makes floats from levels of one or three channels. */
export function vectorNormalise(kernels: Kernels, levels: Uint8Array, how: Normalising, result: Float32Array): void {
  const { bytes, floats } = kernels;
  const { offsets, gains } = how;
  const channels = offsets.length;
  const pixels = levels.length / channels;
  const hasPlanes = how.isPlanar && channels > 1;
  for (let lane = 0; lane < STEP; lane++) {
    const channel = hasPlanes ? lane >> 2 : lane % channels;
    floats[AT.pattern / 4 + lane] = offsets[channel] as number;
    floats[AT.pattern / 4 + STEP + lane] = gains[channel] as number;
  }
  const made = floats.subarray(AT.pixels / 4);
  for (let first = 0; first < pixels; first += RUN) {
    const count = Math.min(RUN, pixels - first);
    const length = count * channels;
    bytes.set(levels.subarray(first * channels, first * channels + length), AT.source);
    if (hasPlanes) {
      kernels.toFloatPlanes(AT.pattern, AT.source, length, AT.pixels, PLANE_GAP * 4);
      for (let plane = 0; plane < channels; plane++) {
        result.set(made.subarray(plane * PLANE_GAP, plane * PLANE_GAP + count), plane * pixels + first);
      }
    } else {
      kernels.toFloats(AT.pattern, AT.source, length, AT.pixels);
      result.set(made.subarray(0, length), first * channels);
    }
  }
}
