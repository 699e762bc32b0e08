import { DEEP_GREY, type PixelSize, type Scaler, type Scaling } from '../pipeline/engine.js';
import { ROUNDING, type Taps } from '../pipeline/taps.js';
import { scratch } from '../scratch.js';

type Samples = Uint8Array | Uint16Array;

const sumsMemory = scratch();
const rowMemory = scratch();

function addRow(sums: Float64Array, samples: Samples, start: number, weight: number): void {
  for (let at = 0; at < sums.length; at++) sums[at] = (sums[at] as number) + (samples[start + at] as number) * weight;
}

function scaleAcross(sums: Float64Array, { firsts, starts, weights }: Taps, channels: number, row: Samples): void {
  for (let pixel = 0, to = 0; pixel < firsts.length; pixel++) {
    const end = starts[pixel + 1] as number;
    for (let channel = 0; channel < channels; channel++) {
      let level = ROUNDING;
      let from = (firsts[pixel] as number) * channels + channel;
      for (let tap = starts[pixel] as number; tap < end; tap++, from += channels) {
        level += (sums[from] as number) * (weights[tap] as number);
      }
      row[to++] = level;
    }
  }
}

/** Scales down the columns and then along the row, and rounds only at the end. */
export function referenceScaler({ across, down }: Scaling, pixelSize: PixelSize): Scaler {
  const sampleSize = pixelSize === DEEP_GREY ? 2 : 1;
  const channels = pixelSize / sampleSize;
  const samplesIn = (bytes: Uint8Array): Samples =>
    sampleSize === 2 ? new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length >> 1) : bytes;
  const sums = new Float64Array(sumsMemory(across.from * channels * 8).buffer, 0, across.from * channels).fill(0);
  const row = rowMemory(across.firsts.length * pixelSize);
  return {
    add({ data, stride }, tap, count) {
      const samples = samplesIn(data);
      for (let index = 0; index < count; index++) {
        addRow(sums, samples, (index * stride) / sampleSize, down.weights[tap + index] as number);
      }
    },
    finish() {
      scaleAcross(sums, across, channels, samplesIn(row));
      sums.fill(0);
      return row;
    },
  };
}
