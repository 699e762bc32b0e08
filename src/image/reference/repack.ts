import type { PlaneShape, YuvModel } from '../../model/pixel-formats.js';
import { type Picture, samplesOf } from '../picture.js';

/** Moves Y'CbCr between any two layouts, a sample at a time. */
export function referenceRepack(from: Picture, to: Picture): void {
  const [fromModel, toModel] = [from.model as YuvModel, to.model as YuvModel];
  const { width, height } = from;
  for (const name of ['y', 'cb', 'cr'] as const) {
    const { data: input, stride, step, rowShift } = samplesOf(from, fromModel[name]);
    const { data: output, stride: outStride, step: outStep, rowShift: outShift } = samplesOf(to, toModel[name]);
    const acrossIn = (model: YuvModel): number =>
      name === 'y' ? 1 : (model.shapes[model.cb.plane] as PlaneShape).across;
    const [across, outAcross] = [acrossIn(fromModel), acrossIn(toModel)];
    const columns = Math.ceil(width / outAcross);
    for (let row = 0; row < height; row += 1 << outShift) {
      const upper = (row >> rowShift) * stride;
      const lower = (Math.min(row + outShift, height - 1) >> rowShift) * stride;
      let out = (row >> outShift) * outStride;
      if (across === outAcross) {
        for (let at = 0, end = columns * step; at < end; at += step, out += outStep) {
          output[out] = ((input[upper + at] as number) + (input[lower + at] as number) + 1) >> 1;
        }
        continue;
      }
      for (let x = 0; x < width; x += outAcross, out += outStep) {
        const left = Math.floor(x / across) * step;
        const right = Math.floor(Math.min(x + outAcross - 1, width - 1) / across) * step;
        const above = (input[upper + left] as number) + (input[upper + right] as number);
        output[out] = (above + (input[lower + left] as number) + (input[lower + right] as number) + 2) >> 2;
      }
    }
  }
}
