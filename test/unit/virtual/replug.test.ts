import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { openVirtual } from 'v4l2-ffi/virtual';

describe('a virtual camera that is unplugged', () => {
  it('cannot be opened until it is back, and then has forgotten its settings and faults', async () => {
    await using before = await openVirtual({ pace: 'on-demand' });
    const { simulate } = before;
    await before.controls.set({ brightness: 7 });
    await before.setFormat({ width: 320, height: 240 });
    simulate.stall();
    simulate.unplug();
    await assert.rejects(simulate.open(), { code: 'ENOENT', message: /replug/ });
    simulate.replug();
    await using after = await simulate.open();
    assert.equal(after.simulate, simulate);
    assert.equal(await after.controls.get('brightness'), 128);
    assert.equal((await after.snapshot()).width, 640);
    await assert.rejects(before.getFormat(), { code: 'ENODEV' });
  });

  it('ends a waiting stream on a replug alone', async () => {
    await using camera = await openVirtual({ pace: 'on-demand' });
    const frames = camera.frames();
    await frames.next();
    camera.simulate.stall();
    const waiting = frames.next();
    camera.simulate.replug();
    await assert.rejects(waiting, { code: 'ENODEV' });
  });

  it('returns with the faults that were ordered meanwhile', async () => {
    await using camera = await openVirtual({ pace: 'on-demand' });
    camera.simulate.unplug();
    camera.simulate.fail('VIDIOC_STREAMON', 'EIO');
    camera.simulate.replug();
    await using after = await camera.simulate.open();
    await assert.rejects(after.snapshot(), { code: 'EIO' });
  });
});

describe('a virtual camera that is opened twice', () => {
  it('shares its controls, and is busy while the other streams', async () => {
    await using first = await openVirtual({ pace: 'on-demand' });
    await using second = await first.simulate.open();
    await first.controls.set({ brightness: 7 });
    assert.equal(await second.controls.get('brightness'), 7);
    await first.frames().next();
    await assert.rejects(second.snapshot(), { code: 'EBUSY' });
    await first.close();
    assert.equal((await second.snapshot()).width, 640);
  });
});
