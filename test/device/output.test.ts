import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { assertSameBytes, until } from '../support/frames.js';
import { leavingNothing } from './support/resources.js';
import { INPUTS, unplug, useVivid } from './support/vivid.js';

const patterned = (length, seed) =>
  Uint8Array.from(Buffer.alloc(length, Buffer.from(Array.from({ length: 251 }, (_, at) => at + seed))));

describe('output', () => {
  const vivid = useVivid();

  /** Wires the S-Video output of a device to its input, which the two kernels do through different controls. */
  async function loop(camera, instance) {
    await camera.setInput(INPUTS.svideo);
    const connection = `s_video_00${instance}_0_is_connected_to`;
    const hasMenu = await camera.controls.query(connection).catch(() => false);
    const wiring = hasMenu ? { [connection]: `Output S-Video 00${instance}-0` } : { loop_video: true };
    await camera.controls.set({ osd_text_mode: 'None', ...wiring });
  }

  for (const [suffix, pixelFormat, memory] of [
    ['', 'YUYV', 'mmap'],
    ['', 'GREY', 'userptr'],
    ['-mplane', 'NM12', 'mmap'],
  ]) {
    it(`loops ${pixelFormat} through ${memory} from an output to an input, byte for byte`, async () => {
      const [camera, screen] = [await vivid.open(`capture${suffix}`), await vivid.open(`output${suffix}`)];
      await loop(camera, suffix ? 1 : 0);
      await leavingNothing(async () => {
        const mode = { pixelFormat, width: 720, height: 576, field: 'INTERLACED' };
        await using writer = screen.output({ ...mode, memory });
        const { format } = await writer.start();
        const whole = format.planes.reduce((sum, { size }) => sum + size, 0);
        await using stream = camera.frames(mode);
        const size = (await stream.next()).value.data.length;
        assert.ok(size <= whole);
        for (const seed of [1, 2]) {
          const sent = patterned(size, seed);
          for (let copies = 0; copies < 3; copies++) await writer.write(sent);
          const frame = await until(stream, ({ data }) => data[0] === seed && data[1] === seed + 1);
          assertSameBytes(frame.data, sent);
        }
      });
    });
  }

  it('holds writers back, and refuses a frame of the wrong size without ending', async () => {
    const screen = await vivid.open('output');
    const writer = screen.output({ pixelFormat: 'GREY', buffers: 2 });
    const frame = new Uint8Array(720 * 576);
    await assert.rejects(writer.write(frame.subarray(1)), {
      name: 'RangeError',
      message: /720x576 GREY frame has 414720 bytes, not 414719/,
    });
    const started = performance.now();
    const order = [];
    await Promise.all(Array.from({ length: 12 }, (_, at) => writer.write(frame).then(() => order.push(at))));
    assert.deepEqual(order, [...Array(12).keys()]);
    // Two buffers at 25 frames a second cannot take 12 frames any sooner, however fast the machine.
    assert.ok(performance.now() - started > 250);
    await assert.rejects(screen.output().start(), { code: 'EBUSY' });
    await writer.close();
    await assert.rejects(writer.write(frame), { code: 'EPIPE' });
  });

  it('writes metadata', async () => {
    const screen = await vivid.open('meta-output');
    const camera = await vivid.open();
    await using writer = screen.output();
    const settings = Uint8Array.from([11, 0, 22, 0, 33, 0, 0, 0]);
    while ((await camera.controls.get('brightness')) !== 11) await writer.write(settings);
    assert.equal(await camera.controls.get('contrast'), 22);
  });

  it('fails a waiting write on an unplug', async () => {
    const writer = (await vivid.open('output')).output({ pixelFormat: 'GREY' });
    await writer.start();
    const writing = assert.rejects(
      async () => {
        for (;;) await writer.write(new Uint8Array(720 * 576));
      },
      { code: 'ENODEV' },
    );
    setTimeout(unplug, 200);
    await writing;
    await writer.close();
  });
});
