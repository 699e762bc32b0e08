import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { Timeline } from '../../../src/record/input/timeline.js';

const ns = (seconds) => (seconds === undefined ? undefined : BigInt(Math.round(seconds * 1e9)));

function timesOf(arrivals, stamps, { isStream = false, clock = 'monotonic', mayReorder = false } = {}) {
  let now;
  const timeline = new Timeline(isStream, () => now);
  return arrivals.map((arrival, at) => {
    now = ns(arrival);
    return timeline.place({ timestamp: ns(stamps[at]), clock }, mayReorder);
  });
}

describe("a recording's timeline", () => {
  it('follows sound timestamps, even where frames arrive in a bunch or long after', () => {
    assert.deepEqual(timesOf([100, 100.5, 100.5], [100, 100.125, 100.25], { isStream: true }), [0, 0.125, 0.25]);
    assert.deepEqual(timesOf([100, 100, 100], [0, 60, 120]), [0, 60, 120]);
  });

  for (const [kind, stamps, options] of [
    ['missing', []],
    ['zero', [0, 0, 0]],
    ['frozen', [100, 100, 100]],
    ['backward', [100, 99.9, 99.8]],
    ['leaping between clocks', [1, 9000, 9000.25], { clock: 'writer' }],
  ]) {
    it(`goes by arrival where timestamps are ${kind}`, () => {
      assert.deepEqual(timesOf([100, 100.25, 100.5], stamps, options), [0, 0.25, 0.5]);
    });
  }

  it("does not believe a writer's timestamps in a stream", () => {
    const timeline = new Timeline(true);
    const [, second] = [1, 4].map((seconds) => timeline.place({ timestamp: ns(seconds), clock: 'writer' }));
    assert.ok(second > 0 && second < 3, String(second));
  });

  it('keeps the times of video that is sent out of order', () => {
    assert.deepEqual(timesOf([9, 9, 9, 9], [0, 0.3, 0.1, 0.2], { mayReorder: true }), [0, 0.3, 0.1, 0.2]);
  });
});
