// Streams from the preloaded stand-in for a camera, in processes that lack something which most have.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { script, start } from '../support/process.js';
import { NEEDS_STAND_IN, onStandIn } from '../support/stand-in.js';
import { fetchRuntime, NEEDS_X64_LINUX } from '../vm/runtimes.js';

const PROGRAM = 'test/package/consumer/stream.mjs';
const STREAMED = 'main 3\nworker 3\n';

const run = async (program, args, env = {}) => {
  const { stdout, stderr, status } = await start(program, args, { env: { NO_COLOR: '1', ...env } }).done;
  return { stdout, stderr, status };
};

describe('a preloaded library', NEEDS_STAND_IN, () => {
  it('serves a worker as it serves the main thread', async () => {
    assert.deepEqual(await run(process.execPath, [PROGRAM], onStandIn()), { stdout: STREAMED, stderr: '', status: 0 });
  });

  it('has its device closed by a worker that exits with it open', async () => {
    const body = `import('v4l2-ffi').then(async ({ open }) => void (await (await open('/dev/video0')).frames().next()))`;
    const source = `
      import { once } from 'node:events';
      import { readdirSync, readlinkSync } from 'node:fs';
      import { Worker } from 'node:worker_threads';
      await once(new Worker(${JSON.stringify(body)}, { eval: true, execArgv: [] }), 'exit');
      const targetOf = (fd) => { try { return readlinkSync('/proc/self/fd/' + fd); } catch { return ''; } };
      console.log(readdirSync('/proc/self/fd').filter((fd) => targetOf(fd).includes('timerfd')).length);`;
    const { stdout, stderr } = await script(source, { env: onStandIn() });
    assert.deepEqual([stdout, stderr], ['0\n', '']);
  });
});

describe("koffi's poll", NEEDS_STAND_IN, () => {
  const streamWith = async (poll) => {
    const source = `
      import { createRequire } from 'node:module';
      import { open } from 'v4l2-ffi';
      const koffi = createRequire(process.cwd() + '/')('koffi');
      const real = koffi.node.poll;
      const changed = ${poll};
      let calls = 0;
      koffi.node = { poll: changed && ((...args) => (calls++, changed(...args))) };
      const camera = await open('/dev/video0');
      const trials = calls;
      for await (const { sequence } of camera.frames({ timeout: 20_000 })) if (sequence >= 3) break;
      await camera.close();
      console.log(calls > trials ? 'used' : 'passed over');`;
    const { stdout, stderr } = await script(source, { env: onStandIn() });
    return stdout + stderr;
  };

  it('is used where it works', async () => assert.equal(await streamWith('real'), 'used\n'));

  for (const [change, poll] of Object.entries({
    'is gone': 'undefined',
    'takes other arguments': '() => { throw new TypeError("Expected 2 arguments") }',
    'gives another kind of handle': '() => ({ close() {} })',
    'never calls back': '() => ({ ref() {}, unref() {}, start() {}, stop() {}, close() {} })',
  })) {
    it(`is passed over if it ${change}`, async () => assert.equal(await streamWith(poll), 'passed over\n'));
  }
});

describe("Node's permission model", NEEDS_STAND_IN, () => {
  const model = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
  const flags = [model, '--no-warnings', `--allow-fs-read=${process.cwd()}/*`];

  it('names the flag that lets koffi load', async () => {
    const { stderr, status } = await run(process.execPath, [...flags, PROGRAM], onStandIn());
    assert.deepEqual([status, /ENOTSUP: koffi.*start Node with --allow-addons/.test(stderr)], [1, true], stderr);
  });

  it('lets both threads stream with that flag, and no access to /dev', async () => {
    const outcome = await run(process.execPath, [...flags, '--allow-addons', '--allow-worker', PROGRAM], onStandIn());
    assert.deepEqual(outcome, { stdout: STREAMED, stderr: '', status: 0 });
  });

  it('names the flag that lets devices be listed', async () => {
    const { stderr } = await run(process.execPath, [...flags, '--allow-addons', 'dist/cli/main.js', 'list']);
    assert.match(stderr, /^v4l2: EACCES: .*--allow-fs-read=\/dev /);
  });
});

describe('Deno with no permissions', NEEDS_X64_LINUX, () => {
  it('runs a virtual camera, and names the flags that a real one needs', async () => {
    const args = ['run', '--no-lock', '--no-prompt', 'test/programs/support/in-deno.mjs'];
    const { stdout, stderr } = await run(await fetchRuntime('deno'), args, { DENO_NO_UPDATE_CHECK: '1' });
    assert.match(
      stdout,
      /^64x48\nENOTSUP: .*start Deno with --allow-ffi and --allow-read.*\nEACCES: .*--allow-all/,
      stderr,
    );
  });
});

describe('32-bit ARM', { skip: process.platform !== 'linux' }, () => {
  it('says what koffi needs, and does not load it on an older processor', async () => {
    const { stdout, stderr } = await script(`
      import { createRequire, syncBuiltinESMExports } from 'node:module';
      import os from 'node:os';
      Object.defineProperty(process, 'arch', { value: 'arm' });
      os.machine = () => 'armv6l';
      syncBuiltinESMExports();
      const { open } = await import('v4l2-ffi');
      const { message } = await open('/dev/null').catch((error) => error);
      console.log(Object.keys(createRequire(process.cwd() + '/').cache).length, message);`);
    assert.match(stdout, /^0 ENOTSUP: .*needs ARMv7 and glibc 2\.34, which rules out the Pi Zero/, stderr);
  });
});
