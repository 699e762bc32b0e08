import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { listCodecs, openDecoder, openEncoder } from 'v4l2-ffi/codec';
import { toRgb } from 'v4l2-ffi/image';
import { leavingNothing } from '../../device/support/resources.js';
import { next, take } from '../../support/frames.js';
import { all, endless, failingAfter, untilFailure } from '../../support/sources.js';
import { useDriver } from '../support/drivers.js';
import { assertAlike, assertAllAlike, clip, filled, inPieces, SMALL, throughV4l2Ctl, waves } from './support.js';

async function encoded(frames, options = {}) {
  await using encoder = await openEncoder({ codec: 'FWHT', ...SMALL, ...options });
  return await all(encoder.encode(frames));
}

async function decoded(packets, options = {}) {
  await using decoder = await openDecoder({ codec: 'FWHT', pixelFormat: 'YU12', ...options });
  const stream = decoder.decode(packets);
  return { frames: await all(stream), stats: stream.stats };
}

const keyFramesOf = (packets) => packets.flatMap(({ keyFrame }, at) => (keyFrame ? [at] : []));

for (const multiplanar of [0, 1]) {
  describe(`vicodec with multiplanar=${multiplanar}`, () => {
    const vicodec = useDriver('vicodec', `multiplanar=${multiplanar}`);

    it('is listed with the kind and formats of each node', async () => {
      const codecs = await listCodecs();
      const [encoder, decoder, stateless] = vicodec.nodes.filter((node) => node.includes('video'));
      const raw = codecs[0].from;
      assert.ok(raw.includes('YU12') && raw.includes('RGB3') && !raw.includes('FWHT'));
      assert.deepEqual(codecs, [
        { path: encoder, kind: 'encoder', from: raw, to: ['FWHT'] },
        { path: decoder, kind: 'decoder', from: ['FWHT'], to: raw },
        { path: stateless, kind: 'stateless-decoder', from: ['SFWH'], to: raw },
      ]);
    });

    it('encodes what v4l2-ctl decodes, with a packet and a timestamp for each frame', async (t) => {
      const pictures = clip(7);
      const timestamps = [0n, 33_366_667n, 33_366_667n, 5n, 2n ** 62n + 1n, -4n, 999n];
      const frames = pictures.map((data, at) => ({ data, timestamp: timestamps[at] }));
      const packets = await encoded(frames, { fps: 30, keyFrameInterval: 3 });
      assert.deepEqual(
        packets.map(({ timestamp }) => timestamp),
        timestamps,
      );
      assert.deepEqual(keyFramesOf(packets), [0, 3, 6]);
      const [, { path }] = await listCodecs();
      const raw = throughV4l2Ctl(
        t,
        path,
        packets.map(({ data }) => data),
      );
      assertAllAlike(
        inPieces(raw, pictures[0].length).map((data) => ({ data })),
        pictures,
      );
    });

    it('decodes what v4l2-ctl encodes, however the bytes are divided', async (t) => {
      const pictures = clip(5);
      const [{ path }] = await listCodecs();
      const crop = '--set-selection-output=target=crop,width=640,height=360';
      const stream = throughV4l2Ctl(t, path, pictures, '-x', 'width=640,height=360,pixelformat=YU12', crop);
      for (const size of [stream.length, 20_011]) {
        const { frames, stats } = await decoded(inPieces(stream, size));
        assertAllAlike(frames, pictures);
        assert.deepEqual([frames[0].width, frames[0].height, stats.damaged], [640, 360, 0]);
      }
    });

    it('follows changes of resolution, up and down, and at the last frame', async () => {
      const sizes = [SMALL, { ...SMALL, width: 802, height: 450 }, SMALL];
      const clips = sizes.map((size, at) => clip(3 - at, size));
      const packets = [];
      for (const [at, size] of sizes.entries()) packets.push(...(await encoded(clips[at], size)));
      const { frames } = await decoded(packets);
      assert.deepEqual(
        frames.map(({ width, height }) => `${width}x${height}`),
        ['640x360', '640x360', '640x360', '802x450', '802x450', '640x360'],
      );
      assertAllAlike(frames, clips.flat());
      assert.deepEqual(
        frames.map(({ timestamp }) => timestamp),
        packets.map(({ timestamp }) => timestamp),
      );
      assert.deepEqual(
        frames.map(({ sequence }) => sequence),
        [0, 1, 2, 3, 4, 5],
      );
    });
  });
}

