// What JPEG and the workers cost besides CPU time: the event loop, cores, memory, and growth with size.
import { readFileSync } from 'node:fs';
import { toJpeg, toPixels, toPng, toRgb, toRgba, toTensor } from 'v4l2-ffi/image';
import { withoutLibyuv } from '../support/images.js';
import { cjpeg, mjpeg } from '../support/jpeg.js';
import { compare, type Work } from './compare.js';
import { photograph } from './photograph.js';
import { median, type Result } from './result.js';
import { ratioOf } from './rounds.js';

const HD = { width: 1920, height: 1080 };
const SMALL = { width: 224, height: 224, fit: 'fill' } as const;
const [WARM_UP_CALLS, CALLS, ROUNDS] = [10, 10, 7];

/** Linux brings a thread's count up to date only when it is switched, or when `getrusage` asks. */
function threadMilliseconds(): number {
  process.cpuUsage();
  return Number.parseInt(readFileSync('/proc/thread-self/schedstat', 'latin1'), 10) / 1e6;
}

/**
 * The mean CPU time of the event loop's thread for a call, which includes collections. The clock would also count the
 * time for which a worker or another program has taken the thread's core.
 */
async function loopTime(work: Work, calls = CALLS): Promise<number> {
  const before = threadMilliseconds();
  for (let call = 0; call < calls; call++) await work();
  return (threadMilliseconds() - before) / calls;
}

async function eventLoop(jpeg, yuyv): Promise<Result[]> {
  const into = new Uint8Array(HD.width * HD.height * 4);
  const floats = new Float32Array(640 * 640 * 3);
  const restarts = mjpeg(cjpeg(toRgb(jpeg), '-sample', '2x1', '-restart', '1'));
  const plain = (options) => () => withoutLibyuv(() => toRgba(yuyv, options));
  const calls: Record<string, [work: Work, yardstick?: Work]> = {
    'MJPG toPixels': [() => toPixels(jpeg), plain({})],
    'MJPG toPixels, into': [() => toPixels(jpeg, { into })],
    'MJPG toPng': [() => toPng(jpeg)],
    'MJPG with restarts toJpeg': [() => toJpeg(restarts)],
    'MJPG toTensor 640x640': [() => toTensor(jpeg, { width: 640, height: 640, into: floats })],
    'YUYV toJpeg': [() => toJpeg(yuyv)],
    'YUYV toPixels, rotated': [() => toPixels(yuyv, { rotate: 90, into })],
  };
  const results: Result[] = [];
  for (const [name, [work, yardstick = plain({ into })]] of Object.entries(calls)) {
    const [ours, other] = [[], []];
    for (const each of [work, yardstick]) await loopTime(each, WARM_UP_CALLS);
    for (let round = 0; round < ROUNDS; round++) {
      ours.push(await loopTime(work));
      other.push(await loopTime(yardstick));
    }
    results.push(ratioOf(`event loop: ${name} / YUYV toRgba`, ours, other, 2));
  }
  return results;
}

/** The time that has passed for a frame of each of two cameras, over that for a frame of one. */
async function twoCameras(jpeg): Promise<Result> {
  const camera = async (into: Uint8Array) => {
    for (let frame = 0; frame < 30; frame++) await toPixels(jpeg, { channels: 3, into });
  };
  const memories = [1, 2].map(() => new Uint8Array(HD.width * HD.height * 3));
  const times = [[], []];
  for (let round = 0; round < 18; round++) {
    const start = performance.now();
    await Promise.all(memories.slice(round % 2).map(camera));
    times[round % 2].push((performance.now() - start) / 30);
  }
  return ratioOf('time to decode for two cameras / for one', times[0], times[1], 1.5);
}

async function memoryOver(frames: number, jpeg): Promise<Result> {
  const sizes: number[] = [];
  for (let frame = 1; frame <= frames; frame++) {
    await toPixels(jpeg);
    if (frame % 50 === 0) sizes.push(process.memoryUsage.rss() / 2 ** 20);
  }
  const tenth = sizes.length / 10;
  const [early, late] = [median(sizes.slice(tenth, 2 * tenth)), median(sizes.slice(-tenth))];
  const detail = `${late.toFixed(0)} / ${early.toFixed(0)} MiB`;
  return { name: `memory over ${frames} MJPG frames: last tenth / second`, ratio: late / early, target: 1.1, detail };
}

/** Sixteen copies of the photograph, so that each pixel has as much detail as at 1080p. */
async function growth(jpeg): Promise<Result[]> {
  const { data } = toRgb(jpeg);
  const [width, height, row] = [4 * HD.width, 4 * HD.height, HD.width * 3];
  const into = new Uint8Array(width * height * 3);
  for (let at = 0; at < into.length / row; at++) {
    const from = ((at >> 2) % HD.height) * row;
    into.set(data.subarray(from, from + row), at * row);
  }
  const large = mjpeg(cjpeg({ width, height, data: into }, '-sample', '2x1'));
  const job = (frame, options) => () => toRgb(frame, { ...options, into });
  return [
    await compare('MJPG to RGB: a 16th of 8K / 1080p', job(large, {}), job(jpeg, {}), 1.1, 1 / 16),
    await compare('MJPG to 224x224: a 16th of 8K / 1080p', job(large, SMALL), job(jpeg, SMALL), 1.1, 1 / 16),
  ];
}

export async function benchDecoding(): Promise<Result[]> {
  const paths = photograph();
  const jpeg = mjpeg(readFileSync(paths.jpeg));
  const yuyv = { ...HD, pixelFormat: 'YUYV', data: readFileSync(paths.yuyv) };
  const quarter = mjpeg(await toJpeg(jpeg, { width: 960 }));
  return [
    await memoryOver(10_000, quarter),
    ...(await eventLoop(jpeg, yuyv)),
    await twoCameras(jpeg),
    ...(await growth(jpeg)),
  ];
}
