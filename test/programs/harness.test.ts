import assert from 'node:assert/strict';
import { EventEmitter } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { basename, delimiter, join } from 'node:path';
import { describe, it } from 'node:test';
import { temporaryFolder } from '../support/process.js';
import { newestOf } from '../vm/debian.js';
import { GUESTS } from '../vm/guests.js';
import { unpackedTool } from '../vm/host-tools.js';
import { guestObstacle, runInGuest } from '../vm/index.js';
import { qemuArguments } from '../vm/qemu.js';
import { run } from '../vm/shell.js';
import { Link } from '../webcam/usbip.js';

/** Runs a job on a stand-in for QEMU, which on its nth boot runs the nth of `boots` in the job's folder. */
async function runWith(t, ...boots) {
  const obstacle = await guestObstacle('x64-6.12');
  if (obstacle) return t.skip(obstacle);
  const folder = temporaryFolder(t);
  const script = [
    '#!/bin/sh',
    'for word; do case $word in *mount_tag=job,*) job=$(echo "$word" | cut -d= -f2 | cut -d, -f1);; esac; done',
    `cd "$job"; echo >>${folder}/boots`,
    `case $(wc -l <${folder}/boots) in ${boots.map((boot, at) => `${at + 1}) ${boot};;`).join(' ')} esac`,
  ];
  writeFileSync(join(folder, 'qemu-system-x86_64'), script.join('\n'), { mode: 0o755 });
  const { PATH } = process.env;
  process.env.PATH = folder + delimiter + PATH;
  t.after(() => Object.assign(process.env, { PATH }));
  t.mock.method(console, 'error', () => {});
  const { status } = await runInGuest({ command: ['true'], capture: true });
  return { status, boots: readFileSync(join(folder, 'boots')).length };
}

describe('a guest', () => {
  const finish = ': >started; echo 7 >status';
  for (const [title, boots, expected] of [
    ['is booted again if it dies before its command starts', [':', finish], { status: 7, boots: 2 }],
    ['is not booted again once its command has started', [': >started', finish], { status: 125, boots: 1 }],
    ['is given up after three boots', [':', ':', ':', finish], { status: 125, boots: 3 }],
  ]) {
    it(title, async (t) => {
      const outcome = await runWith(t, ...boots);
      if (outcome) assert.deepEqual(outcome, expected);
    });
  }

  it('fails with the words of a QEMU that cannot start', async (t) => {
    const outcome = await runWith(t, 'echo no libfdt >&2; exit 127', finish).catch((error) => error.message);
    if (outcome) assert.equal(outcome, 'QEMU did not start: no libfdt');
  });

  it('is emulated unless KVM is asked for, whatever the host offers', (t) => {
    const acceleratorOf = (arch) => {
      const args = qemuArguments({ guest: { ...GUESTS['x64-6.12'], arch }, qemu: {}, image: {}, shares: [] });
      return args[args.indexOf('-accel') + 1].split(',')[0];
    };
    const { V4L2_VM_KVM = '' } = process.env;
    t.after(() => Object.assign(process.env, { V4L2_VM_KVM }));
    delete process.env.V4L2_VM_KVM;
    assert.equal(acceleratorOf(process.arch), 'tcg');
    process.env.V4L2_VM_KVM = '1';
    assert.deepEqual([acceleratorOf(process.arch), acceleratorOf('another')], ['kvm', 'tcg']);
  });
});

describe('a tool in the cache', () => {
  it('takes only the C library from the host, which may lose any other package', async (t) => {
    const obstacle = await guestObstacle('x64-6.12');
    if (obstacle) return t.skip(obstacle);
    const { path, env, root } = await unpackedTool('kmod', 'kmod');
    const libraries = (await run('ldd', [path], { env })).match(/(?<==> )\S+/g);
    assert.ok(libraries.length > 1);
    assert.deepEqual(
      libraries.filter((library) => !library.startsWith(root)).map((library) => basename(library)),
      ['libc.so.6'],
    );
  });
});

describe('the kernel that drivers are compiled for', () => {
  const { kernel } = GUESTS['x64-6.12'];

  it('is the newest that was built along with its headers, though the signed one lags', () => {
    const builds = ['99+deb12-amd64-unsigned', '122+deb12-amd64-unsigned', '121+deb12-amd64', '122+deb12-amd64-dbg'];
    const list = builds.map((build) => `linux-image-6.12.${build}`).join('\n');
    assert.equal(newestOf(list, kernel), 'linux-image-6.12.122+deb12-amd64-unsigned');
  });

  it("is never another release's", () => {
    assert.throws(() => newestOf('linux-image-6.12.122+deb13-amd64-unsigned', kernel), /not Debian 12's/);
  });
});

describe("the emulated webcam's link", () => {
  const [SUBMIT, UNLINK, SUBMITTED, UNLINKED] = [1, 2, 3, 4];

  function message(command, sequence, target = 0) {
    const header = Buffer.alloc(48);
    for (const [at, word] of [command, sequence, 0, 1, 1, target, 8].entries()) header.writeUInt32BE(word, at * 4);
    return header;
  }

  for (const [when, order] of Object.entries({ after: [0, 1, 2], before: [1, 0, 2] })) {
    it(`never completes a transfer whose cancellation comes ${when} it`, () => {
      const answers = [];
      const write = (bytes) => answers.push([0, 4, 20].map((at) => bytes.readInt32BE(at)));
      const socket = Object.assign(new EventEmitter(), { writable: true, write });
      const link = new Link(socket);
      const messages = [message(SUBMIT, 1), message(UNLINK, 2, 1), message(SUBMIT, 3)];
      for (const at of order) socket.emit('data', messages[at]);
      link.send(1, Buffer.alloc(8));
      assert.deepEqual(answers, [
        [UNLINKED, 2, -constants.errno.ECONNRESET],
        [SUBMITTED, 3, 0],
      ]);
    });
  }
});
