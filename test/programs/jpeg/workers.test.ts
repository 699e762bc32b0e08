// The asynchronous image calls, in the kinds of process that a program may be.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { describe, it } from 'node:test';
import { buildSync } from 'esbuild';
import { toJpeg, toPixels, toPng, toRgb } from '../../../src/image/index.js';
import { paddedFrame } from '../../support/images.js';
import { cjpeg, mjpeg, scene } from '../../support/jpeg.js';
import { script, start, temporaryFolder } from '../../support/process.js';

/** Prints the level that comes back from two JPEG files at once, and how many workers that took. */
const program = (load) => `(async () => {
  let workers = 0;
  process.on('worker', () => workers++);
  const { toJpeg, toPixels } = ${load};
  const size = { width: 640, height: 480 };
  const data = await toJpeg({ ...size, pixelFormat: 'GREY', data: new Uint8Array(640 * 480).fill(77) });
  const both = await Promise.all([1, 2].map(() => toPixels({ ...size, pixelFormat: 'MJPG', data })));
  console.log(both[0].data[0], both[1].data.at(-2), workers);
})();`;
const IMPORTING = program(`await import('v4l2-ffi/image')`);
const ON_WORKERS = `77 77 ${Math.min(2, availableParallelism())}\n`;

async function assertPrints(running, expected) {
  const { status, stdout, stderr } = await running;
  assert.deepEqual([status, stdout], [0, expected], stderr);
}

const node = (...args) => start(process.execPath, args).done;

describe('a program that converts on workers', () => {
  it('takes a core for each frame, and exits when it is done', () => assertPrints(script(IMPORTING), ON_WORKERS));

  it('may be bundled into one file, as a module or as CommonJS', async (t) => {
    for (const [format, name] of [
      ['esm', 'app.mjs'],
      ['cjs', 'app.cjs'],
    ]) {
      const outfile = `${temporaryFolder(t)}/${name}`;
      const stdin = { contents: IMPORTING, resolveDir: '.' };
      buildSync({
        stdin,
        outfile,
        format,
        bundle: true,
        minify: true,
        platform: 'node',
        external: ['sharp'],
        logLevel: 'error',
      });
      await assertPrints(node(outfile), ON_WORKERS);
    }
  });

  it('may be a worker itself, and be terminated in the middle', async () => {
    const endless = IMPORTING.replace('console.log(', 'toPixels({ ...size, pixelFormat: "MJPG", data }); tell(');
    const work = `const tell = (...all) => require('node:worker_threads').parentPort.postMessage(all); ${endless}`;
    const source = `
      const worker = new (require('node:worker_threads').Worker)(${JSON.stringify(work)}, { eval: true });
      worker.on('message', (all) => worker.terminate().then(() => console.log(...all)));`;
    await assertPrints(node('-e', source), ON_WORKERS);
  });

  it('converts in place where workers are forbidden', async () => {
    const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
    await assertPrints(node(flag, '--allow-fs-read=*', '-e', IMPORTING), '77 77 0\n');
  });

  it('converts in place where address space is limited', async () => {
    const limited = ['-c', 'ulimit -v 100000000 && exec "$@"', 'sh', process.execPath, '-e', IMPORTING];
    await assertPrints(start('sh', limited).done, '77 77 0\n');
  });

  it('converts in place where a worker fails as it starts', async () => {
    const source = `
      const threads = require('node:worker_threads');
      threads.Worker = class extends threads.Worker { constructor(_, options) { super('throw 1', options); } };
      ${IMPORTING}`;
    await assertPrints(node('-e', source), '77 77 1\n');
  });

  it('loses only the frame of a worker that dies', async () => {
    const source = `
      import { toPng } from 'v4l2-ffi/image';
      const frame = { width: 640, height: 480, pixelFormat: 'GREY', data: new Uint8Array(640 * 480) };
      process.once('worker', (worker) => { worker.postMessage = () => worker.terminate(); });
      console.log(await toPng(frame).catch((error) => error.message), (await toPng(frame)).length > 0);`;
    await assertPrints(script(source), 'The thread that converted the frame has ended true\n');
  });

  it('sets no new memory aside for a loop with into, though the collector runs', async () => {
    const source = `(async () => {
      const { toPixels } = await import('v4l2-ffi/image');
      const frame = { width: 640, height: 480, pixelFormat: 'GREY', data: new Uint8Array(640 * 480) };
      const { data: into } = await toPixels(frame, { rotate: 90, into: new Uint8Array(640 * 480 * 4) });
      await new Promise(setImmediate);
      gc();
      Buffer.allocUnsafeSlow = globalThis.SharedArrayBuffer = function () { process.exit(1); };
      console.log((await toPixels(frame, { rotate: 90, into })).width);
    })();`;
    await assertPrints(node('--expose-gc', '-e', source), '480\n');
  });

  it('transfers no large memory in a loop with into, since V8 would count it as new and collect', async () => {
    const source = `
      import { toPixels } from 'v4l2-ffi/image';
      const frame = { width: 1280, height: 720, pixelFormat: 'YUYV', data: new Uint8Array(1280 * 720 * 2) };
      process.once('worker', (worker) => {
        const post = worker.postMessage.bind(worker);
        worker.postMessage = (order, transfer) => (console.log(transfer.length), post(order, transfer));
      });
      await toPixels(frame, { rotate: 90, into: new Uint8Array(1280 * 720 * 4) });`;
    await assertPrints(script(source), '0\n');
  });

  it('does not run its preloaded modules again', async (t) => {
    const preload = `${temporaryFolder(t)}/preload.cjs`;
    writeFileSync(preload, `require('node:fs').writeSync(1, 'once ');`);
    const env = { NODE_OPTIONS: `--require ${preload}` };
    await assertPrints(start(process.execPath, ['-r', preload, '-e', IMPORTING], { env }).done, `once ${ON_WORKERS}`);
  });
});

