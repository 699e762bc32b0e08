import assert from 'node:assert/strict';
import { once } from 'node:events';
import { describe, it } from 'node:test';
import { openFeed } from 'v4l2-ffi';
import { mjpegHandler, snapshotHandler } from 'v4l2-ffi/http';
import { toJpeg, toPixels } from 'v4l2-ffi/image';
import { openVirtual } from 'v4l2-ffi/virtual';
import { assertSameBytes, take } from '../../support/frames.js';
import { listen, stall, watch } from '../../support/mjpeg.js';
import { eventually } from '../../support/preview-client.js';

const SMALL = { width: 320, height: 240 };

async function shared(t, mode, options = {}) {
  const camera = await openVirtual(options);
  t.after(() => camera.close());
  return { camera, feed: camera.share({ ...SMALL, timeout: 60_000, ...mode }) };
}

const isFree = (camera) => camera.setFormat(SMALL).catch(() => false);
const decoded = (data) => toPixels({ data, pixelFormat: 'MJPG' });

/** The test pattern as a complete JPEG file, made `padding` bytes longer by comments. */
async function cameraJpeg(size = SMALL, padding = 0) {
  await using camera = await openVirtual({ pace: 'on-demand' });
  const jpeg = await toJpeg(await camera.snapshot({ ...size, pixelFormat: 'MJPG' }));
  const comment = Buffer.concat([Buffer.of(0xff, 0xfe, 0xff, 0x00), Buffer.alloc(0xff00 - 2)]);
  return Buffer.concat([jpeg.subarray(0, 2), ...Array(padding >> 16).fill(comment), jpeg.subarray(2)]);
}

/** Wraps a handler, and collects the memory of each picture that it writes, by response. */
function spied(handler, written) {
  return (request, response) => {
    const pictures = [];
    written.push(pictures);
    for (const name of ['write', 'end']) {
      const original = response[name];
      response[name] = (chunk, ...rest) => {
        if (chunk?.length > 500) pictures.push(chunk);
        return original.call(response, chunk, ...rest);
      };
    }
    handler(request, response);
  };
}

