// Stands between the package and libc, as a preloaded library does.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { describe, it } from 'node:test';
import { EAGAIN } from '../../src/sys/errors/errno.js';
import { openHandle } from '../../src/sys/kernel.js';
import { loadKoffi } from '../../src/sys/koffi.js';
import { temporaryFolder } from '../support/process.js';

const koffi = loadKoffi();
const libc = koffi.load(null);
const hooks = {};
koffi.load = () => ({
  func(name, ...types) {
    const real = libc.func(name, ...types);
    return Object.assign((...args) => (hooks[name] ?? real)(...args), { async: real.async });
  },
});

async function openFile(t) {
  const path = `${temporaryFolder(t)}/buffer`;
  writeFileSync(path, Buffer.alloc(8192, 7));
  const handle = await openHandle(path);
  t.after(() => handle.close());
  return handle;
}

describe('libc', () => {
  it('sees every mapping of a lent buffer unmapped, though it was moved', async (t) => {
    const handle = await openFile(t);
    const mmap = libc.func('uintptr_t mmap(uintptr_t, size_t, int, int, int, int64_t)');
    const munmap = libc.func('int munmap(uintptr_t, size_t)');
    const [mapped, unmapped] = [[], []];
    hooks.mmap64 = (...args) => {
      const address = mmap(...args);
      if (args[4] === handle.fd) mapped.push(BigInt(address));
      return address;
    };
    hooks.munmap = (address, length) => unmapped.push(BigInt(address)) && munmap(address, length);
    const memory = handle.map(0, 8192, true);
    assert.equal(memory.lend(8191, 1)[0], 7);
    memory.release();
    assert.deepEqual([mapped.length, unmapped], [1, mapped]);
  });

  it('is asked again to sync a dmabuf for as long as it answers EAGAIN', async (t) => {
    const handle = await openFile(t);
    let calls = 0;
    hooks.ioctl = () => {
      koffi.errno(EAGAIN);
      return ++calls < 3 ? -1 : 0;
    };
    handle.dmabufs.sync(handle.fd, 'start');
    assert.equal(calls, 3);
  });
});
