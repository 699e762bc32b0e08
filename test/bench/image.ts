import koffi from 'koffi';
import { fromRgba, type ImageFrame, toRgba } from 'v4l2-ffi/image';
import { median, type Result } from './result.js';

const [WIDTH, HEIGHT] = [1920, 1080];
const WARM_UP_ROUNDS = 5;
const ROUNDS = 31;

/** Gradients that never clip, on which the branches of the plain loop are predicted best. */
function testFrame(): ImageFrame {
  const data = new Uint8Array(WIDTH * HEIGHT * 4);
  for (let pixel = 0; pixel < WIDTH * HEIGHT; pixel++) {
    data.set([40 + (pixel % WIDTH) / 12, 40 + pixel / WIDTH / 7, 128, 255], pixel * 4);
  }
  const format = { width: WIDTH, height: HEIGHT, pixelFormat: 'YUYV' };
  return { ...format, data: fromRgba({ ...format, data }, format) };
}

/** The usual integer BT.601 formula, a pixel at a time, into the array of an `ImageData`. */
function plainLoop({ data, width, height }: ImageFrame, rgba: Uint8ClampedArray): void {
  for (let pixel = 0; pixel < width * height; pixel++) {
    const pair = (pixel >> 1) * 4;
    const luma = 298 * ((data[pixel * 2] as number) - 16) + 128;
    const cb = (data[pair + 1] as number) - 128;
    const cr = (data[pair + 3] as number) - 128;
    rgba[pixel * 4] = (luma + 409 * cr) >> 8;
    rgba[pixel * 4 + 1] = (luma - 100 * cb - 208 * cr) >> 8;
    rgba[pixel * 4 + 2] = (luma + 516 * cb) >> 8;
    rgba[pixel * 4 + 3] = 255;
  }
}

function cpuMilliseconds(work: () => void, calls: number): number {
  const before = process.cpuUsage();
  for (let call = 0; call < calls; call++) work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / calls;
}

/** Alternates the two, and gives the median of the ratios of their CPU time within a round. */
function compare(
  ours: () => void,
  baseline: () => void,
  label: string,
  calls: number,
): { ratio: number; detail: string } {
  const rounds = Array.from({ length: WARM_UP_ROUNDS + ROUNDS }, () => ({
    ours: cpuMilliseconds(ours, calls),
    baseline: cpuMilliseconds(baseline, calls),
  })).slice(WARM_UP_ROUNDS);
  const time = (side: 'ours' | 'baseline'): string => `${median(rounds.map((round) => round[side])).toFixed(2)} ms`;
  const ratio = median(rounds.map((round) => round.ours / round.baseline));
  return { ratio, detail: `toRgba ${time('ours')}, ${label} ${time('baseline')}` };
}

function bareLibyuv({ data }: ImageFrame, into: Uint8ClampedArray): (() => void) | undefined {
  try {
    const convert = koffi.load('libyuv.so.0').func('int YUY2ToARGB(void *, int, void *, int, int, int)');
    return () => convert(data, WIDTH * 2, into, WIDTH * 4, WIDTH, HEIGHT);
  } catch {
    return undefined;
  }
}

/** 1080p YUYV to RGBA in a reused buffer, with libyuv and without. The first ratio is NaN if there is no libyuv. */
export async function benchImage(): Promise<Result[]> {
  const frame = testFrame();
  const into = new Uint8ClampedArray(WIDTH * HEIGHT * 4);
  const ours = (): void => void toRgba(frame, { into });
  const bare = bareLibyuv(frame, into);
  const setting = process.env.V4L2_FFI_NO_LIBYUV;
  try {
    process.env.V4L2_FFI_NO_LIBYUV = '0';
    const native = bare
      ? compare(ours, bare, 'YUY2ToARGB', 50)
      : { ratio: Number.NaN, detail: 'libyuv is not installed' };
    process.env.V4L2_FFI_NO_LIBYUV = '1';
    const scripted = compare(ours, () => plainLoop(frame, into), 'plain loop', 4);
    return [
      { name: '1080p YUYV to RGBA with libyuv / a bare libyuv call', target: 1.2, ...native },
      { name: '1080p YUYV to RGBA in TypeScript / a plain loop', target: 0.8, ...scripted },
    ];
  } finally {
    if (setting === undefined) delete process.env.V4L2_FFI_NO_LIBYUV;
    else process.env.V4L2_FFI_NO_LIBYUV = setting;
  }
}
