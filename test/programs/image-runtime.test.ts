// What the image functions ask of the process that they run in.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { script } from '../support/process.js';

const FRAME = `{ pixelFormat: 'YUYV', width: 2, height: 1, data: Uint8Array.of(235, 128, 16, 128) }`;

async function printedBy(source, env = {}) {
  const { status, stdout, stderr } = await script(source, { env });
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}

test('nothing is compiled before the first conversion, and the memory stays under 16 MiB at any size', async () => {
  const [before, after, bytes] = await printedBy(`
    const memories = [];
    let modules = 0;
    WebAssembly.Module = class extends WebAssembly.Module { constructor(code) { super(code); modules++; } };
    WebAssembly.Memory = class extends WebAssembly.Memory { constructor(pages) { super(pages); memories.push(this); } };
    await import('v4l2-ffi');
    await import('v4l2-ffi/virtual');
    const { toRgb } = await import('v4l2-ffi/image');
    const before = modules;
    const data = new Uint8Array(7680 * 4320 * 2);
    toRgb({ pixelFormat: 'YUYV', width: 7680, height: 4320, data }, { width: 224 });
    toRgb({ pixelFormat: 'RG16', width: 65535, height: 64, data }, { width: 65534 });
    console.log(JSON.stringify([before, modules, memories.map(({ buffer }) => buffer.byteLength)]));`);
  assert.deepEqual([before, after, bytes.length], [0, 1, 1]);
  assert.ok(bytes[0] < 16 * 2 ** 20);
});

test('without WebAssembly the reference serves', async () => {
  const source = `
    delete globalThis.WebAssembly;
    const { toRgb } = await import('v4l2-ffi/image');
    console.log(JSON.stringify([...toRgb(${FRAME}, { width: 1, height: 1, fit: 'fill' }).data]));`;
  assert.deepEqual(await printedBy(source), [128, 128, 128]);
});

test('a worker converts without native code, and can be terminated while it does', async () => {
  const work = `
    import('v4l2-ffi/image').then(({ fromRgba, toRgba }) => {
      const frame = { pixelFormat: 'YUYV', width: 640, height: 360, data: new Uint8Array(640 * 360 * 2) };
      const convert = () => fromRgba(toRgba(frame), frame);
      convert();
      import('node:worker_threads').then(({ parentPort }) => {
        parentPort.postMessage('converting');
        for (;;) convert();
      });
    });`;
  const loaded = await printedBy(`
    import { once } from 'node:events';
    import { readFileSync } from 'node:fs';
    import { Worker } from 'node:worker_threads';
    const loaded = [];
    for (let round = 0; round < 3; round++) {
      const worker = new Worker(${JSON.stringify(work)}, { eval: true });
      await once(worker, 'message');
      loaded.push(/koffi|libyuv/.test(readFileSync('/proc/self/maps', 'utf8')));
      await worker.terminate();
    }
    console.log(JSON.stringify(loaded));`);
  assert.deepEqual(loaded, [false, false, false]);
});

test('a loop with into allocates no picture, whatever its options, and shrinking makes no full-size one', async () => {
  const source = `
    import { toRgb } from 'v4l2-ffi/image';
    const frame = { pixelFormat: 'NV12', width: 1280, height: 720, data: new Uint8Array(1280 * 720 * 1.5) };
    const into = new Uint8Array(1280 * 720 * 3);
    toRgb(${FRAME});
    const growth = (frame, options) => {
      const before = process.memoryUsage().arrayBuffers;
      toRgb(frame, { ...options, into });
      return process.memoryUsage().arrayBuffers - before;
    };
    const jobs = [[frame, { width: 224, height: 224 }], [frame, { rotate: 90 }], [{ ...frame, field: 'SEQ_TB' }, {}]];
    const pass = () => Math.max(...jobs.map((job) => growth(...job)));
    console.log(JSON.stringify([pass(), pass(), into.length]));`;
  for (const V4L2_FFI_NO_SIMD of ['0', '1']) {
    const [first, later, picture] = await printedBy(source, { V4L2_FFI_NO_SIMD });
    assert.ok(first < picture / 4, `${first} bytes at first`);
    assert.ok(later < 1000, `${later} bytes later`);
  }
});
