import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { V4L2Error } from 'v4l2-ffi';
import { checkRecording, record } from 'v4l2-ffi/record';
import { ClipReader } from '../../../src/record/clip/contents/clip-reader.js';
import { assertReported, fileIn, framesOf, packetsOf, played, timed } from './support.js';

/** The ffmpeg that this process has started to write `path`. */
function writerOf(path) {
  const children = readFileSync(`/proc/self/task/${process.pid}/children`, 'utf8').trim().split(' ');
  return Number(children.find((pid) => readFileSync(`/proc/${pid}/cmdline`, 'utf8').includes(path)));
}

/** Records what is bound to fail, and gives the error with the last progress. */
async function failure(source, path, options = {}) {
  let last;
  const onProgress = (progress) => {
    last = progress;
    options.onProgress?.(progress);
  };
  const error = await record(source, path, { ...options, onProgress }).then(
    () => assert.fail('It succeeded'),
    (error) => error,
  );
  assert.deepEqual([last.state, last.endedBy], ['ended', null]);
  return { error, last };
}

const cut = (frame) => ({ ...frame, data: frame.data.subarray(0, frame.data.length - 20) });

describe('a recording that fails midway', () => {
  it("keeps a clip that plays, and throws the source's own error", async (t) => {
    const [path, unplugged] = [fileIn(t, 'clip.mp4'), new Error('unplugged')];
    async function* frames() {
      yield* timed(await framesOf(3, 'YUYV'));
      throw unplugged;
    }
    const { error, last } = await failure(frames(), path);
    assert.deepEqual([error, (await assertReported(path, last)).frames], [unplugged, 3]);
  });

  it('bears with cut JPEG frames for a while, and then keeps what it has', async (t) => {
    const path = fileIn(t, 'clip.mkv');
    const [whole] = await framesOf(1, 'MJPG');
    async function* frames() {
      yield* [whole, ...Array(10).fill(cut(whole)), whole];
      for (;;) yield sleep(10, cut(whole));
    }
    const { error, last } = await failure(frames(), path, { timeout: 500 });
    assert.match(error.message, /^ETIMEDOUT: only damaged frames came for 500 ms/);
    assert.deepEqual([(await assertReported(path, last)).frames, last.damaged > 10], [2, true]);
  });

  it('says that ffmpeg was killed, though no frame comes, and keeps the whole parts', async (t) => {
    const path = fileIn(t, 'clip.mp4');
    async function* frames() {
      yield* timed(await framesOf(90, 'YUYV'));
      await new Promise(() => {});
    }
    let isKilled = false;
    const onProgress = () => {
      if (isKilled || !(statSync(path, { throwIfNoEntry: false })?.size > 1500)) return;
      isKilled = process.kill(writerOf(path), 'SIGKILL');
    };
    const { error, last } = await failure(frames(), path, { onProgress });
    assert.deepEqual([error.code, error.message], ['EIO', `cannot write ${path}: ffmpeg was ended by SIGKILL`]);
    assert.equal((await played(path)).frames, last.frames);
  });

  it('finishes the clip when the callback throws', async (t) => {
    const path = fileIn(t, 'clip.mp4');
    const onProgress = ({ state }) => assert.notEqual(state, 'recording');
    const { error } = await failure(await framesOf(3, 'YUYV'), path, { onProgress });
    assert.deepEqual([error.code, (await played(path)).frames], ['ERR_ASSERTION', 1]);
  });

  for (const extension of ['mp4', 'mkv', 'avi']) {
    it(`keeps the whole frames of a .${extension} and counts them, wherever it was cut`, async (t) => {
      const [path, short] = [fileIn(t, `whole.${extension}`), fileIn(t, `cut.${extension}`)];
      const noise = () => ({ pixelFormat: 'GREY', width: 64, height: 64, data: randomBytes(64 * 64) });
      await record(Array.from({ length: 6 }, noise), path, { fps: 1 });
      const bytes = readFileSync(path);
      const counts = [];
      for (const share of [0.6, 0.85, 1]) {
        const reader = await ClipReader.of(short);
        writeFileSync(short, bytes.subarray(0, Math.round(bytes.length * share)));
        await reader.close({ dropCutEnd: true });
        const { frames, complaints } = await played(short);
        // This Matroska file was finished before it was cut, and so states its whole length.
        const others = complaints.filter((line) => !line.includes('ended prematurely'));
        assert.deepEqual([frames, others], [reader.contents(1).frames, []]);
        counts.push(frames);
      }
      assert.ok(counts[0] < counts[1] && counts[2] === 6, String(counts));
    });
  }
});