describe('vicodec', () => {
  useDriver('vicodec');

  it('pads and crops 1080 rows, and takes a packet that is larger than a buffer', async () => {
    const format = { width: 1920, height: 1080, pixelFormat: 'NV12' };
    const picture = waves(
      [
        [1920, 1080],
        [1920, 540],
      ],
      0,
    );
    const [{ data }] = await encoded([picture], format);
    const late = Buffer.concat([new Uint8Array(950_000 - 20_000), data]);
    const { frames } = await decoded([late], { pixelFormat: 'NV12', width: 640, height: 360 });
    assertAllAlike(frames, [picture]);
    assert.equal(frames[0].height, 1080);
  });

  it('takes rows that have padding of their own', async () => {
    const padded = waves([[1400, 362]], 0);
    const format = { width: 642, height: 362, pixelFormat: 'YUYV' };
    const packets = await encoded([{ ...format, planes: [{ data: padded, stride: 1400 }] }], format);
    assertAllAlike((await decoded(packets, { pixelFormat: 'YUYV' })).frames, [waves([[1284, 362]], 0)]);
  });

  it('keeps colours, whether or not the frames state theirs', async () => {
    for (const colour of [{}, { colorspace: 'REC709', quantization: 'FULL_RANGE' }]) {
      const data = filled({ ...SMALL, ...colour }, [200, 40, 90]);
      const { frames } = await decoded(await encoded([{ data, ...colour }]));
      const last = toRgb(frames[0]).data.subarray(-3);
      assert.ok(
        [200, 40, 90].every((value, at) => Math.abs(value - last[at]) <= 4),
        `got ${last}`,
      );
    }
  });

  it('forces a key frame and takes controls while it runs, and loses nothing', async () => {
    const pictures = clip(7);
    await using encoder = await openEncoder({ codec: 'FWHT', ...SMALL, keyFrameInterval: 16 });
    await using changes = encoder.controls.watch({ keys: 'fwht_i_frame_qp_value' });
    await changes.ready;
    const change = changes.next();
    async function* frames() {
      yield* pictures.slice(0, 4);
      await encoder.controls.set({ fwht_i_frame_qp_value: 1 });
      encoder.forceKeyFrame();
      yield* pictures.slice(4);
    }
    const packets = await all(encoder.encode(frames()));
    assert.deepEqual(keyFramesOf(packets), [0, 4]);
    assert.ok(packets[4].data.length > packets[0].data.length * 1.1);
    assert.equal((await change).value.value, 1);
    assert.equal(await encoder.controls.get('video_gop_size'), 16);
    assertAllAlike((await decoded(packets.slice(4))).frames, pictures.slice(4));
  });

  it('feeds a decoder from an encoder, and reads only a few frames ahead', async () => {
    const pictures = clip(3);
    const source = endless(pictures);
    await leavingNothing(async () => {
      await using encoder = await openEncoder({ codec: 'FWHT', ...SMALL });
      await using decoder = await openDecoder({ codec: 'FWHT' });
      let count = 0;
      for await (const frame of decoder.decode(encoder.encode(source, { buffers: 1 }), { buffers: 1 })) {
        assertAlike(frame.data, pictures[count++ % 3]);
        assert.ok(source.given - count <= 8, `${source.given - count} frames are in flight`);
        if (count === 10) break;
      }
      assert.equal(source.isClosed, true);
    });
  });

  it('counts damaged packets, and picks up at the next key frame', async () => {
    const pictures = clip(4);
    const [a, b, c, d] = (await encoded(pictures, { keyFrameInterval: 1 })).map(({ data }) => data);
    const junk = new Uint8Array(5000).fill(7);
    const cut = (data) => data.subarray(0, data.length >> 1);
    const badVersion = b.slice().fill(0xee, 8, 12);
    for (const packets of [
      [junk, a, d],
      [a, junk, d],
      [a, badVersion, d],
      [a, cut(b), c, d],
      [a, d, junk],
      [a, d, cut(b)],
    ]) {
      const { frames, stats } = await decoded(packets);
      assert.ok(stats.damaged >= 1);
      assertAllAlike([frames[0], frames.at(-1)], [pictures[0], pictures[3]]);
    }
    await assert.rejects(decoded([junk]), { code: 'EBADMSG', message: /no picture/ });
  });

  it('is left usable, and leaks nothing, however a stream ends', async () => {
    const pictures = clip(2);
    await using encoder = await openEncoder({ codec: 'FWHT', ...SMALL, keyFrameInterval: 2 });
    await using decoder = await openDecoder({ codec: 'FWHT' });
    const packets = await all(encoder.encode(pictures));
    for (const [run, items] of [
      [encoder.encode.bind(encoder), pictures],
      [decoder.decode.bind(decoder), packets],
    ] as const) {
      await leavingNothing(async () => {
        const [left, aborted] = [endless(items), endless(items)];
        await take(run(left), 1);
        const controller = new AbortController();
        const stream = run(aborted, { signal: controller.signal });
        await next(stream);
        controller.abort();
        await assert.rejects(stream.next(), { name: 'AbortError' });
        assert.deepEqual([left.isClosed, aborted.isClosed], [true, true]);
        const failure = new Error('the source broke');
        const outcome = await untilFailure(run(failingAfter(items, failure)));
        assert.deepEqual([outcome.items.length, outcome.error], [2, failure]);
        assert.deepEqual(await all(run([])), []);
      });
    }
    assertAllAlike(await all(decoder.decode(encoder.encode(pictures))), pictures);
  });

  it('refuses what it cannot do, with the reason', async () => {
    const [encoder, , stateless] = await listCodecs();
    const packets = await encoded(clip(1));
    await leavingNothing(async () => {
      await assert.rejects(openDecoder({ codec: 'FWHT', path: stateless.path }), {
        code: 'ENOTSUP',
        message: /stateless/,
      });
      await assert.rejects(openDecoder({ codec: 'SFWH' }), { code: 'ENOTSUP', message: /stateless/ });
      await assert.rejects(openDecoder({ codec: 'FWHT', path: encoder.path }), /kind encoder, not decoder/);
      await assert.rejects(encoded([], { codec: 'H264' }), { code: 'ENOENT', message: /no encoder to H264.*to FWHT/ });
      await assert.rejects(encoded([], { pixelFormat: 'H264' }), /asked for H264, but the device takes YU12/);
      await assert.rejects(encoded([], { width: 320, height: 240 }), {
        name: 'RangeError',
        message: /nearest.* 640x360/,
      });
      await assert.rejects(encoded([], { bitrate: 1e6 }), { code: 'ENOTSUP', message: /bitrate/ });
      await assert.rejects(encoded([], { keyFrameInterval: 17 }), RangeError);
      await assert.rejects(decoded(endless(packets), { pixelFormat: 'YUYV' }), /as YUYV; its own choice is YU12/);
    });
  });
});
