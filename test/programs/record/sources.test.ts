import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { openFeed } from 'v4l2-ffi';
import { record } from 'v4l2-ffi/record';
import { openVirtual } from 'v4l2-ffi/virtual';
import { assertColour, assertReported, COLOURS, fileIn, framesOf, packetsOf, pictureAt, timed } from './support.js';

const MODE = { width: 320, height: 240, fps: 15, pixelFormat: 'YUYV' };
const assertNear = (got, wanted, tolerance) =>
  assert.ok(Math.abs(got - wanted) <= tolerance, `${got} is not ${wanted}`);

describe('a recording of a feed', { concurrency: 2 }, () => {
  it('starts in its history, and leaves it open', async (t) => {
    const path = fileIn(t, 'clip.mp4');
    await using camera = await openVirtual();
    await using feed = camera.share({ ...MODE, history: 3000 });
    await feed.snapshot({ settle: 1500 });
    const report = await record(feed, path, { before: 1000, duration: 500 });
    await assertReported(path, report);
    assertNear(report.duration, 1500, 250);
    assert.deepEqual([report.endedBy, report.skipped, (await feed.snapshot()).width], ['duration', 0, 320]);
  });

  it('has a gap where the camera was away, and holds its last picture in a second outage', async (t) => {
    const path = fileIn(t, 'clip.mkv');
    await using camera = await openVirtual();
    const { simulate } = camera;
    await using feed = await openFeed(() => simulate.open(), MODE);
    const stop = new AbortController();
    const ended = record(feed, path, { signal: stop.signal });
    for (const returns of [true, false]) {
      await feed.snapshot({ settle: 200 });
      simulate.unplug();
      await sleep(600);
      if (returns) simulate.replug();
    }
    stop.abort();
    const { times } = await assertReported(path, await ended);
    const gaps = times.filter((time, at) => time - times[at - 1] > 0.45);
    assert.ok(gaps.length >= 2 && gaps.at(-1) === times.at(-1), String(times));
  });

  it('of H.264 starts at the key frame that the time before the call needs', async (t) => {
    const path = fileIn(t, 'a.h264');
    const packets = (await packetsOf('H264', 50, 'bframes=0:keyint=50')).map(({ data }) => data);
    await using camera = await openVirtual('fixtures/devices/c920.json', { frames: packets });
    await using feed = camera.share({ pixelFormat: 'H264', width: 640, height: 480, fps: 5, history: 60_000 });
    await feed.snapshot({ settle: 700 });
    const { frames, skipped } = await record(feed, path, { before: 100, duration: 100 });
    assert.deepEqual([frames >= 4, skipped, readFileSync(path).indexOf(packets[0])], [true, 0, 0]);
  });

  it('of H.264 at a lower rate has only key frames', async (t) => {
    const path = fileIn(t, 'clip.mp4');
    const packets = (await packetsOf('H264', 8, 'bframes=0:keyint=4')).map(({ data }) => data);
    await using camera = await openVirtual('fixtures/devices/c920.json', { frames: packets });
    await using feed = camera.share({ pixelFormat: 'H264', width: 640, height: 480, fps: 30 });
    const clip = await assertReported(path, await record(feed.frames({ fps: 10 }), path, { fps: 5, count: 3 }));
    for (const at of [0, 1, 2]) assertColour(clip.colourAt(at), COLOURS[0]);
  });

  it('says what is wrong if the camera never comes', async (t) => {
    await using feed = await openFeed(fileIn(t, 'video0'));
    await assert.rejects(record(feed, fileIn(t, 'a.raw'), { timeout: 500 }), {
      code: 'ETIMEDOUT',
      message: /500 ms; ENOENT/,
    });
  });
});

describe('a recording of a stream', () => {
  it('copies zero-copy frames in time, and frees the camera', async (t) => {
    const path = fileIn(t, 'clip.mp4');
    await using camera = await openVirtual({ pictures: [0, 1, 2, 3].map((at) => pictureAt(at)) });
    const report = await record(camera.frames({ ...MODE, zeroCopy: true, buffers: 2 }), path, { count: 12 });
    const clip = await assertReported(path, report);
    assert.deepEqual([clip.frames, report.endedBy], [12, 'count']);
    if (report.dropped === 0) for (let at = 0; at < 12; at++) assertColour(clip.colourAt(at), COLOURS[at % 4]);
    assert.equal((await camera.snapshot()).width, 320);
  });

  it('resolves when its signal aborts, even if the stream has the same one', async (t) => {
    const [path, stop] = [fileIn(t, 'frames.raw'), new AbortController()];
    await using camera = await openVirtual();
    const { signal } = stop;
    const onProgress = ({ frames }) => frames > 0 && stop.abort();
    const { frames, endedBy } = await record(camera.frames({ ...MODE, signal }), path, { signal, onProgress });
    assert.deepEqual([readFileSync(path).length, endedBy], [frames * 320 * 240 * 2, 'signal']);
  });
});

