import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { describe, it } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { all } from '../../support/sources.js';
import { END_MARK, header, slice } from './simulated/stream.js';
import { DRIVERS } from './simulated/traits.js';
import { digests, digestsOf, packetsOf, pictures, SIZE, simulatedDecoder } from './support.js';

const frames = pictures(6);
const byteStream = (pieces) => Readable.from(pieces, { objectMode: false });

describe('a decoder', { concurrency: true }, () => {
  /** How many packets a source that is never silent has sent when the first frame comes. */
  async function packetsBeforeFirstFrame(traits, options) {
    const { decoder } = await simulatedDecoder(traits, options);
    let sent = 0;
    async function* live() {
      for (; sent < 12; await setTimeout(250)) {
        yield { data: Buffer.concat([header(SIZE), slice(frames[0])]), timestamp: BigInt(sent++) };
      }
    }
    for await (const frame of decoder.decode(live(), { buffers: 16 })) {
      assert.deepEqual([frame.timestamp, frame.data], [0n, frames[0]]);
      return sent;
    }
  }

  it('that was told the size, and so announces nothing, gives frames at once', async () => {
    assert.ok((await packetsBeforeFirstFrame({ toldSize: 'unannounced' }, SIZE)) <= 2);
  });

  it('that never announces a first header gives frames though its source is never silent', async () => {
    assert.ok((await packetsBeforeFirstFrame({ isShy: true }, {})) <= 5);
  });

  for (const [toldSize, told] of [
    ['announced anyway', SIZE],
    ['unannounced', { width: 64, height: 48 }],
  ]) {
    it(`loses nothing when its announcement comes after frames of ${told.width}x${told.height} were set up`, async () => {
      const { decoder } = await simulatedDecoder({ toldSize, headerDelay: 200 }, told);
      assert.deepEqual(digestsOf(await all(decoder.decode(packetsOf(frames)))), digests(frames));
    });
  }

  it('keeps the visible part when setting the format resets it, also after an end mark and a change', async () => {
    const { decoder } = await simulatedDecoder({ isTenBit: true });
    const padded = { width: 48, height: 32 };
    const last = pictures(1, padded);
    const packets = [...packetsOf(frames), END_MARK, ...packetsOf(frames), ...packetsOf(last, padded)];
    assert.deepEqual(digestsOf(await all(decoder.decode(packets))), digests([...frames, ...frames, ...last]));
  });

  it('gets whole frames from a stream of bytes, and counts them', async () => {
    const { decoder } = await simulatedDecoder();
    const bytes = Buffer.concat(packetsOf(frames));
    for (const source of [byteStream([bytes.subarray(0, 700), bytes.subarray(700)]), [bytes]]) {
      const stream = decoder.decode(source);
      assert.deepEqual(digestsOf(await all(stream)), digests(frames));
      assert.deepEqual(stream.stats, { taken: 6, imported: 0, delivered: 6, damaged: 0 });
    }
  });

  it('gets whole frames though it claims to take pieces, in a readable layout though it prefers tiles', async () => {
    const { decoder } = await simulatedDecoder(DRIVERS['s5p-mfc']);
    const decoded = await all(decoder.decode(byteStream([Buffer.concat(packetsOf(frames))])));
    assert.deepEqual([decoded[0].pixelFormat, digestsOf(decoded)], ['NV12', digests(frames)]);
  });

  for (const traits of [{}, { repeatsStamps: true }, { dropsStamps: true }, { holds: 3 }]) {
    it(`counts the frames that it drops without a word, and no others, with ${JSON.stringify(traits)}`, async () => {
      for (const dropped of [[], [3, 41, 49]]) {
        const { decoder, device } = await simulatedDecoder(traits);
        device.skips = (index) => dropped.includes(index);
        const stream = decoder.decode(packetsOf(pictures(50)));
        await all(stream);
        const damaged = dropped.length;
        assert.deepEqual(stream.stats, { taken: 50, imported: 0, delivered: 50 - damaged, damaged });
      }
    });
  }

  it('counts a dropped frame while its source goes on', async () => {
    const { decoder, device } = await simulatedDecoder();
    device.skips = (index) => index === 2;
    const stream = decoder.decode(packetsOf(pictures(80)));
    for await (const _ of stream) if (stream.stats.delivered === 40) break;
    assert.equal(stream.stats.damaged, 1);
  });

  it('answers a source that waits for each frame before it sends the next', async () => {
    const { decoder } = await simulatedDecoder();
    const received = [];
    async function* source() {
      yield Buffer.concat(packetsOf(frames.slice(0, 1)));
      while (received.length === 0) await setTimeout(20);
      yield slice(frames[1]);
    }
    for await (const frame of decoder.decode(source())) received.push(frame);
    assert.deepEqual(digestsOf(received), digests(frames.slice(0, 2)));
  });

  it('refuses a stream of bytes that cannot be cut into frames', async () => {
    const { decoder } = await simulatedDecoder({ codedFormats: ['VP80'] }, { codec: 'VP80' });
    assert.throws(() => decoder.decode(byteStream([])), /TypeError: .*cannot be cut into frames of VP80/);
  });
});
