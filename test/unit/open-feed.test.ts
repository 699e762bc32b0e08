import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { setTimeout as sleep, setImmediate as tick } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { encodeTimings } from '../../src/device/signals/dv-timings.js';
import { openFeed, prepareCamera } from '../../src/index.js';
import { VIDIOC_QUERY_DV_TIMINGS, VIDIOC_QUERY_EXT_CTRL } from '../../src/raw.js';
import { openVirtual } from '../../src/virtual/index.js';
import { reaches } from '../support/feeds.js';
import { DONE, drain, next, take } from '../support/frames.js';
import { temporaryFolder } from '../support/process.js';
import { isClosed, twin } from './support/devices.js';

const SMALL = { pixelFormat: 'YUYV', width: 320, height: 240 };

/** A feed on a simulated webcam, the states that it has reported, and each device that it has opened. */
async function lasting(t, options = {}, before = () => {}) {
  const camera = await openVirtual(undefined, { pace: 'on-demand' });
  const { simulate } = camera;
  await before(camera);
  const [states, devices] = [[], []];
  const opener = async () => devices[devices.push(await simulate.open()) - 1];
  const feed = await openFeed(opener, { ...SMALL, onStatus: ({ state }) => states.push(state), ...options });
  t.after(() => feed.close());
  return { camera, simulate, feed, states, devices };
}