describe('a recording with no picture', () => {
  for (const [kind, frames, message] of [
    ['no frame', async () => [], /ended before it gave a frame/],
    ['only cut frames', async () => (await framesOf(3, 'MJPG')).map(cut), /gave no whole frame/],
    ['no key frame', async () => (await packetsOf('H264', 4)).slice(1), /had no key frame/],
  ]) {
    it(`fails on ${kind}, and leaves the old file`, async (t) => {
      const source = await frames();
      for (const path of [fileIn(t, 'old.mp4'), fileIn(t, 'old.raw')]) {
        writeFileSync(path, 'old');
        const { error } = await failure(source, path);
        assert.match(error.message, message);
        assert.deepEqual(
          [error instanceof V4L2Error, error.code, readFileSync(path, 'utf8')],
          [true, 'ENODATA', 'old'],
        );
      }
    });
  }

  it('fails in our words on video that only looks like H.264', async (t) => {
    const data = Buffer.from('00000001670000000168000000016588', 'hex');
    for (const name of ['clip.mp4', 'clip.webm']) {
      const { error } = await failure(timed(Array(3).fill({ pixelFormat: 'H264', data })), fileIn(t, name));
      assert.match(
        error.message,
        /^cannot write \S+: (ffmpeg could not decode the frames|none of the frames could be decoded)$/,
      );
    }
  });

  it("rejects with the signal's reason, and makes no file", async (t) => {
    const [path, stop] = [fileIn(t, 'clip.mp4'), new AbortController()];
    const silent = { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => stop.abort('enough')) }) };
    assert.deepEqual(
      [(await failure(silent, path, { signal: stop.signal })).error, existsSync(path)],
      ['enough', false],
    );
  });

  it('says that nobody came to read a FIFO', async (t) => {
    const path = fileIn(t, 'clip.mkv');
    execFileSync('mkfifo', [path]);
    await assert.rejects(record(await framesOf(1, 'YUYV'), path, { duration: 50 }), {
      code: 'ENXIO',
      message: /no program came to read it/,
    });
  });

  it('says that ffmpeg is missing before it reads a frame or touches the file', async (t) => {
    const path = fileIn(t, 'clip.mp4');
    writeFileSync(path, 'old');
    const { PATH } = process.env;
    process.env.PATH = dirname(path);
    t.after(() => Object.assign(process.env, { PATH }));
    const unread = { [Symbol.asyncIterator]: () => assert.fail('It was read') };
    for (const attempt of [() => record(unread, path), () => checkRecording(path)]) {
      await assert.rejects(attempt, { code: 'ENOTSUP', message: /^a \.mp4 file needs ffmpeg, .*apt install ffmpeg/ });
    }
    assert.equal(readFileSync(path, 'utf8'), 'old');
    await assert.rejects(checkRecording(join(path, '..', 'no', 'a.raw')), { code: 'ENOENT' });
  });
});

describe('the frames that wait for ffmpeg', () => {
  for (const [width, height, most] of [
    [320, 240, 35],
    [4096, 2048, 6],
  ]) {
    it(`are at most ${most} of ${width}x${height} while it stands still`, async (t) => {
      const path = fileIn(t, 'clip.mkv');
      const frame = { pixelFormat: 'YUYV', width, height, data: new Uint8Array(width * height * 2) };
      let taken = 0;
      function* frames() {
        yield frame;
        process.kill(writerOf(path), 'SIGSTOP');
        for (taken = 1; taken <= most + 2; taken++) yield frame;
      }
      const ended = record(frames(), path, { fps: 30 }).catch((error) => error);
      for (let before = -1; taken === 0 || taken !== before; await sleep(200)) before = taken;
      const waiting = taken;
      process.kill(writerOf(path), 'SIGKILL');
      assert.equal((await ended).code, 'EIO');
      assert.ok(waiting > 2 && waiting <= most, `${waiting} frames were taken`);
    });
  }
});