describe('mjpegHandler', { concurrency: 3 }, () => {
  it("sends a camera's own JPEG untouched, whatever the quality", async (t) => {
    const jpeg = await cameraJpeg();
    const { feed } = await shared(t, { pixelFormat: 'MJPG' }, { frames: [jpeg, jpeg.subarray(0, 900)] });
    const { url } = await listen(t, mjpegHandler(feed, { quality: 5, width: 320 }));
    const viewer = await watch(url);
    const { headers } = viewer.response;
    assert.equal(headers['content-type'], 'multipart/x-mixed-replace; boundary=frame');
    assert.deepEqual([headers['cache-control'], headers['transfer-encoding']], ['no-store', undefined]);
    for (let count = 0; count < 3; count++) assertSameBytes(await viewer.next(), jpeg);
  });

  for (const pixelFormat of ['YUYV', 'MJPG']) {
    it(`shapes a ${pixelFormat} picture as it is told`, async (t) => {
      const { feed } = await shared(t, { pixelFormat });
      const { url } = await listen(t, mjpegHandler(feed, { width: 60, rotate: 90 }));
      const { width, height } = await decoded(await (await watch(url)).next());
      assert.deepEqual([width, height], [60, 80]);
    });
  }

  it('keeps to its `fps`, and gives a newcomer the last picture at once', async (t) => {
    const { feed } = await shared(t, { pixelFormat: 'YUYV' });
    const written = [];
    const { url } = await listen(t, spied(mjpegHandler(feed, { fps: 0.01 }), written));
    const first = await (await watch(url)).next();
    await take(feed.frames(), 5);
    assertSameBytes(await (await watch(url)).next(), first);
    assert.equal(written[0].length, 1);
    assert.throws(() => mjpegHandler(feed, { fps: 0 }), /fps must be/);
  });

  it('encodes a frame once for all viewers, of all handlers that have equal options', async (t) => {
    const { feed } = await shared(t, { pixelFormat: 'YUYV', fps: 10 });
    const written = [];
    const handlers = [mjpegHandler, mjpegHandler, snapshotHandler].map((make) => make(feed, { width: 160 }));
    const [a, b, still] = await Promise.all(handlers.map((handler) => listen(t, spied(handler, written))));
    const viewers = await Promise.all([a, a, b].map(({ url }) => watch(url)));
    for (const { response } of viewers) response.resume();
    // A stream that is busy misses a frame, so it can take a few tries.
    await eventually(async () => {
      await (await fetch(still.url)).arrayBuffer();
      const [snapshot] = written.pop();
      return written.every((pictures) => pictures.includes(snapshot));
    });
  });

  it('holds one picture for a stalled viewer, serves the others, and goes on when it reads again', async (t) => {
    const size = { width: 1280, height: 720 };
    const jpeg = await cameraJpeg(size, 1_500_000);
    const { feed } = await shared(t, { ...size, pixelFormat: 'MJPG' }, { frames: [jpeg] });
    const { url, responses } = await listen(t, mjpegHandler(feed));
    const [stalled, other] = [await watch(url), await watch(url)];
    for (let count = 0; count < 20; count++) await other.next();
    const waiting = responses[0].writableLength;
    assert.ok(waiting > 0 && waiting < jpeg.length + 200, `${waiting} bytes wait`);
    other.leave();
    for (let count = 0; count < 12; count++) assertSameBytes(await stalled.next(), jpeg);
  });

  it('runs the camera only while there is a viewer', async (t) => {
    const { feed, camera } = await shared(t, { pixelFormat: 'MJPG' });
    const { url, responses } = await listen(t, mjpegHandler(feed));
    assert.equal((await fetch(url, { method: 'HEAD' })).status, 200);
    assert.ok(await isFree(camera));
    const [first, second] = [await watch(url), await watch(url)];
    first.leave();
    await second.next();
    assert.equal(await isFree(camera), false);
    second.leave();
    await eventually(() => isFree(camera));

    const pipelined = await stall(url, 3);
    await eventually(() => responses.at(-3).socket?.bytesWritten > 0);
    pipelined.destroy();
    await eventually(() => isFree(camera));
    assert.ok(await (await watch(url)).next());
  });

  it('starts nothing for a client that left before the handler was called', async (t) => {
    const { feed } = await shared(t, {});
    const frames = t.mock.method(feed, 'frames');
    const { url, server } = await listen(t, () => {});
    const arrival = once(server, 'request');
    const socket = await stall(url);
    const [request, response] = await arrival;
    socket.destroy();
    await once(response, 'close');
    const handler = mjpegHandler(feed);
    const before = frames.mock.callCount();
    handler(request, response);
    assert.equal(frames.mock.callCount(), before);
  });

  it('ends its viewers with the feed, and then answers 503', async (t) => {
    const { feed } = await shared(t, { pixelFormat: 'MJPG' });
    const { url } = await listen(t, mjpegHandler(feed));
    const viewer = await watch(url);
    await viewer.next();
    await feed.close();
    while (await viewer.next());
    for (const method of ['GET', 'HEAD']) assert.equal((await fetch(url, { method })).status, 503);
  });
});

