import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { describe, it } from 'node:test';
import { listCodecs, openConverter } from 'v4l2-ffi/codec';
import { toRgb } from 'v4l2-ffi/image';
import { leavingNothing } from '../../device/support/resources.js';
import { assertSameBytes, next } from '../../support/frames.js';
import { all, endless, untilFailure } from '../../support/sources.js';
import { useDriver } from '../support/drivers.js';
import { filled, throughV4l2Ctl, waves } from './support.js';

describe('vim2m', () => {
  const vim2m = useDriver('vim2m', 'default_transtime=1');
  const from = { width: 128, height: 96, pixelFormat: 'RGB3' };
  const pictures = Array.from({ length: 9 }, (_, frame) => waves([[128 * 3, 96]], frame));

  it('is listed as a converter', async () => {
    const [{ path, kind, from, to }, ...others] = await listCodecs();
    assert.deepEqual([kind, others, vim2m.nodes.includes(path)], ['converter', [], true]);
    assert.deepEqual([from.includes('YUYV'), to.includes('YUYV'), from.includes('RGB3')], [false, true, true]);
  });

  it('scales and converts as it does for v4l2-ctl, to the last frame, with no stop command', async (t) => {
    await using converter = await openConverter({ from, to: { width: 64, height: 48, pixelFormat: 'YUYV' } });
    const frames = await all(converter.convert(pictures.map((data, at) => ({ data, timestamp: BigInt(at) }))));
    assert.deepEqual(
      frames.map(({ timestamp }) => Number(timestamp)),
      [0, 1, 2, 3, 4, 5, 6, 7, 8],
    );
    const formats = ['-x', 'width=128,height=96,pixelformat=RGB3', '-v', 'width=64,height=48,pixelformat=YUYV'];
    // v4l2-ctl loses the frames that are in flight when its input ends, so it gets them twice.
    const theirs = throughV4l2Ctl(t, converter.path, [...pictures, ...pictures], ...formats, '--stream-count=9');
    assertSameBytes(Buffer.concat(frames.map(({ data }) => data)), theirs);
  });

  it('gives frames that the image functions take', async () => {
    await using converter = await openConverter({ from, to: { pixelFormat: 'BGR3' } });
    const [frame] = await all(converter.convert([filled(from, [200, 40, 90])]));
    assert.deepEqual([...frame.data.subarray(0, 3), ...toRgb(frame).data.subarray(0, 3)], [90, 40, 200, 200, 40, 90]);
  });

  it('refuses a size that it does not have', async () => {
    await assert.rejects(openConverter({ from, to: { width: 800 } }), {
      name: 'RangeError',
      message: /give 800x96.*640x96/,
    });
    await assert.rejects(openConverter({ from, to: { width: 16 } }), /give 16x96.*32x96/);
  });

  it('converts frames smaller than its least where nothing is scaled', async () => {
    await using converter = await openConverter({ from: { ...from, width: 20, height: 10 }, to: {} });
    const picture = waves([[60, 10]], 0);
    assertSameBytes((await all(converter.convert([picture])))[0].data, picture);
  });

  it('reports a stall, and runs again afterwards', async () => {
    await using converter = await openConverter({ from, to: {} });
    // It now waits for more buffers than there are.
    await converter.controls.set({ buffers_per_transaction: 8 });
    const source = endless(pictures);
    await leavingNothing(() => assert.rejects(all(converter.convert(source, { timeout: 200 })), { code: 'ETIMEDOUT' }));
    assert.equal(source.isClosed, true);
    await converter.controls.set({ buffers_per_transaction: 1 });
    assert.equal((await all(converter.convert(pictures))).length, pictures.length);
  });

  // Last, since the device does not come back.
  it('ends with ENODEV when the device goes', () =>
    leavingNothing(async () => {
      await using converter = await openConverter({ from, to: {} });
      const source = endless(pictures);
      const stream = converter.convert(source);
      await next(stream, 2);
      writeFileSync('/sys/bus/platform/drivers/vim2m/unbind', 'vim2m.0');
      assert.equal((await untilFailure(stream)).error.code, 'ENODEV');
      assert.equal(source.isClosed, true);
    }));
});
