// Random sequences of calls, held against a model of one fact: whether a stream has the device.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { DONE } from './frames.js';

const options = fc.record({
  pixelFormat: fc.constantFrom('YUYV', 'NV12'),
  memory: fc.constantFrom('mmap', 'userptr', 'read'),
  zeroCopy: fc.boolean(),
  latest: fc.boolean(),
  buffers: fc.integer({ min: 1, max: 5 }),
});
const ending = fc.constantFrom('return', 'abort', 'close device');
const step = fc.oneof(
  { weight: 3, arbitrary: fc.record({ action: fc.constant('start'), options }) },
  {
    weight: 3,
    arbitrary: fc.record({ action: fc.constantFrom('read', 'release', 'pause', 'snapshot', 'set format') }),
  },
  { weight: 2, arbitrary: fc.record({ action: fc.constant('end'), ending, readers: fc.nat(2) }) },
  { weight: 1, arbitrary: fc.record({ action: fc.constant('end while starting'), ending, options }) },
  { weight: 1, arbitrary: fc.record({ action: fc.constant('fail to start'), options }) },
);

class Run {
  camera;
  /** The stream that has the device, if any. */
  live;
  frames = [];

  constructor(readonly rig) {}

  stream(options) {
    const controller = new AbortController();
    const stream = this.camera.frames({ ...this.rig.mode, ...options, signal: controller.signal });
    return { stream, controller, pixelFormat: options.pixelFormat };
  }

  async end({ stream, controller }, ending, readers) {
    const pending = Promise.allSettled(Array.from({ length: readers }, () => stream.next()));
    if (ending === 'abort') controller.abort();
    else await (ending === 'return' ? stream.return() : this.camera.close());
    const outcomes = [...(await pending)];
    outcomes.push(...(await Promise.allSettled([stream.next()])));
    const failures = outcomes.filter(({ status }) => status === 'rejected').map(({ reason }) => reason.name);
    assert.deepEqual(failures, ending === 'abort' ? ['AbortError'] : []);
    assert.deepEqual(await stream.next(), DONE);
    if (ending === 'close device') this.camera = await this.rig.open();
  }

  async do({ action, options, ending, readers }) {
    const { live, camera } = this;
    const busyOr = (call) => (live ? assert.rejects(call, { code: 'EBUSY' }) : call);
    if (action === 'start') {
      const started = this.stream(options);
      await busyOr(started.stream.start());
      this.live ??= started;
    } else if (action === 'read' && live) {
      const { value } = await live.stream.next();
      assert.equal(value.pixelFormat, live.pixelFormat);
      assert.equal(value.data.length, value.width * value.height * (live.pixelFormat === 'NV12' ? 1.5 : 2));
      this.frames.push(value);
    } else if (action === 'release') {
      for (const frame of this.frames) frame.release();
    } else if (action === 'pause') {
      await sleep(60);
    } else if (action === 'snapshot') {
      await busyOr(camera.snapshot(this.rig.mode));
    } else if (action === 'set format') {
      await busyOr(camera.setFormat({ width: 640, height: 360 }));
    } else if (action === 'end' && live) {
      this.live = undefined;
      await this.end(live, ending, readers);
    } else if (action === 'end while starting' && !live) {
      await this.end(this.stream(options), ending, 1);
    } else if (action === 'fail to start' && !live) {
      await this.rig.failNextStart(camera);
      await assert.rejects(this.stream({ ...options, memory: 'mmap' }).stream.next(), { code: 'EINVAL' });
    }
  }
}

/** `rig` has `open`, a small `mode`, `failNextStart(camera)` and `assertNothingHeld`. */
export function checkStreamModel(rig, numRuns) {
  const property = fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 16 }), async (steps) => {
    const run = new Run(rig);
    run.camera = await rig.open();
    try {
      for (const each of steps) await run.do(each);
    } finally {
      await run.camera.close();
    }
    // Touching every frame shows that none has become a pointer to nowhere.
    for (const { data } of run.frames) data.fill(1);
    rig.assertNothingHeld();
  });
  return fc.assert(property, { seed: 20261221, numRuns, endOnFailure: true });
}
