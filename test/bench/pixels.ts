// From a camera to pixels or a file, beside OpenCV, on a photograph. Ours has neither libyuv nor sharp.
import { spawnSync } from 'node:child_process';
import { photograph } from './photograph.js';
import type { Result } from './result.js';
import { type Loop, node, ratioOf, takeTurns } from './rounds.js';

/** Debian's python3-opencv is for the system's Python. */
const PYTHON = '/usr/bin/python3';
const MODE = '1920 1080 60';
/** With `fill` the whole frame is read, as OpenCV's resize reads it. */
const SMALL = { width: 224, height: 224, fit: 'fill' };

/** Our call and its options, what OpenCV does after its `read`, and the most that the ratio should be. */
type Row = [name: string, call: string, options: object, step: string, target: number];

async function compare(frame: string, rows: Row[]): Promise<Result[]> {
  const hasOpenCv = spawnSync(PYTHON, ['-c', 'import cv2']).status === 0;
  if (!hasOpenCv) console.error('OpenCV is left out: it needs python3-opencv.');
  const env = { STAND_IN_FRAME: frame, V4L2_FFI_NO_LIBYUV: '1' };
  const loops: Record<string, Loop> = {};
  for (const [name, call, options, step] of rows) {
    loops[name] = { command: node('loop.js', 'image', call, JSON.stringify(options)), mode: MODE, env };
    if (hasOpenCv) loops[step] = { command: [PYTHON, 'test/bench/programs/opencv.py', step], mode: MODE, env };
  }
  const times = await takeTurns(loops, 30);
  return rows.map(([name, , , step, target]) => ratioOf(name, times[name], times[step], target));
}

export function benchYuyv(): Promise<Result[]> {
  return compare(photograph().yuyv, [
    ["1080p YUYV camera to RGB / OpenCV's read", 'toRgb', {}, 'read', 1],
    ['to 224x224 / read and resize', 'toRgb', SMALL, 'resize', 0.5],
    ['to mirrored RGB / read and flip', 'toRgb', { flip: 'horizontal' }, 'flip', 0.9],
    ['to JPEG at quality 80 / read and imencode', 'toJpeg', { quality: 80 }, 'imencode', 0.9],
  ]);
}

export function benchMjpeg(): Promise<Result[]> {
  return compare(photograph().jpeg, [
    ["1080p MJPG camera to RGB / OpenCV's read", 'toRgb', {}, 'read', 0.9],
    ['to RGB with toPixels / read', 'toPixels', { channels: 3 }, 'read', 0.9],
    ['to 224x224 / read and resize', 'toRgb', SMALL, 'resize', 0.3],
    ['to 224x224 with toPixels / read and resize', 'toPixels', { ...SMALL, channels: 3 }, 'resize', 0.3],
  ]);
}
