import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { setImmediate as turn } from 'node:timers/promises';
import * as raw from '../../src/raw.js';
import { DriverLock } from '../../src/sys/driver-lock.js';
import { next } from '../support/frames.js';
import { twin } from './support/devices.js';

/** Holds a lock until the function that it gives is called. */
async function holdOpen(lock) {
  let finish;
  const held = lock.hold(
    () =>
      new Promise((resolve) => {
        finish = resolve;
      }),
  );
  await turn();
  return () => Promise.all([finish(), held]);
}

describe("while a call of ours holds a driver's lock", () => {
  it('nothing enters the driver from the event loop, and all of it follows afterwards', async () => {
    const codec = await twin('pi-codec');
    const [writer, reader] = [codec.output(), codec.frames({ zeroCopy: true, latest: true, timeout: 1e6 })];
    await writer.write(new Uint8Array(9));
    const [frame] = await next(reader);
    codec.handle.lock = new DriverLock();
    const sent = [];
    for (const name of ['VIDIOC_QBUF', 'VIDIOC_DQBUF'])
      codec.intercept(raw[name], ({ pass }) => sent.push(name) && pass());
    const finish = await holdOpen(codec.handle.lock);
    frame.release();
    const later = [next(reader), writer.write(new Uint8Array(9))];
    await turn();
    assert.deepEqual(sent, []);
    await Promise.all([finish(), ...later]);
    assert.equal(sent[0], 'VIDIOC_QBUF');
    await codec.close();
  });

  it('watchers rest until a probe gets through, and the next call waits', async () => {
    const lock = new DriverLock();
    const log = [];
    const probed = new Promise((resolve) => {
      const probe = () => new Promise(resolve);
      lock.observers.add({ suspend: () => log.push('suspend'), resume: () => log.push('resume'), probe });
    });
    const finish = await holdOpen(lock);
    const second = lock.hold(async () => log.push('second'));
    const getThrough = await probed;
    assert.deepEqual([lock.isHeld, log], [true, ['suspend']]);
    getThrough();
    await turn();
    assert.deepEqual([lock.isHeld, log], [false, ['suspend', 'resume']]);
    await Promise.all([finish(), second]);
    assert.deepEqual(log.slice(2), ['suspend', 'second', 'resume']);
  });

  it('no more probes are sent once the call is over', async () => {
    const lock = new DriverLock();
    let probes = 0;
    const probed = new Promise((resolve) => {
      const probe = () => (++probes === 1 ? new Promise(resolve) : Promise.resolve());
      for (let count = 0; count < 3; count++) lock.observers.add({ suspend() {}, resume() {}, probe });
    });
    const finish = await holdOpen(lock);
    const getThrough = await probed;
    const finished = finish();
    await turn();
    getThrough();
    await finished;
    assert.deepEqual([probes, lock.isHeld], [1, false]);
  });
});