describe('a call that goes to a worker', () => {
  const file = cjpeg(scene(320, 240), '-restart', '1');

  it('gives what the synchronous one does, for many frames at once whose memory is reused', async () => {
    const raw = ['YUYV', 'NV12', 'YM12', 'GRBG'].map((format) => paddedFrame(format, 320, 240, 6, 1));
    const frames = [...raw, mjpeg(Buffer.from(file))];
    const options = [{ width: 150 }, { rotate: 90 }, { crop: { left: 9, top: 7, width: 200, height: 201 } }];
    const expected = frames.flatMap((frame) => options.map((each) => toRgb(frame, each)));
    const calls = [undefined, 10 ** 6].flatMap((room) =>
      frames.flatMap((frame) =>
        options.map((each) => toPixels(frame, { ...each, channels: 3, into: room && new Uint8Array(room) })),
      ),
    );
    for (const frame of frames) for (const { data } of frame.planes ?? [frame]) data.fill(0);
    assert.deepEqual(await Promise.all(calls), [...expected, ...expected]);
  });

  it('gives the same through shared memory, at any alignment, and for more frames than that holds', async () => {
    const frames = ['YUYV', 'NV12', 'YM12'].map((format) => paddedFrame(format, 1001, 703, 5, 3));
    const options = { rotate: 90, crop: { left: 3, top: 1, width: 901, height: 601 } };
    const expected = frames.map((frame) => toRgb(frame, options).data);
    const calls = Array.from({ length: 45 }, (_, at) =>
      toPixels(frames[at % 3], { ...options, channels: 3, into: new Uint8Array(901 * 601 * 3 + 1).subarray(1) }),
    );
    for (const [at, { data }] of (await Promise.all(calls)).entries()) assert.deepEqual(data, expected[at % 3]);
  });

  it('gives results whose memory is their own', async () => {
    const results = [(await toPixels(mjpeg(file))).data, await toPng(mjpeg(file)), await toJpeg(mjpeg(file))];
    for (const bytes of results) assert.equal(bytes.buffer.byteLength, bytes.length);
    assert.deepEqual(results[2], file);
  });

  it('rejects if into is transferred meanwhile', async () => {
    const into = new Uint8Array(320 * 240 * 4);
    const pending = toPixels(mjpeg(file), { into });
    structuredClone(into.buffer, { transfer: [into.buffer] });
    await assert.rejects(pending, /into is empty, or its memory has been transferred/);
  });
});
