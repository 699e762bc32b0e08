import assert from 'node:assert/strict';
import { EventEmitter, once } from 'node:events';
import { describe, it } from 'node:test';
import * as raw from '../../../src/raw.js';
import { all } from '../../support/sources.js';
import { END_MARK, header, slice } from './simulated/stream.js';
import { DRIVERS } from './simulated/traits.js';
import { digests, digestsOf, packetsOf, pictures, SIZE, simulatedDecoder, simulatedEncoder } from './support.js';

// Side by side, since some drivers are known to have finished only by their silence.
describe('codecs with the habits of other drivers', { concurrency: true }, () => {
  for (const [name, traits] of Object.entries(DRIVERS)) {
    const pixelFormat = ['mediatek', 's5p-mfc'].includes(name) ? 'NM12' : 'NV12';

    it(`encodes ${pixelFormat} on ${name}: a packet for each frame, with the header in the first`, async () => {
      const { encoder, device } = await simulatedEncoder(traits, { pixelFormat });
      const frames = pictures(11).map((data, at) => ({ data, timestamp: 1_000_000_007n * BigInt(at) }));
      const stream = encoder.encode(frames);
      const packets = await all(stream);
      const [first, ...others] = frames.map(({ data }, at) => slice(data, at === 0));
      assert.deepEqual(digestsOf(packets), digests([Buffer.concat([header(SIZE), first]), ...others]));
      assert.deepEqual(
        packets.map(({ timestamp, keyFrame }) => [timestamp, keyFrame]),
        frames.map(({ timestamp }, at) => [timestamp, at === 0]),
      );
      assert.deepEqual(stream.stats, { taken: 11, imported: 0, delivered: 11, damaged: 0 });
      assert.ok(device.isIdle);
    });

    it(`decodes to ${pixelFormat} on ${name}, through a change of resolution at the last frame`, async () => {
      const { decoder, device } = await simulatedDecoder(traits, { pixelFormat });
      const large = { width: 70, height: 34 };
      const [before, after] = [pictures(9), pictures(1, large)];
      const stream = decoder.decode([...packetsOf(before), ...packetsOf(after, large)]);
      const frames = await all(stream);
      assert.deepEqual(digestsOf(frames), digests([...before, ...after]));
      const { width, height, planes } = frames[9];
      assert.deepEqual([frames[8].width, width, height, frames[9].pixelFormat], [36, 70, 34, pixelFormat]);
      assert.deepEqual(
        planes.map(({ stride }) => stride),
        pixelFormat === 'NM12' ? [70, 70] : [70],
      );
      assert.deepEqual([stream.stats.damaged, device.isIdle], [0, true]);
    });
  }

  it('sets the coded format of an encoder once for each open file', async () => {
    const { encoder, device } = await simulatedEncoder();
    for (const _stream of [1, 2]) {
      await all(encoder.encode(pictures(1)));
      assert.equal(device.codedFormatsSet, 1);
    }
  });

  it('waits for a header that comes late, and counts what came before it', async () => {
    const { decoder } = await simulatedDecoder();
    const frames = pictures(9);
    const stream = decoder.decode([
      ...frames.slice(0, 6).map((data) => slice(data)),
      new Uint8Array(),
      ...packetsOf(frames.slice(6)),
    ]);
    assert.deepEqual(digestsOf(await all(stream)), digests(frames.slice(6)));
    assert.equal(stream.stats.damaged, 7);
  });

  it('reports a stream that has no header', async () => {
    const { decoder, device } = await simulatedDecoder();
    await assert.rejects(all(decoder.decode([slice(pictures(1)[0])])), { code: 'EBADMSG' });
    assert.ok(device.isIdle);
  });

  it('goes on after an end mark in the stream', async () => {
    const { decoder } = await simulatedDecoder({ holds: 1 });
    const frames = pictures(2);
    const packets = [...packetsOf(frames), END_MARK, ...packetsOf(frames)];
    assert.deepEqual(digestsOf(await all(decoder.decode(packets))), digests([...frames, ...frames]));
  });

  it('reports frames that a driver without the stop command keeps', async () => {
    const { encoder } = await simulatedEncoder({ end: 'none', holds: 1 });
    await assert.rejects(all(encoder.encode(pictures(3), { timeout: 50 })), { code: 'ETIMEDOUT' });
  });

  it('counts a frame that the encoder fails on once', async () => {
    const { encoder, device } = await simulatedEncoder();
    device.failsAt = 1;
    const stream = encoder.encode(pictures(3).map((data, at) => ({ data, timestamp: BigInt(at) })));
    assert.deepEqual(
      (await all(stream)).map(({ timestamp }) => timestamp),
      [0n, 2n],
    );
    assert.equal(stream.stats.damaged, 1);
  });

  it('forces a key frame through the control, without starting afresh', async () => {
    const { encoder, device } = await simulatedEncoder();
    const packets = [];
    for await (const packet of encoder.encode(pictures(20))) if (packets.push(packet) === 5) encoder.forceKeyFrame();
    const keys = packets.flatMap(({ keyFrame }, at) => (keyFrame ? [at] : []));
    assert.ok(keys.length === 2 && keys[1] >= 5, `key frames at ${keys}`);
    assert.deepEqual([packets.length, device.starts.length], [20, 1]);
  });

  it('starts an encoder with the frames that are ready, and waits for no more', async () => {
    const { encoder, device } = await simulatedEncoder();
    await all(encoder.encode(pictures(9), { buffers: 3 }));
    const later = new EventEmitter();
    async function* live() {
      yield* pictures(1);
      await once(later, 'packet');
    }
    for await (const _ of encoder.encode(live())) later.emit('packet');
    assert.deepEqual(device.starts, [3, 1]);
  });

  it('sets the rate, the bitrate and the interval, and paces frames that have no timestamp', async () => {
    const { encoder, device } = await simulatedEncoder({}, { fps: 25, bitrate: 4e6, keyFrameInterval: 2 });
    const packets = await all(encoder.encode(pictures(3)));
    assert.deepEqual(device.period, { numerator: 1, denominator: 25 });
    assert.equal(device.controls.get(raw.V4L2_CID_MPEG_VIDEO_BITRATE), 4e6);
    assert.equal(device.controls.get(raw.V4L2_CID_MPEG_VIDEO_FRAME_RC_ENABLE), 1);
    assert.deepEqual(
      packets.map(({ timestamp, keyFrame }) => [timestamp - packets[0].timestamp, keyFrame]),
      [
        [0n, true],
        [40_000_000n, false],
        [80_000_000n, true],
      ],
    );
  });

  it('repeats the edge of the picture into the padding', async () => {
    const { encoder, device } = await simulatedEncoder();
    const [picture] = pictures(1);
    await all(encoder.encode([picture]));
    assert.deepEqual(
      [device.lastLuma[0][47], device.lastLuma[31][0], device.lastLuma[31][47]],
      [picture[35], picture[19 * 36], picture[719]],
    );
  });

  it('copies frames for a driver that takes no dmabufs', async () => {
    const size = { width: 64, height: 16 };
    const { encoder } = await simulatedEncoder({}, size);
    const [data] = pictures(1, size);
    const packets = await all(encoder.encode([{ planes: [{ data, stride: 64, dmabuf: { fd: 9, offset: 0 } }] }]));
    assert.deepEqual(digestsOf(packets), digests([Buffer.concat(packetsOf([data], size))]));
  });
});
