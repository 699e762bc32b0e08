// These make device nodes and fill a disk, so they are in a tier that never runs on the host.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { after, before, beforeEach, describe, it } from 'node:test';
import { cli } from '../../support/process.js';
import { assertInGuest } from '../support/drivers.js';

const DISK = '/run/small-disk';
const SNAPSHOT = ['snapshot', 'virtual', '-s', 'qvga', '--settle', '0'];
const CAPTURE = ['capture', 'virtual', '-s', 'qvga', '-f', 'nv12'];
const FRAME_BYTES = 320 * 240 * 1.5;

describe("the command's files, on a disk of 256 KiB", () => {
  const at = (name) => join(DISK, name);

  before(() => {
    assertInGuest();
    fs.mkdirSync(DISK);
    execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=256k,dev', 'tmpfs', DISK]);
  });
  beforeEach(() => {
    for (const name of fs.readdirSync(DISK)) fs.rmSync(at(name));
  });
  after(() => execFileSync('umount', [DISK]));

  it('may be device nodes, which are written into and stay', async () => {
    execFileSync('mknod', [at('null.png'), 'c', '1', '3']);
    execFileSync('mknod', [at('full'), 'c', '1', '7']);
    fs.symlinkSync('full', at('link.jpg'));
    const [swallowed, refused] = await Promise.all([
      cli(...SNAPSHOT, at('null.png')),
      cli(...SNAPSHOT, at('link.jpg')),
    ]);
    assert.deepEqual([swallowed.status, refused.status], [0, 1]);
    assert.match(refused.stderr, /cannot write .*link.jpg: ENOSPC: no space left on device\n$/);
    const kinds = fs
      .readdirSync(DISK)
      .sort()
      .map((name) => [name, fs.statSync(at(name)).isCharacterDevice()]);
    assert.deepEqual(Object.fromEntries(kinds), { full: true, 'link.jpg': true, 'null.png': true });
  });

  it('keep their owner and mode', async () => {
    fs.writeFileSync(at('photo.jpg'), 'old');
    fs.chownSync(at('photo.jpg'), 1234, 5678);
    fs.chmodSync(at('photo.jpg'), 0o640);
    assert.equal((await cli(...SNAPSHOT, at('photo.jpg'))).status, 0);
    const { uid, gid, mode, size } = fs.statSync(at('photo.jpg'));
    assert.deepEqual([uid, gid, mode & 0o7777, size > 100], [1234, 5678, 0o640, true]);
  });

  it('hold whole frames when it fills', async () => {
    const { status, stderr } = await cli(...CAPTURE, '-o', at('frames.raw'));
    assert.match(stderr, /\n2 frames,.*\nv4l2: cannot write .*ENOSPC/);
    assert.deepEqual([status, fs.statSync(at('frames.raw')).size], [1, 2 * FRAME_BYTES]);
  });

  it('stay as they were when it is full, and a clip says that it failed', async () => {
    fs.writeFileSync(at('photo.jpg'), 'old');
    assert.throws(() => fs.writeFileSync(at('ballast'), Buffer.alloc(2 ** 20)), { code: 'ENOSPC' });
    const results = await Promise.all([
      cli(...SNAPSHOT, at('photo.jpg')),
      cli(...CAPTURE, '-n', '1', '-o', at('clip.mkv')),
    ]);
    for (const { status, stderr } of results)
      assert.deepEqual([status, /no space left/i.test(stderr)], [1, true], stderr);
    assert.equal(fs.readFileSync(at('photo.jpg'), 'utf8'), 'old');
    assert.deepEqual(
      fs.readdirSync(DISK).filter((name) => name.endsWith('.part')),
      [],
    );
  });
});
