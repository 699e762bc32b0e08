import type { Normalising } from '../pipeline/engine.js';
import { AT, type Kernels } from './kernels.js';

/** Pixels at a time, whose floats stay in the processor's cache until they are copied out. */
const RUN = 8192;
const SETTINGS_BYTES = 48;

/** Makes floats in as many passes as there are channels. Each pass makes one vector of every four pixels. */
export function vectorNormalise(kernels: Kernels, levels: Uint8Array, how: Normalising, result: Float32Array): void {
  const { bytes, integers, floats } = kernels;
  const { offsets, gains, isPlanar } = how;
  const channels = offsets.length;
  const pixels = levels.length / channels;
  for (let pass = 0; pass < channels; pass++) {
    for (let lane = 0, at = (AT.pattern + pass * SETTINGS_BYTES) / 4; lane < 4; lane++, at++) {
      const byte = isPlanar ? lane * channels + pass : pass * 4 + lane;
      integers[at] = 0x80808000 | byte;
      floats[at + 4] = offsets[byte % channels] as number;
      floats[at + 8] = gains[byte % channels] as number;
    }
  }
  for (let first = 0; first < pixels; first += RUN) {
    const count = Math.min(RUN, pixels - first);
    bytes.set(levels.subarray(first * channels, (first + count) * channels), AT.source);
    const length = isPlanar ? count : count * channels;
    const made = floats.subarray(AT.pixels / 4, AT.pixels / 4 + length);
    for (let pass = 0; pass < channels; pass++) {
      const [to, step] = isPlanar ? [AT.pixels, 16] : [AT.pixels + pass * 16, channels * 16];
      kernels.toFloats(AT.pattern + pass * SETTINGS_BYTES, AT.source, channels * 4, to, step, AT.pixels + length * 4);
      if (isPlanar) result.set(made, pass * pixels + first);
    }
    if (!isPlanar) result.set(made, first * channels);
  }
}
