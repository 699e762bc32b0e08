import type { Normalising } from '../pipeline/engine.js';

/** Makes a float of each level, with the roundings of 32-bit arithmetic. */
export function referenceNormalise(levels: Uint8Array, how: Normalising, result: Float32Array): void {
  const { offsets, gains, isPlanar } = how;
  const channels = offsets.length;
  const pixels = levels.length / channels;
  const [pixelStep, channelStep] = isPlanar ? [1, pixels] : [channels, 1];
  const values = new Float32Array(channels * 256);
  for (let at = 0; at < values.length; at++) {
    values[at] = Math.fround((at & 255) - (offsets[at >> 8] as number)) * (gains[at >> 8] as number);
  }
  for (let pixel = 0; pixel < pixels; pixel++) {
    for (let channel = 0; channel < channels; channel++) {
      const level = levels[pixel * channels + channel] as number;
      result[pixel * pixelStep + channel * channelStep] = values[channel * 256 + level] as number;
    }
  }
}