describe('openFeed()', () => {
  it('resolves with no camera, and streams once one comes', async (t) => {
    const { simulate, feed, states } = await lasting(t, {}, ({ simulate }) => simulate.unplug());
    const first = take(feed.frames());
    assert.equal((await reaches(feed, 'absent')).error.code, 'ENOENT');
    assert.equal(feed.device, null);
    simulate.replug();
    assert.equal((await first)[0].width, 320);
    assert.deepEqual(states.slice(states.indexOf('absent')), ['absent', 'starting', 'live', 'idle']);
  });

  it('finds a late camera though nobody reads, and does not stream from it', async (t) => {
    const { simulate, feed } = await lasting(t, {}, ({ simulate }) => simulate.unplug());
    await reaches(feed, 'absent');
    simulate.replug();
    await sleep(1);
    while (feed.status.state !== 'idle') await sleep(5);
    await (await simulate.open()).snapshot(SMALL);
  });

  it('notices an unplug though nobody reads, with or without a consumer that has started', async (t) => {
    const outlive = async (hasConsumer) => {
      const { simulate, feed, states } = await lasting(t);
      const frames = feed.frames();
      await (hasConsumer ? frames.start() : feed.snapshot());
      simulate.unplug();
      while (feed.device) await sleep(20);
      simulate.replug();
      while (!feed.device) await sleep(20);
      await feed.device.controls.get('brightness');
      await next(frames);
      assert.deepEqual([states.includes('absent'), states.includes('failed'), feed.stats.outages], [true, false, 1]);
    };
    await Promise.all([false, true].map(outlive));
  });

  it('waits for another program, and leaves its settings alone', async (t) => {
    const { camera, feed } = await lasting(t, { settings: { brightness: 7 } });
    const other = camera.frames(SMALL);
    await other.start();
    const first = take(feed.frames());
    await reaches(feed, 'busy');
    assert.notEqual(await camera.controls.get('brightness'), 7);
    await other.close();
    await first;
    assert.equal(await camera.controls.get('brightness'), 7);
  });

  it('starts again after a stall, and reports it once', async (t) => {
    const { simulate, feed, states, devices } = await lasting(t, { timeout: 20 });
    const frames = feed.frames();
    await next(frames);
    simulate.stall();
    const read = next(frames, 10);
    while (devices.length < 2) await sleep(5);
    await assert.rejects(feed.snapshot(), { code: 'ETIMEDOUT' });
    simulate.resume();
    await read;
    assert.deepEqual(states, ['starting', 'live', 'stalled', 'live']);
    assert.deepEqual([frames.stats.delivered, feed.stats.outages, await isClosed(devices[0])], [11, 1, true]);
  });

  it('keeps trying after a stall that only a snapshot waited for', { timeout: 30_000 }, async (t) => {
    const { simulate, feed, devices } = await lasting(t, { timeout: 20 });
    await next(feed.frames());
    simulate.stall();
    await assert.rejects(feed.snapshot(), { code: 'ETIMEDOUT' });
    assert.equal(feed.status.state, 'stalled');
    const opened = devices.length;
    while (devices.length < opened + 2) await sleep(5, undefined, { signal: t.signal });
    simulate.resume();
    await reaches(feed, 'live');
  });

  it('reads its settings from a file, once', async (t) => {
    const path = join(temporaryFolder(t), 'camera.json');
    await assert.rejects(openFeed(openVirtual, { settings: path }), { code: 'ENOENT' });
    writeFileSync(path, JSON.stringify({ formatVersion: 1, controls: { brightness: 7 } }));
    const { camera, simulate, feed } = await lasting(t, { settings: path });
    const { settings } = await prepareCamera(camera, { settings: pathToFileURL(path) });
    assert.deepEqual(settings.restored, ['brightness']);
    rmSync(path);
    simulate.replug();
    await next(feed.frames());
    assert.equal(await feed.device.controls.get('brightness'), 7);
  });

  it('puts the mode and the settings back after a replug', async (t) => {
    const saved = { formatVersion: 1, controls: { brightness: 7, warp_drive: 1 } };
    const options = { pixelFormat: undefined, width: undefined, height: undefined, settings: saved };
    const { simulate, feed } = await lasting(t, options, (camera) => camera.setFormat(SMALL));
    const frames = feed.frames();
    await next(frames);
    simulate.unplug();
    const read = next(frames, 2);
    await reaches(feed, 'absent');
    simulate.replug();
    assert.equal((await read)[1].width, 320);
    assert.equal(await feed.device.controls.get('brightness'), 7);
    assert.deepEqual(
      feed.status.skippedSettings.map(({ key }) => key),
      ['warp_drive'],
    );
  });

  it('keeps its history through an outage, and recovers with no consumer', async (t) => {
    const { simulate } = await openVirtual();
    const feed = await openFeed(() => simulate.open(), { ...SMALL, history: 60_000, timeout: 200 });
    t.after(() => feed.close());
    await reaches(feed, 'live');
    simulate.stall();
    await reaches(feed, 'stalled');
    const { historyFrames } = feed.stats;
    simulate.resume();
    await reaches(feed, 'live');
    const frames = await take(feed.frames({ before: 60_000 }), historyFrames + 1);
    assert.ok(frames.at(-1).timestamp - frames.at(-2).timestamp >= 200_000_000n);
  });

  it('follows a signal again after each change', async (t) => {
    const card = await twin('vivid-hdmi-mplane');
    const [first, second] = await card.dvTimings.list();
    let incoming = first;
    card.intercept(VIDIOC_QUERY_DV_TIMINGS, ({ write }) =>
      incoming ? (write(encodeTimings(incoming)) ?? 0) : 'ENOLINK',
    );
    const feed = await openFeed(() => card, { width: 64, height: 64 });
    t.after(() => feed.close());
    void drain(feed.frames({ fps: 1 }));
    for (const [timings, state] of [
      [first, 'live'],
      [null, 'no-signal'],
      [second, 'live'],
    ]) {
      incoming = timings;
      if (timings !== first) card.simulate.emit({ type: 'SOURCE_CHANGE' });
      await reaches(feed, state);
      if (timings) assert.deepEqual(await card.dvTimings.get(), timings);
    }
  });

  it('rejects a snapshot with what is wrong now', async (t) => {
    const { simulate, feed } = await lasting(t, { timeout: 100 }, ({ simulate }) => simulate.unplug());
    await assert.rejects(feed.snapshot(), { code: 'ENOENT', message: /unplugged/ });
    simulate.replug();
    simulate.fail('VIDIOC_STREAMON', 'ENOSPC', Infinity);
    await assert.rejects(feed.snapshot(), { code: 'ENOSPC' });
    simulate.fail('VIDIOC_STREAMON', 'ENOSPC', 0);
    await next(feed.frames());
  });

  it('backs off, whether it is the opening or the stream that fails', async (t) => {
    for (const fault of [
      (simulate) => simulate.unplug(),
      (simulate) => simulate.fail('VIDIOC_STREAMON', 'EIO', Infinity),
    ]) {
      const { simulate } = await openVirtual();
      fault(simulate);
      let tries = 0;
      const since = performance.now();
      const feed = await openFeed(() => ++tries && simulate.open(), SMALL);
      t.after(() => feed.close());
      void drain(feed.frames());
      while (tries < 5) await sleep(10);
      assert.ok(performance.now() - since > 300);
    }
  });

  it('closes at once from every state, and frees the camera', async (t) => {
    const faults = {
      live: () => {},
      absent: ({ simulate }) => simulate.unplug(),
      busy: (camera) => camera.frames(SMALL).start(),
      stalled: ({ simulate }) => simulate.stall(),
      failed: ({ simulate }) => simulate.fail('VIDIOC_STREAMON', 'EIO', Infinity),
    };
    for (const [state, fault] of Object.entries(faults)) {
      const { feed, devices, states } = await lasting(t, { timeout: state === 'stalled' ? 20 : 60_000 }, fault);
      const loop = drain(feed.frames());
      const snapshot = assert.rejects(feed.snapshot({ settle: 60_000 }), { code: 'EPIPE' });
      await reaches(feed, state);
      await Promise.all([feed.close(), loop, snapshot]);
      for (const device of devices) assert.ok(await isClosed(device), state);
      assert.deepEqual(states.slice(-2), [state, 'closed']);
      await assert.rejects(feed.frames().next(), /the feed has been closed/);
    }
  });

  it('closes in the middle of writing its settings, and asks the camera nothing more', async () => {
    const camera = await twin('c920');
    const feed = await openFeed(() => camera, { ...SMALL, settings: { brightness: 7 } });
    let queries = 0;
    camera.intercept(VIDIOC_QUERY_EXT_CTRL, ({ pass }) => {
      if (++queries === 2) void feed.close();
      return pass();
    });
    assert.deepEqual(await feed.frames().next(), DONE);
    await feed.close();
    assert.equal(queries, 2);
  });

  it('closes while the camera is being opened, and closes that when it comes', async () => {
    let arrive;
    const feed = await openFeed(() => new Promise((resolve) => (arrive = resolve)));
    const read = feed.frames().next();
    await feed.close();
    assert.deepEqual(await read, DONE);
    const late = await openVirtual();
    arrive(late);
    while (!(await isClosed(late))) await tick();
  });

  it('outlasts a listener that throws, and lets one close it', async (t) => {
    const warn = t.mock.method(process, 'emitWarning', () => {});
    const { feed } = await lasting(t, { onStatus: () => assert.fail('in a listener') });
    feed.onStatus(({ state }) => state === 'live' && feed.close());
    await drain(feed.frames());
    assert.equal(warn.mock.calls[0].arguments[0].message, 'in a listener');
  });

  it('ends on its signal', async (t) => {
    const stop = new AbortController();
    const { feed, devices } = await lasting(t, { signal: stop.signal });
    const frames = feed.frames();
    await next(frames);
    stop.abort('enough');
    for (const read of [frames.next(), feed.snapshot()]) await assert.rejects(read, (reason) => reason === 'enough');
    assert.deepEqual([await isClosed(devices[0]), getEventListeners(stop.signal, 'abort')], [true, []]);
    await assert.rejects(openFeed(openVirtual, { signal: stop.signal }), (reason) => reason === 'enough');
  });

  it('rejects a bad argument before it opens anything', async () => {
    const never = () => assert.fail('It opened the camera');
    for (const camera of ['', 5, null, /C920/, { nmae: 'C920' }, await openVirtual()])
      await assert.rejects(openFeed(camera), TypeError);
    await assert.rejects(openFeed('video0'), /cannot wait for 'video0'.*give '\/dev\/video0'/);
    for (const options of [
      null,
      { widht: 1 },
      { zeroCopy: true },
      { onStatus: 1 },
      { settings: [] },
      { settings: { brightness: () => 1 } },
      { history: '3s' },
    ]) {
      await assert.rejects(openFeed(never, options), TypeError);
    }
    for (const options of [{ fps: -1 }, { timeout: 0 }, { pixelFormat: 'nonsense' }])
      await assert.rejects(openFeed(never, options), RangeError);
    await assert.rejects(openFeed(never, { settings: '{' }), /Bad settings/);
  });

  it('ends with a mistake that only the camera can show', async (t) => {
    for (const [options, expected] of [
      [{ pixelFormat: 'Y16' }, /asked for Y16/],
      [{ width: 333, exact: true }, /asked for 333x240/],
      [{ input: 'hdmi' }, /there is no input 'hdmi'/],
      [{ settings: { brigthness: 1 } }, /has no control/],
    ]) {
      const { feed, devices } = await lasting(t, options);
      await assert.rejects(feed.frames().next(), expected);
      await assert.rejects(feed.snapshot(), expected);
      assert.deepEqual([feed.status.state, await isClosed(devices[0])], ['closed', true]);
      assert.match(feed.status.error.message, expected);
    }
    await assert.rejects((await openFeed(() => 'camera')).snapshot(), /must give a device/);
    await assert.rejects((await openFeed('/dev/null')).snapshot(), { code: 'ENOTTY' });
  });
});
