import assert from 'node:assert/strict';
import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import { describe, it } from 'node:test';
import { Worker } from 'node:worker_threads';
import { next, take } from '../support/frames.js';
import { script, start } from '../support/process.js';
import { held } from './support/resources.js';
import { SMALL, unplug, useVivid } from './support/vivid.js';

const MODE = JSON.stringify(SMALL);
const inWorker = (body) =>
  new Worker(
    `import(${JSON.stringify(import.meta.resolve('v4l2-ffi'))}).then(async ({ open }) => {
    const { parentPort } = require('node:worker_threads');
    ${body}
  })`,
    { eval: true },
  );

describe('threads and runtimes', () => {
  const vivid = useVivid();

  it('holds no pool thread through eight waits', async () => {
    const streams = [];
    for (const node of ['capture', 'capture-mplane']) {
      const camera = await vivid.open(node);
      await camera.controls.set({ percentage_of_dropped_buffers: 100 });
      const stream = camera.frames({ ...SMALL, timeout: Infinity });
      await stream.start();
      streams.push(stream);
      for (let more = 0; more < 3; more++) {
        const events = (await vivid.open(node)).controls.watch({ keys: ['hue'] });
        await events.ready;
        streams.push(events);
      }
    }
    const waits = streams.map((stream) => stream.next());
    // With its four threads taken, the pool would never get to this.
    assert.ok((await stat('/')).isDirectory());
    const resources = process.getActiveResourcesInfo();
    assert.deepEqual(
      resources.filter((name) => /Timeout|Immediate/.test(name)),
      [],
    );
    await Promise.all(streams.map((stream) => stream.close()));
    assert.ok((await Promise.all(waits)).every(({ done }) => done));
  });

  it('lets a process end with an idle device, a paused stream and unread events', async () => {
    const { status, stdout } = await script(`
      import { open, watchDevices } from 'v4l2-ffi';
      const camera = await open();
      await Promise.all([camera.events().ready, watchDevices().ready]);
      const stream = camera.frames(${MODE});
      await stream.next();
      await camera.controls.set({ percentage_of_dropped_buffers: 100 });
      console.log('idle');`);
    assert.deepEqual([status, stdout], [0, 'idle\n']);
  });

  it('streams in a worker, which frees the device even if it never closes it', async () => {
    const worker = inWorker(`
      const stream = (await open()).frames({ ...${MODE}, zeroCopy: true });
      await stream.next();
      parentPort.postMessage((await stream.next()).value);`);
    const [[frame]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
    assert.deepEqual([frame.width, frame.data.length], [320, 115200]);
    assert.deepEqual([...held().nodes, ...held().mapped], []);
    await take((await vivid.open()).frames());
  });

  it('makes no view or declaration in a worker after its first open, since a termination then would abort', async () => {
    const worker = inWorker(`
      const koffi = require('koffi');
      const { load, view } = koffi;
      const calls = [];
      const noting = (name, call) => (...args) => (calls.push(name), call(...args));
      koffi.view = noting('view', view);
      koffi.load = (path) => {
        const library = load(path);
        return { func: noting('func', library.func.bind(library)) };
      };
      const camera = await open();
      const atOpen = calls.splice(0);
      for (const options of [{}, { zeroCopy: true }, { memory: 'userptr' }]) {
        for await (const frame of camera.frames({ ...${MODE}, ...options })) break;
      }
      await camera.close();
      parentPort.postMessage({ atOpen, later: calls });`);
    const [[{ atOpen, later }]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
    assert.ok(atOpen.includes('func'));
    assert.deepEqual(later, []);
  });

  it('survives a thread that reads a lent frame while its stream ends', async () => {
    const { status, stdout, stderr } = await script(`
      import { promisify } from 'node:util';
      import { deflate } from 'node:zlib';
      import { open } from 'v4l2-ffi';
      const camera = await open();
      let reading;
      for await (const { data } of camera.frames({ width: 1280, height: 720, zeroCopy: true })) {
        reading = [1, 2].map(() => promisify(deflate)(data, { level: 9, chunkSize: 64 }));
        break;
      }
      await camera.close();
      console.log((await Promise.all(reading)).length);`);
    assert.deepEqual([status, stdout, stderr], [0, '2\n', '']);
  });

  it('survives the termination of a streaming worker, and gets the device back', async () => {
    const body = (options) => `import('v4l2-ffi').then(async ({ open }) => {
      const { parentPort } = await import('node:worker_threads');
      const camera = await open();
      camera.controls.watch({ keys: ['hue'] }).next();
      let count = 0;
      for await (const frame of camera.frames(${JSON.stringify({ ...SMALL, ...options })})) {
        camera.getFormat();
        if (++count === 10) parentPort.postMessage(frame.sequence);
      }
    })`;
    const { status, stdout, stderr } = await script(`
      import { once } from 'node:events';
      import { Worker } from 'node:worker_threads';
      import { open } from 'v4l2-ffi';
      for (const body of ${JSON.stringify([body({}), body({ zeroCopy: true })])}) {
        const worker = new Worker(body, { eval: true });
        await once(worker, 'message');
        await worker.terminate();
        console.log((await (await open()).snapshot({ pixelFormat: 'GREY' })).pixelFormat);
      }`);
    assert.deepEqual([status, stdout, stderr], [0, 'GREY\nGREY\n', '']);
  });

  it('waits on one shared thread when the event loop cannot', async (t) => {
    process.env.V4L2_FFI_THREAD_POLL = '1';
    t.after(() => delete process.env.V4L2_FFI_THREAD_POLL);
    const [first, second] = [await vivid.open(), await vivid.open('capture-mplane')];
    const events = first.controls.watch({ keys: ['hue'] });
    await Promise.all([
      take(first.frames(SMALL), 5),
      take(second.frames(SMALL), 5),
      next(events),
      first.controls.set({ hue: 1 }),
    ]);
    const waiting = assert.rejects(events.next(), { code: 'ENODEV' });
    unplug();
    await waiting;
  });

  for (const [name, program, ...args] of [
    ['Bun', process.env.V4L2_TEST_BUN, '-e'],
    ['Deno', process.env.V4L2_TEST_DENO, 'eval', '--no-lock'],
  ]) {
    it(`streams, converts, hears events and ends in ${name}`, async () => {
      const source = `
        import { open } from './dist/index.js';
        import { toRgb } from './dist/image/index.js';
        const camera = await open();
        const events = camera.controls.watch({ keys: ['hue'] });
        await camera.controls.set({ hue: 3 });
        console.log((await events.next()).value.value, await open('/dev/none').catch(({ code }) => code));
        for (const zeroCopy of [false, true]) {
          let count = 0;
          for await (const frame of camera.frames({ ...${MODE}, zeroCopy })) {
            if (toRgb(frame).data.some(Boolean) && ++count === 10) break;
          }
          console.log(count);
        }`;
      const env = { NO_COLOR: '1', DENO_NO_UPDATE_CHECK: '1' };
      const { status, stdout, stderr } = await start(program, [...args, source], { env }).done;
      assert.deepEqual([status, stdout, stderr], [0, '3 ENOENT\n10\n10\n', '']);
    });
  }
});
