import assert from 'node:assert/strict';
import { it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { next, take } from '../../support/frames.js';
import { filled, levelOf, MODE, onEveryLoopback } from './support.js';

const NO_WRITER = { code: 'EIO', message: /nothing is writing/ };

onEveryLoopback('reading', (loopback) => {
  /** Only 0.12 lets several readers stream at once. */
  const takesManyReaders = loopback.version.startsWith('0.12.');

  /** The first frames of another program, as soon as it writes. */
  async function firstFrames(device, { done }) {
    let failure;
    void done.then(({ stderr }) => {
      failure = new Error(`The writer ended: ${stderr}`);
    });
    // Looking through v4l2-ctl leaves the device to the writer while that sets it up.
    while (!(await loopback.ctl('--list-formats-ext').done).stdout.includes('Discrete 64x36')) {
      if (failure) throw failure;
      await sleep(300);
    }
    for (;;) {
      try {
        return await take(device.frames({ timeout: 60_000 }), 3);
      } catch (error) {
        if (failure || error.code !== 'EIO') throw failure ?? error;
      }
    }
  }

  if (loopback.meetsFfmpeg)
    it('gets the frames of ffmpeg', async () => {
      const source = ['-re', '-f', 'lavfi', '-i', 'color=gray:s=64x36:r=10', '-pix_fmt', 'yuyv422'];
      const writer = loopback.run('ffmpeg', '-v', 'error', ...source, '-f', 'v4l2', loopback.path);
      for (const { data, width, pixelFormat } of await firstFrames(await loopback.open(), writer)) {
        assert.deepEqual([width, pixelFormat, data.length, ...data.subarray(-2)], [64, 'YUYV', 4608, 126, 128]);
      }
    });

  // It takes a node with both directions for a camera, and cannot write to it.
  if (loopback.isExclusive)
    it('gets the red frames of v4l2-ctl', async () => {
      const format = '--set-fmt-video-out=width=64,height=36,pixelformat=YUYV';
      const writer = loopback.ctl(format, '--stream-out-mmap', '--stream-out-pattern=7');
      for (const { data } of await firstFrames(await loopback.open(), writer)) assert.equal(data[0], 81);
    });

  it('gets every frame as it is written, though one was there before it began', async () => {
    const writer = await loopback.writer();
    const device = await loopback.open();
    for (const options of [{}, { zeroCopy: true }, { memory: 'read' }]) {
      for (let stale = 0; stale < 5; stale++) await writer.write(filled(0));
      await using frames = device.frames({ ...options, timeout: Infinity });
      await next(frames);
      for (let level = 1; level < 7; level++) {
        const waiting = next(frames);
        await sleep(5);
        await writer.write(filled(level));
        assert.equal(levelOf((await waiting)[0]), level);
      }
    }
  });

  it('gives the newest frame to latest and to a snapshot, however many were written', async () => {
    const writer = await loopback.writer();
    const device = await loopback.open();
    for (const memory of ['mmap', 'read']) {
      for (const level of [1, 2]) await writer.write(filled(level));
      assert.equal(levelOf(await device.snapshot({ memory })), 2);
      await using frames = device.frames({ latest: true, memory });
      for (const count of [1, 2, 3, 4, 5, 9]) {
        for (let level = 1; level <= count; level++) await writer.write(filled(level));
        assert.equal(levelOf((await next(frames))[0]), count);
      }
    }
  });

  it('disturbs no other reader with a snapshot, and leaves the format and rate to the writer', async () => {
    loopback.feed(await loopback.writer({ fps: 25 }));
    const other = loopback.ctl('--stream-mmap', '--verbose');
    // With `.*?` between the lines, a failed match would take exponential time.
    const dequeued = (count) => other.printed(new RegExp(`^(?:(?:(?!cap dqbuf).)*cap dqbuf){${count}}`, 's'));
    await dequeued(1);
    const device = await loopback.open();
    for (const options of [{}, { fps: 5, width: 320, buffers: 1 }]) {
      if (takesManyReaders) levelOf(await device.snapshot(options));
      else await assert.rejects(device.snapshot(options), { code: 'EBUSY' });
    }
    await assert.rejects(device.snapshot({ pixelFormat: 'GREY' }), /chose YUYV; it offers YUYV/);
    assert.equal((await device.getStreamParams()).timePerFrame.denominator, 25);
    await dequeued((await other.printed(/.*/s))[0].split('cap dqbuf').length + 3);
  });

  it('goes on when another reader comes and goes', async () => {
    loopback.feed(await loopback.writer());
    const frames = (await loopback.open()).frames({ timeout: 60_000 });
    await next(frames);
    const { bytes } = await loopback.ctl('--stream-mmap', '--stream-count=1', '--stream-to=-').done;
    assert.equal(bytes.length > 0, takesManyReaders);
    assert.ok(new Set((await next(frames, 8)).map((frame) => levelOf(frame))).size > 3);
  });

  it('goes on when the writer leaves and comes back', async () => {
    const [source, device] = [await loopback.open(), await loopback.open()];
    const frames = device.frames({ latest: true, timeout: Infinity });
    let writer = source.output(MODE);
    await writer.write(filled(0));
    await next(frames);
    for (const level of [1, 2]) {
      const waiting = next(frames);
      await writer.close();
      writer = level === 1 ? source.output(MODE) : await loopback.writer();
      await writer.write(filled(level));
      assert.equal(levelOf((await waiting)[0]), level);
    }
  });

  it('says that nothing is writing: before the first writer, when it stops, and after it has left', async () => {
    const device = await loopback.open();
    for (const memory of ['mmap', 'read']) await assert.rejects(device.snapshot({ memory }), NO_WRITER);
    const source = await loopback.open();
    await source.output(MODE).write(filled(1));
    await assert.rejects(take(device.frames({ timeout: 100 }), 2), { ...NO_WRITER, code: 'ETIMEDOUT' });
    await source.close();
    await assert.rejects(device.snapshot(), NO_WRITER);
  });

  it('settles though the writer repeats one timestamp, and names the clock', async () => {
    const writer = await loopback.writer();
    loopback.feed({ write: (data) => writer.write({ data, timestamp: 5_000n }) });
    const before = process.hrtime.bigint();
    const { clock, timestamp } = await (await loopback.open()).snapshot({ settle: 100 });
    // 0.12 does not say where its timestamps come from.
    if (loopback.version.startsWith('0.12.')) assert.deepEqual([clock, timestamp > before], ['arrival', true]);
    else assert.deepEqual([clock, timestamp], ['writer', 5_000n]);
  });
});
