// The conversions alone, in this process: each engine against the next, and how time and memory grow.
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { fromRgba, toGrey, toJpeg, toPixels, toRgb, toRgba, toTensor } from 'v4l2-ffi/image';
import { AT } from '../../src/image/vector/kernels.js';
import { loadLibyuv } from '../../src/sys/libyuv.js';
import { byReference, withoutLibyuv } from '../support/images.js';
import { compare, type Work } from './compare.js';
import { photograph } from './photograph.js';
import type { Result } from './result.js';

const HD = { width: 1920, height: 1080 };
const EIGHT_K = { width: 7680, height: 4320 };
const SMALL = { width: 224, height: 224, fit: 'fill' } as const;

/** Memory that calls leave for the collector, as a share of one picture. A collection can only hide some of it. */
function allocation(name: string, work: Work, pictureBytes: number): Result {
  work();
  const growths = Array.from({ length: 50 }, () => {
    const before = process.memoryUsage().arrayBuffers;
    work();
    return process.memoryUsage().arrayBuffers - before;
  });
  const most = Math.max(0, ...growths);
  return { name, ratio: most / pictureBytes, target: 0.01, detail: `at most ${most} bytes a call` };
}

/** A tensor against the same picture in bytes, from the photograph, with memory that is reused and with new. */
async function compareTensors(): Promise<Result[]> {
  const { jpeg, yuyv } = photograph();
  const pictures = { '224x224': SMALL, '640x640': { width: 640, height: 640, fit: 'contain' } };
  const results: Result[] = [];
  for (const [pixelFormat, path] of Object.entries({ YUYV: yuyv, MJPG: jpeg })) {
    const frame = { ...HD, pixelFormat, data: readFileSync(path) };
    for (const [name, picture] of Object.entries(pictures)) {
      const length = picture.width * picture.height * 3;
      for (const [memory, floats, bytes] of [['into', new Float32Array(length), new Uint8Array(length)], ['new']]) {
        const tensor = () => toTensor(frame, { ...picture, mean: 0.45, std: 0.225, into: floats });
        const pixels = () => toPixels(frame, { ...picture, channels: 3, into: bytes });
        results.push(await compare(`1080p ${pixelFormat} to ${name}, ${memory}: floats / bytes`, tensor, pixels, 1.5));
      }
    }
  }
  return results;
}

/** A tensor that is hardly scaled, against the same picture in bytes, and against those and a plain fill of its floats. */
async function compareUnscaledTensors(): Promise<Result[]> {
  const full = { ...HD, pixelFormat: 'YUYV', data: readFileSync(photograph().yuyv) };
  const vga = { width: 640, height: 480, pixelFormat: 'YUYV' };
  const small = { ...vga, data: fromRgba(toRgba(full, { width: 640, height: 480 }), vga) };
  const square = { width: 640, height: 640, fit: 'contain' };
  const results: Result[] = [];
  for (const [name, frame, picture] of [
    ['480p YUYV to 640x640', small, square],
    ['480p MJPG to 640x640', { ...vga, pixelFormat: 'MJPG', data: await toJpeg(small, { quality: 75 }) }, square],
    ['1080p YUYV, full size', full, HD],
    ['1080p MJPG, full size', { ...HD, pixelFormat: 'MJPG', data: readFileSync(photograph().jpeg) }, HD],
  ]) {
    const length = picture.width * picture.height * 3;
    for (const [memory, floats, bytes] of [['into', new Float32Array(length), new Uint8Array(length)], ['new']]) {
      const tensor = () => toTensor(frame, { ...picture, mean: 0.45, std: 0.225, into: floats });
      const pixels = () => toPixels(frame, { ...picture, channels: 3, into: bytes });
      const floor = () => pixels().then(() => (floats ?? new Float32Array(length)).fill(0.5));
      results.push(await compare(`${name}, ${memory}: floats / bytes`, tensor, pixels, 1.5));
      results.push(await compare(`${name}, ${memory}: floor / bytes`, floor, pixels));
    }
  }
  return results;
}

export async function benchImage(): Promise<Result[]> {
  const data = randomBytes(EIGHT_K.width * EIGHT_K.height * 2);
  const into = new Uint8Array(EIGHT_K.width * EIGHT_K.height * 3);
  const job = (convert, pixelFormat, options = {}, size = HD) => {
    const [frame, wanted] = [
      { ...size, pixelFormat, data },
      { ...options, into },
    ];
    return () => convert(frame, wanted);
  };
  const vector = (work: Work) => () => withoutLibyuv(work);
  const results: Result[] = [];

  const jobs = {
    'YUYV to RGB': job(toRgb, 'YUYV'),
    'YUYV to grey': job(toGrey, 'YUYV'),
    'YUYV to 224x224 RGB': job(toRgb, 'YUYV', SMALL),
    'YUYV to RGB, rotated': job(toRgb, 'YUYV', { rotate: 90 }),
    'YUYV to RGB, mirrored': job(toRgb, 'YUYV', { flip: 'horizontal' }),
    'NV12 to RGBA': job(toRgba, 'NV12'),
    'NV24 to RGB': job(toRgb, 'NV24'),
    'packed Bayer to RGB': job(toRgb, 'pRAA'),
  };
  for (const [name, work] of Object.entries(jobs)) {
    results.push(await compare(`1080p ${name}: vector / reference`, vector(work), () => byReference(work)));
  }

  const rgba = { ...HD, data: data.subarray(0, HD.width * HD.height * 4) };
  for (const pixelFormat of loadLibyuv() ? ['YUYV', 'NV12', 'YU12'] : []) {
    const decode = job(toRgba, pixelFormat);
    const encode = () => fromRgba(rgba, { ...HD, pixelFormat }, { into });
    results.push(await compare(`1080p ${pixelFormat} to RGBA: libyuv / vector`, decode, vector(decode), 0.8));
    results.push(await compare(`1080p RGBA to ${pixelFormat}: libyuv / vector`, encode, vector(encode)));
  }

  for (const [name, options] of Object.entries({ RGB: {}, '224x224': SMALL })) {
    const [large, usual] = [job(toRgb, 'YUYV', options, EIGHT_K), job(toRgb, 'YUYV', options)];
    results.push(await compare(`YUYV to ${name}: a 16th of 8K / 1080p`, large, usual, Infinity, 1 / 16));
  }

  const turnedAndShrunk = job(toRgb, 'YUYV', { ...SMALL, rotate: 90 });
  return [
    ...results,
    ...(await compareTensors()),
    ...(await compareUnscaledTensors()),
    allocation('allocated with into / a 1080p picture', job(toRgb, 'YUYV'), HD.width * HD.height * 3),
    allocation('allocated with into / a 224x224 picture', turnedAndShrunk, 224 * 224 * 3),
    {
      name: 'WebAssembly memory / 16 MiB',
      ratio: AT.end / 2 ** 24,
      target: 1,
      detail: `fixed at ${AT.end / 2 ** 20} MiB`,
    },
  ];
}