describe('a feed that lasts', () => {
  it('keeps its viewers through a late plug and a replug, and answers snapshots with 503 meanwhile', async (t) => {
    const { simulate } = await openVirtual();
    simulate.unplug();
    await using feed = await openFeed(() => simulate.open(), { ...SMALL, timeout: Infinity });
    const [stream, still] = [await listen(t, mjpegHandler(feed)), await listen(t, snapshotHandler(feed))];
    const viewer = await watch(stream.url);
    for (const reason of [/ENOENT/, /ENODEV|ENOENT/]) {
      await eventually(() => feed.status.error);
      const refused = await fetch(still.url);
      assert.deepEqual([refused.status, refused.headers.get('retry-after')], [503, '1']);
      assert.match(await refused.text(), reason);
      const sent = stream.responses[0].socket.bytesWritten;
      simulate.replug();
      await eventually(() => stream.responses[0].socket.bytesWritten > sent);
      assert.equal((await decoded(await viewer.next())).width, 320);
      assert.equal((await fetch(still.url)).status, 200);
      simulate.unplug();
    }
  });

  it('answers a snapshot with 503 when it finds the camera busy, without waiting for a timeout', async (t) => {
    const { simulate } = await openVirtual();
    await using feed = await openFeed(() => simulate.open(), { ...SMALL, timeout: Infinity });
    const { url } = await listen(t, snapshotHandler(feed));
    simulate.fail('VIDIOC_STREAMON', 'EBUSY', Infinity);
    const refused = await fetch(url);
    assert.match(`${refused.status} ${await refused.text()}`, /^503 EBUSY/);
    await eventually(() => feed.status.state === 'idle');
  });

  it('tells a viewer of a mistake that waiting cannot mend', async (t) => {
    await using feed = await openFeed(() => openVirtual(), { settings: { sparkle: 1 } });
    const response = await fetch((await listen(t, mjpegHandler(feed))).url);
    assert.match(`${response.status} ${await response.text()}`, /^503 .*sparkle/);
  });
});

describe('snapshotHandler', () => {
  it('gives one JPEG, and frees the camera', async (t) => {
    const { feed, camera } = await shared(t, { pixelFormat: 'NV12' });
    const { url } = await listen(t, snapshotHandler(feed, { height: 120 }));
    const response = await fetch(url);
    assert.equal(response.headers.get('content-type'), 'image/jpeg');
    assert.equal((await decoded(new Uint8Array(await response.arrayBuffer()))).width, 160);
    assert.ok(await isFree(camera));
  });

  it('frees the camera when the client gives up', async (t) => {
    const { feed, camera } = await shared(t, { timeout: Infinity });
    camera.simulate.stall();
    const { url, server } = await listen(t, snapshotHandler(feed));
    const [, socket] = await Promise.all([once(server, 'request'), stall(url)]);
    await eventually(async () => !(await isFree(camera)));
    socket.destroy();
    await eventually(() => isFree(camera));
  });
});

for (const makeHandler of [mjpegHandler, snapshotHandler]) {
  describe(`the faults of ${makeHandler.name}`, () => {
    it('are answered with their cause', async (t) => {
      const { feed, camera } = await shared(t, { pixelFormat: 'YUYV' });
      const answer = async (options, init) => {
        const response = await fetch((await listen(t, makeHandler(feed, options))).url, init);
        return `${response.status} ${response.headers.get('content-type')} ${await response.text()}`;
      };
      assert.match(await answer({}, { method: 'POST' }), /^405 /);
      assert.match(await answer({ crop: { left: 300, top: 0, width: 99, height: 9 } }), /^500 text\/plain.*crop/);
      camera.simulate.fail('VIDIOC_STREAMON', 'EBUSY');
      assert.match(await answer({}), /^503 text\/plain.*EBUSY/);
    });

    it('are thrown at once for a bad argument', async (t) => {
      const { feed, camera } = await shared(t, {});
      for (const [args, message] of [
        [[camera], /camera\.share\(\)/],
        [[Promise.resolve(feed)], /await it/],
        [[feed.frames()], /must come from openFeed/],
        [[], /must come from openFeed/],
        [[feed, { qualty: 3 }], /no .qualty/],
        [[feed, { quality: 0 }], /quality must be/],
        [[feed, { width: '640' }], /width must be/],
        [[feed, { rotate: 45 }], /rotate must be/],
      ]) {
        assert.throws(() => makeHandler(...args), { message });
      }
    });
  });
}
