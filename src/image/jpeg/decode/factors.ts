// The numbers that take a block's coefficients to its samples, for ./assembly/blocks.ts.
import type { Size } from '../../../model/size.js';
import { zigzagOrder } from '../encode-tables.js';

/** The most samples in a block that shrinks, which is how many the basis has room for with each coefficient. */
const MOST_SAMPLES = 32;

const cosine = (frequency: number, position: number): number =>
  Math.cos(((2 * position + 1) * frequency * Math.PI) / 16);

/** The share of a frequency in one of `count` samples along a block: its mean over the sample's pixels. */
function share(frequency: number, sample: number, count: number): number {
  const pixels = Array.from({ length: 8 / count }, (_, index) => cosine(frequency, (sample * 8) / count + index));
  return (pixels.reduce((sum, each) => sum + each) / pixels.length) * (frequency === 0 ? Math.SQRT1_2 / 2 : 0.5);
}

const bases = new Map<number, Int16Array>();

/** For a block that shrinks to `size`: four times each coefficient's share in each sample, in 32768ths. */
export function basisFor({ width, height }: Size): Int16Array {
  let basis = bases.get(width * 16 + height);
  if (basis) return basis;
  basis = new Int16Array(64 * MOST_SAMPLES);
  for (const [place, index] of zigzagOrder().entries()) {
    for (let sample = 0; sample < width * height; sample++) {
      const weight = share(index & 7, sample % width, width) * share(index >> 3, Math.floor(sample / width), height);
      basis[place * MOST_SAMPLES + sample] = Math.round(4 * weight * 32768);
    }
  }
  bases.set(width * 16 + height, basis);
  return basis;
}

let transformScales: Float64Array | undefined;

/** The transform leaves a factor out for each frequency. The scales also hold 3 bits for it and 10 for rounding. */
function scalesOfTransform(): Float64Array {
  const scale = (frequency: number): number => (frequency === 0 ? 1 : Math.SQRT2 * cosine(frequency, 0));
  transformScales ??= Float64Array.from(zigzagOrder(), (index) => scale(index & 7) * scale(index >> 3) * 2 ** 13);
  return transformScales;
}

/** Writes what each coefficient is multiplied by: for the transform if the block is whole, or else for its basis. */
export function writeFactors(steps: Uint8Array, isWhole: boolean, factors: Int32Array): void {
  const scales = scalesOfTransform();
  for (let place = 0; place < 64; place++) {
    const step =
      steps.length === 64
        ? (steps[place] as number)
        : ((steps[2 * place] as number) << 8) | (steps[2 * place + 1] as number);
    factors[place] = Math.round(step * (isWhole ? (scales[place] as number) : 8));
  }
}
