// From a camera to pixels, beside OpenCV. Ours has neither libyuv nor sharp.
import { spawnSync } from 'node:child_process';
import type { Result } from './result.js';
import { type Loop, node, ratioOf, takeTurns } from './rounds.js';

/** Debian's python3-opencv is for the system's Python. */
const PYTHON = '/usr/bin/python3';
const MODE = '1920 1080 60';

const ours = (options: object): Loop => ({
  command: node('loop.js', 'rgb', JSON.stringify(options)),
  mode: MODE,
  env: { V4L2_FFI_NO_LIBYUV: '1' },
});
const openCv = (...args: string[]): Loop => ({
  command: [PYTHON, 'test/bench/programs/opencv.py', ...args],
  mode: MODE,
});

export async function benchPixels(): Promise<Result[]> {
  const hasOpenCv = spawnSync(PYTHON, ['-c', 'import cv2']).status === 0;
  if (!hasOpenCv) console.error('OpenCV is left out: it needs python3-opencv.');
  // With `fill` the whole frame is read, as OpenCV's resize reads it.
  const loops = { whole: ours({}), shrunk: ours({ width: 224, height: 224, fit: 'fill' }) };
  const times = await takeTurns({ ...loops, ...(hasOpenCv && { read: openCv(), resize: openCv('224') }) }, 30);
  return [
    ratioOf("1080p YUYV camera to RGB / OpenCV's read", times.whole, times.read, 1),
    ratioOf("on to 224x224 / OpenCV's read and resize", times.shrunk, times.resize, 0.5),
  ];
}
