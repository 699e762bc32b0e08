import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { FrameClock } from '../../../src/cli/recording/clock.js';

const ns = (seconds) => BigInt(Math.round(seconds * 1e9));

function timesOf(arrivals, stamps) {
  let now;
  const clock = new FrameClock(() => now);
  return arrivals.map((arrival, at) => {
    now = ns(arrival);
    return clock.secondsOf(ns(stamps[at]));
  });
}

describe("a recording's clock", () => {
  it('follows sound timestamps, even where frames arrive in a bunch', () => {
    assert.deepEqual(timesOf([100, 100.5, 100.5], [100, 100.125, 100.25]), [0, 0.125, 0.25]);
  });

  for (const [kind, stamps] of Object.entries({
    zero: [0, 0, 0],
    frozen: [100, 100, 100],
    "another clock's": [1.7e9, 1.7e9 + 5, 1.7e9 + 10],
    'long past': [1, 2, 3],
    backward: [100, 99.9, 99.8],
  })) {
    it(`goes by arrival where timestamps are ${kind}`, () => {
      assert.deepEqual(timesOf([100, 100.25, 100.5], stamps), [0, 0.25, 0.5]);
    });
  }
});
