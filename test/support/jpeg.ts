// JPEG files from libjpeg's programs, and libjpeg's pixels to hold ours to.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { toRgb } from '../../src/image/index.js';
import { noise, SEED } from './images.js';

/** A frame whose stated size is wrong, since the JPEG's own counts. */
export const mjpeg = (data, more = {}) => ({ data, pixelFormat: 'MJPG', width: 2, height: 2, ...more });

const run = (program, args, input) => execFileSync(program, args, { input, maxBuffer: 2 ** 30, stdio: 'pipe' });

/** Encodes RGB pixels. */
export function cjpeg({ width, height, data }, ...args) {
  return run('cjpeg', args, Buffer.concat([Buffer.from(`P6 ${width} ${height} 255\n`), Buffer.from(data)]));
}

/** Decodes to RGB, or with `-grayscale` to luma. */
export function djpeg(file, flag = '-rgb') {
  const output = run('djpeg', [flag], file);
  const [header, width, height] = /^P.\s(\d+) (\d+)\s255\s/.exec(output.toString('latin1', 0, 32));
  return { width: Number(width), height: Number(height), data: output.subarray(header.length) };
}

/** Smooth patches of colour with a grain, as a photograph has. */
export function scene(width, height, grain = 24, seed = SEED) {
  const [across, down] = [2 + (width >> 5), 2 + (height >> 5)];
  const patches = { width: across, height: down, pixelFormat: 'RGB3', data: noise(across * down * 3, seed) };
  const picture = toRgb(patches, { width, height, fit: 'fill' });
  const specks = noise(picture.data.length, seed + 1);
  return { ...picture, data: picture.data.map((level, at) => level + ((specks[at] - 128) * grain) / 256) };
}

export function assertSamePicture(actual, expected, { most, mean }, label = '') {
  assert.deepEqual([actual.width, actual.height], [expected.width, expected.height], label);
  assert.equal(actual.data.length, expected.data.length, label);
  let [largest, sum] = [0, 0];
  for (let at = 0; at < actual.data.length; at++) {
    const difference = Math.abs(actual.data[at] - expected.data[at]);
    largest = Math.max(largest, difference);
    sum += difference;
  }
  const average = sum / actual.data.length;
  assert.ok(largest <= most && average <= mean, `${label}: up to ${largest} levels apart, and ${average} on average`);
}