describe('a recording that is not a clip', () => {
  it('is the first whole picture', async (t) => {
    const [first, second] = await framesOf(2, 'MJPG', { width: 480, height: 270 });
    for (const path of [fileIn(t, 'a.png'), fileIn(t, 'b.JPG')]) {
      const report = await record([{ ...first, data: first.data.subarray(0, 200) }, second, first], path);
      assertColour(await sharp(path).raw().toBuffer(), COLOURS[1]);
      assert.deepEqual([report.frames, report.damaged, report.width], [1, 1, 64]);
    }
  });

  it('is JPEG under such a name, unless it is to be bare', async (t) => {
    const [path, frames] = [fileIn(t, 'a.mjpg'), await framesOf(2, 'YUYV')];
    await record(frames, path);
    assert.equal(readFileSync(path, 'latin1').split('\xff\xd8\xff').length, 3);
    await record(frames, path, { bare: true });
    assert.deepEqual(readFileSync(path), Buffer.concat(frames.map(({ data }) => data)));
  });

  it('gives a JPEG the end marker that it lacks, under such a name', async (t) => {
    const [path, [frame]] = [fileIn(t, 'a.mjpg'), await framesOf(1, 'MJPG')];
    await record([{ ...frame, data: frame.data.subarray(0, -2) }], path);
    assert.deepEqual(readFileSync(path), Buffer.from(frame.data));
  });

  for (const [pixelFormat, settings, options] of [
    ['H264', 'cqm=jvt:interlaced=1', '-s 70x44'],
    ['H264', 'bframes=2', '-s 71x45 -pix_fmt yuv444p'],
    ['HEVC', 'bframes=2:temporal-layers=1', '-s 70x44'],
  ]) {
    it(`has the size that the headers of ${pixelFormat} state, with ${settings}`, async (t) => {
      const { width, height } = await record(await packetsOf(pixelFormat, 1, settings, options), fileIn(t, 'a.raw'));
      assert.equal(`${width}x${height}`, options.split(' ')[1]);
    });
  }

  it('is H.264 from its first key frame on', async (t) => {
    const [path, packets] = [fileIn(t, 'a.h264'), await packetsOf('H264', 6, 'bframes=0:keyint=3')];
    const { frames, duration } = await record(timed(packets.slice(1)), path);
    assert.deepEqual(
      [frames, duration, readFileSync(path)],
      [3, 300, Buffer.concat(packets.slice(3).map(({ data }) => data))],
    );
  });
});

describe('record() refuses', () => {
  const frame = { pixelFormat: 'YUYV', width: 2, height: 2, data: new Uint8Array(8) };
  for (const [source, name, options, message] of [
    [Promise.resolve([]), 'a.raw', {}, /promise; await it/],
    [{ frames() {} }, 'a.raw', {}, /record camera\.frames\(\)/],
    ['video0', 'a.raw', {}, /must be a feed or an iterable/],
    [[frame.data], 'a.raw', {}, /with its bytes as data/],
    [[{ ...frame, timestamp: 5 }], 'a.raw', {}, /must be a bigint/],
    [[{ ...frame, height: 4 }], 'a.mp4', {}, /too short/],
    [[{ ...frame, pixelAspect: { numerator: 0, denominator: 1 } }], 'a.mp4', {}, /pixelAspect\.numerator must be/],
    [[{ ...frame, pixelFormat: 'VP80' }], 'a.mp4', {}, /VP80 cannot go into/],
    [[frame], 'a.h264', {}, /YUYV cannot go into/],
    [[frame], 'a.gif', {}, /cannot be made/],
    [[frame], 'a.png', { count: 2 }, /holds one picture/],
    [[frame], 'a.raw', { before: 100 }, /needs a feed/],
    [[frame], 'a.raw', { duration: Number.NaN }, /duration must be from 1/],
    [[frame], 'a.raw', { fps: 0 }, /fps must be from/],
    [[frame], 'a.raw', { seconds: 1 }, /no 'seconds'/],
    [[frame], 'a.raw', { encode: {} }, /encode\.codec must be/],
  ]) {
    it(`with ${message.source}`, (t) => assert.rejects(record(source, fileIn(t, name), options), { message }));
  }
});
