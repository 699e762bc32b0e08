import assert from 'node:assert/strict';
import { BARS, colourAt } from '../../webcam/pictures/bars.js';

/** Checks the middle of each of the webcam's bars, in the first, the middle and the last row. */
export function assertBars({ data, width, height }, { isGrey = false, tolerance = 4, what = '' } = {}) {
  const channels = data.length / (width * height);
  for (const y of [0, height >> 1, height - 1]) {
    for (const [bar, colour] of BARS.entries()) {
      const x = Math.floor(((bar + 0.5) * width) / BARS.length);
      const wanted = isGrey ? Array(3).fill(255 * colourAt(x, width).y) : colour;
      const seen = [...data.subarray((y * width + x) * channels).subarray(0, 3)];
      const isNear = seen.length === 3 && seen.every((level, at) => Math.abs(level - wanted[at]) <= tolerance);
      assert.ok(isNear, `${what} has ${seen} at ${x},${y}, not ${wanted}`);
    }
  }
}
