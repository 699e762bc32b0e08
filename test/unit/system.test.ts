import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { describe, it } from 'node:test';
import { open, V4L2Error } from 'v4l2-ffi';
import { ioctl, ioctlSync, VIDIOC_QUERYCAP } from 'v4l2-ffi/raw';
import { script } from '../support/process.js';

const onLinux = { skip: process.platform !== 'linux' };

describe('opening what is no device', onLinux, () => {
  for (const [path, code, message] of [
    ['/dev/no-such-video', 'ENOENT', /no such device; check that it is plugged in/],
    ['/dev/null', 'ENOTTY', /not a V4L2 device; use a node such as/],
    ['/dev', 'EISDIR', /not a V4L2 device/],
    ['package.json', 'ENOTTY', /not a V4L2 device/],
  ]) {
    it(`names the cause and the remedy for ${path}, and leaks nothing`, async () => {
      await open(path).catch(() => {});
      const before = readdirSync('/proc/self/fd').length;
      await assert.rejects(open(path), (error) => error instanceof V4L2Error && error.errno < 0);
      await assert.rejects(open(path), { name: 'V4L2Error', code, path, message });
      assert.equal(readdirSync('/proc/self/fd').length, before);
    });
  }

  it('keeps a path from steering the terminal', async () => {
    await assert.rejects(open('/dev/\x1b[2J\n'), { path: '/dev/\x1b[2J\n', message: /\\u001b\[2J\\u000a\)$/ });
  });

  it('refuses bad arguments before any call', async () => {
    for (const path of [0, null, '', '/dev/null\0x']) await assert.rejects(open(path), TypeError);
    assert.throws(() => ioctlSync(-1, VIDIOC_QUERYCAP), RangeError);
    assert.throws(() => ioctlSync(0, 0x80685600), TypeError);
    await assert.rejects(ioctl('0', VIDIOC_QUERYCAP), TypeError);
    await assert.rejects(ioctl(9999, VIDIOC_QUERYCAP), { code: 'EBADF', ioctl: 'VIDIOC_QUERYCAP' });
  });
});

describe('system calls', onLinux, () => {
  it('are made again after a signal', async () => {
    // No request can be made to meet a signal on cue, so this stands in for libc's answers.
    const { stdout } = await script(`
      import { createRequire } from 'node:module';
      import { ioctl, ioctlSync, VIDIOC_G_INPUT } from 'v4l2-ffi/raw';
      const koffi = createRequire(process.cwd() + '/')('koffi');
      let calls = 0;
      const interruptedTwice = () => (++calls % 3 === 0 ? 0 : (koffi.errno(4), -1));
      interruptedTwice.async = (...args) => args.at(-1)(null, interruptedTwice());
      koffi.load = () => ({ func: () => interruptedTwice });
      console.log(ioctlSync(0, VIDIOC_G_INPUT), await ioctl(0, VIDIOC_G_INPUT), calls);`);
    assert.equal(stdout, '0 0 6\n');
  });
});

describe('another platform', () => {
  for (const [property, value, message] of [
    ['platform', 'darwin', /only on Linux, and this is darwin; develop with v4l2-ffi\/virtual/],
    ['platform', 'win32', /only on Linux/],
    ['arch', 's390x', /processor \(s390x|only on Linux/],
  ]) {
    it(`says why ${value} has no real devices, and runs a virtual one without koffi`, async () => {
      const { stdout, stderr } = await script(`
        import { createRequire } from 'node:module';
        Object.defineProperty(process, '${property}', { value: '${value}' });
        const [{ open }, { openVirtual }] = await Promise.all([import('v4l2-ffi'), import('v4l2-ffi/virtual'), import('v4l2-ffi/raw')]);
        const { width } = await (await openVirtual()).snapshot();
        const loaded = Object.keys(createRequire(process.cwd() + '/').cache);
        console.log(width, loaded.length, await open().catch(({ code }) => code), await open('/dev/video0').catch(({ message }) => message));`);
      assert.match(stdout, /^640 0 ENOTSUP ENOTSUP/, stderr);
      assert.match(stdout, message);
    });
  }
});
