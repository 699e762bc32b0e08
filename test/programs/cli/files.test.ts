// Device nodes and a full disk are in test/drivers/uvcvideo/files.once.test.ts, which runs in a guest.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { open, readFile } from 'node:fs/promises';
import { createRequire, syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { saveFile } from '../../../src/record/index.js';
import { cli, startCli, temporaryFolder } from '../../support/process.js';
import { cliWithFileLimit } from './support.js';

const FRAME_BYTES = 320 * 240 * 2;
const CAPTURE = ['capture', 'virtual', '-s', 'qvga'];
const SNAPSHOT = ['snapshot', 'virtual', '-s', 'qvga', '--settle', '0'];
const NOBODY = 65534;

function fifoIn(t, name) {
  const path = join(temporaryFolder(t), name);
  execFileSync('mkfifo', [path]);
  return path;
}

/** Opens a FIFO and never reads it. */
function stall(t, path) {
  const fd = fs.openSync(path, fs.constants.O_RDWR);
  t.after(() => fs.closeSync(fd));
  return fd;
}

describe('saving a file', () => {
  it('keeps its mode, and a reader of the old one is not disturbed', async (t) => {
    const path = join(temporaryFolder(t), 'a');
    for (const mode of [0o600, 0o666]) {
      fs.writeFileSync(path, 'old');
      fs.chmodSync(path, mode);
      const reader = fs.openSync(path);
      await saveFile(path, Buffer.from('newer'));
      assert.deepEqual([fs.statSync(path).mode & 0o777, fs.readFileSync(path, 'utf8')], [mode, 'newer']);
      assert.equal(fs.readFileSync(reader, 'utf8'), 'old');
      fs.closeSync(reader);
    }
  });

  it('has the new content on the disk before it takes the name, with no need of FileHandle.sync()', async (t) => {
    const path = join(temporaryFolder(t), 'a');
    fs.writeFileSync(path, 'old');
    const handle = await open(path);
    await handle.close();
    t.mock.method(Object.getPrototypeOf(handle), 'sync', () => assert.fail('Yarn has no such method'));
    const seen = [];
    t.mock.method(createRequire(import.meta.url)('node:fs'), 'fsync', (fd, done) =>
      setTimeout(() => done(void seen.push([fs.fstatSync(fd).size, fs.readFileSync(path, 'utf8')])), 20),
    );
    syncBuiltinESMExports();
    await saveFile(path, Buffer.from('newer')).finally(() => {
      t.mock.restoreAll();
      syncBuiltinESMExports();
    });
    assert.deepEqual([seen, fs.readFileSync(path, 'utf8')], [[[5, 'old']], 'newer']);
  });

  it('overwrites in place one whose folder is closed', async (t) => {
    const folder = temporaryFolder(t);
    const path = join(folder, 'a');
    fs.writeFileSync(path, 'older');
    fs.chmodSync(path, 0o666);
    fs.chmodSync(folder, 0o555);
    const { ino } = fs.statSync(path);
    // No folder is closed to root.
    const user = process.geteuid();
    process.seteuid(user || NOBODY);
    await saveFile(path, Buffer.from('new')).finally(() => {
      process.seteuid(user);
      fs.chmodSync(folder, 0o700);
    });
    assert.deepEqual([fs.readFileSync(path, 'utf8'), fs.statSync(path).ino], ['new', ino]);
  });

  it('keeps links of every kind', async (t) => {
    const folder = temporaryFolder(t);
    const [file, soft, hard, loop] = ['file', 'soft', 'hard', 'loop'].map((name) => join(folder, name));
    fs.symlinkSync('file', soft);
    for (const text of ['the link dangles', 'the link leads to a file']) {
      await saveFile(soft, Buffer.from(text));
      assert.deepEqual([fs.readlinkSync(soft), fs.readFileSync(file, 'utf8')], ['file', text]);
    }
    fs.linkSync(file, hard);
    for (const text of ['short', 'longer than it was']) {
      await saveFile(hard, Buffer.from(text));
      assert.equal(fs.readFileSync(file, 'utf8'), text);
    }
    fs.symlinkSync('loop', loop);
    await assert.rejects(saveFile(loop, Buffer.from('x')), /cannot write .*loop: ELOOP/);
    assert.deepEqual(fs.readdirSync(folder).sort(), ['file', 'hard', 'loop', 'soft']);
  });
});

describe("the command's files", { concurrency: 2 }, () => {
  it('include a FIFO, which is written into and stays', async (t) => {
    const path = fifoIn(t, 'photo.png');
    const { done, printed } = startCli([...SNAPSHOT, path]);
    await printed(/Waiting for a reader/);
    assert.equal((await readFile(path)).toString('latin1', 1, 4), 'PNG');
    assert.deepEqual([(await done).status, fs.statSync(path).isFIFO()], [0, true]);
    const pipe = fifoIn(t, 'frames');
    const [frames] = await Promise.all([readFile(pipe), cli(...CAPTURE, '-n', '3', '-o', pipe)]);
    assert.equal(frames.length, 3 * FRAME_BYTES);
  });

  it('hold whole frames only when no more fit, named or redirected', async (t) => {
    const path = join(temporaryFolder(t), 'frames.raw');
    const named = await cliWithFileLimit(700, [...CAPTURE, '-o', path]);
    assert.match(named.stderr, /\n2 frames,.*\nv4l2: cannot write .*frames.raw: EFBIG: file too large\n$/);
    assert.deepEqual([named.status, fs.statSync(path).size], [1, 2 * FRAME_BYTES]);
    const fd = fs.openSync(path, 'a');
    t.after(() => fs.closeSync(fd));
    const redirected = await cliWithFileLimit(1000, CAPTURE, { stdio: ['ignore', fd, 'pipe'] });
    assert.deepEqual([redirected.status, fs.statSync(path).size], [1, 3 * FRAME_BYTES]);
  });

  it('keep an old picture when the new one does not fit', async (t) => {
    const folder = temporaryFolder(t);
    const [alone, linked] = [join(folder, 'alone.jpg'), join(folder, 'linked.jpg')];
    for (const path of [alone, linked]) fs.writeFileSync(path, 'old');
    fs.linkSync(linked, join(folder, 'twin'));
    for (const path of [alone, linked]) {
      assert.match((await cliWithFileLimit(1, [...SNAPSHOT, path])).stderr, /cannot write .*EFBIG/);
      assert.equal(fs.readFileSync(path, 'utf8'), 'old');
    }
    assert.equal(fs.readdirSync(folder).length, 3);
  });
});

describe('a capture whose pipe has stalled', { concurrency: 4 }, () => {
  it('ends by its duration on standard output', async (t) => {
    const stdio = ['ignore', stall(t, fifoIn(t, 'pipe')), 'pipe'];
    const { status, stderr } = await startCli([...CAPTURE, '-t', '0.2'], { stdio }).done;
    assert.deepEqual([status, /reader has stalled/.test(stderr)], [0, true]);
  });

  it('ends by SIGTERM on a FIFO', async (t) => {
    const path = fifoIn(t, 'pipe');
    const { child, done, printed } = startCli([...CAPTURE, '-o', path]);
    await printed(/Waiting for a reader/);
    // One byte shows that a frame is on its way, and a frame is more than a pipe holds.
    await new Promise((resolve) => fs.read(stall(t, path), Buffer.alloc(1), 0, 1, null, resolve));
    child.kill('SIGTERM');
    const { status, stderr } = await done;
    assert.deepEqual([status, /reader has stalled/.test(stderr)], [0, true]);
  });

  it('ends by its duration when no reader ever comes', async (t) => {
    const { status, stderr } = await cli(...CAPTURE, '-t', '0.2', '-o', fifoIn(t, 'pipe'));
    assert.deepEqual([status, /\n0 frames/.test(stderr)], [0, true]);
  });

  it('ends when it is ffmpeg that waits', async (t) => {
    const path = fifoIn(t, 'pipe.mkv');
    stall(t, path);
    // So short a clip would fit into a pipe that was not full.
    const filler = fs.openSync(path, fs.constants.O_WRONLY | fs.constants.O_NONBLOCK);
    fs.writeSync(filler, Buffer.alloc(2 ** 21));
    fs.closeSync(filler);
    const { status, stderr } = await cli(...CAPTURE, '-t', '0.2', '-o', path);
    assert.deepEqual([status, /ffmpeg stalled/.test(stderr)], [1, true]);
  });
});
