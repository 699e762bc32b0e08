import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { open } from '../../src/index.js';
import { twin } from './support/devices.js';

const TINY = { width: 32, height: 32 };

/** Fails unless the stack of the error that `caller` ends with names that function. */
async function assertShows(caller, code) {
  const error = await caller().then(assert.fail, (reason) => reason);
  assert.equal(error.code ?? error.name, code);
  assert.ok(error.stack.startsWith(`${error.name}: ${error.message}\n`), error.stack);
  assert.match(error.stack, new RegExp(`at (async )?${caller.name} .*stacks\\.test\\.ts`));
  return error.stack;
}

describe("an error's stack", () => {
  it('shows the line that made a call, awaited or not', async () => {
    const camera = await twin('c920');
    camera.simulate.fail('VIDIOC_STREAMON', 'ENOSPC', Infinity);
    for (const [code, callers] of Object.entries({
      EINVAL: { input: () => camera.setInput(9), mode: () => camera.chooseMode({ pixelFormats: ['GREY'] }) },
      RangeError: { control: () => camera.controls.set({ brightness: 1e6 }), name: () => camera.setInput('x') },
      ENOSPC: {
        snapshot: () => camera.snapshot(),
        start: () => camera.frames().start(),
        sharedSnapshot: () => camera.share().snapshot(),
        sharedStart: () => camera.share().frames().start(),
      },
      ENOTTY: { unit: () => camera.uvc.get(3, 1) },
    })) {
      for (const caller of Object.values(callers)) await assertShows(caller, code);
    }
    const missing = () => open('/nowhere/video0');
    await assertShows(missing, process.platform === 'linux' ? 'ENOENT' : 'ENOSYS');
    await camera.close();
    const late = () => camera.getFormat();
    await assertShows(late, 'EBADF');
  });

  it('shows the loop that reads a stream, wherever that was made', async () => {
    const makers = [(camera) => camera.frames(TINY), (camera) => camera.share(TINY).frames(), (each) => each.events()];
    for (const make of makers) {
      const camera = await twin('pi-camera-legacy');
      const stream = make(camera);
      await (stream.ready ?? stream.start());
      await assertShows(async function reader() {
        camera.simulate.unplug();
        for await (const _ of stream);
      }, 'ENODEV');
    }
  });

  it('shows the line that writes', async () => {
    const loopback = await twin('v4l2loopback');
    const writer = loopback.output({ pixelFormat: 'MJPG' });
    await writer.start();
    await assertShows(async function feeder() {
      loopback.simulate.unplug();
      await writer.write(new Uint8Array(8));
    }, 'ENODEV');
  });

  it('is its own for each consumer of a feed', async () => {
    const camera = await twin('pi-camera-legacy');
    const feed = camera.share(TINY);
    camera.simulate.fail('VIDIOC_DQBUF', 'EIO');
    const viewer = () => feed.frames().next();
    const recorder = () => feed.frames().next();
    const [, second] = await Promise.all([assertShows(viewer, 'EIO'), assertShows(recorder, 'EIO')]);
    assert.doesNotMatch(second, /viewer/);
  });

  it("is left alone where the error is a signal's reason", async () => {
    const reason = new Error('mine');
    const { stack } = reason;
    const camera = await twin('c920');
    await assert.rejects(camera.snapshot({ signal: AbortSignal.abort(reason) }), (error) => error === reason);
    assert.equal(reason.stack, stack);
  });
});
