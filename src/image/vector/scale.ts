import type { Scaler, Scaling } from '../pipeline/engine.js';
import { ROUNDING } from '../pipeline/taps.js';
import { AT, type Kernels } from './kernels.js';

/** A scaler that reads rows where the kernels decoded them, and copies in those that another engine did. */
export function vectorScaler(kernels: Kernels, { across, down }: Scaling, channels: number): Scaler {
  const { bytes, integers, floats } = kernels;
  integers.set(across.firsts, AT.firsts / 4);
  integers.set(across.starts, AT.starts / 4);
  floats.set(across.weights, AT.weightsAcross / 4);
  floats.set(down.weights, AT.weightsDown / 4);
  const width = across.firsts.length;
  const length = across.from * channels;
  const row = bytes.subarray(AT.scaledRow, AT.scaledRow + width * channels);
  let isFirst = true;
  return {
    add({ data, stride }, tap, count) {
      const isInside = data.buffer === bytes.buffer;
      if (!isInside) bytes.set(data.subarray(0, (count - 1) * stride + length), AT.pixels);
      const rows = isInside ? data.byteOffset : AT.pixels;
      kernels.addRows(rows, stride, count, AT.weightsDown + tap * 4, AT.rowWeights, AT.sums, length, isFirst);
      isFirst = false;
    },
    finish() {
      kernels.scaleAcross(AT.sums, AT.firsts, AT.starts, AT.weightsAcross, AT.scaledRow, width, channels, ROUNDING);
      isFirst = true;
      return row;
    },
  };
}
