import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { open } from 'v4l2-ffi';
import { next } from '../../support/frames.js';
import { useDriver } from '../support/drivers.js';

/** Writes frames and closes at once, with the last of them still in the driver. */
async function writeAll(writer, frames) {
  for (const [at, data] of frames.entries()) await writer.write({ data, timestamp: BigInt(at) * 1000n });
  await writer.close();
}

describe('output() and frames() on vim2m', () => {
  const vim2m = useDriver('vim2m');
  const path = () => vim2m.nodes.find((node) => node.includes('video'));
  const MODE = { width: 64, height: 48, pixelFormat: 'RGB3' };
  const pictures = [1, 2, 3, 4, 5, 6].map((level) => new Uint8Array(64 * 48 * 3).fill(level));

  for (const first of ['writer', 'reader']) {
    it(`lose no frame when the ${first} starts first and the writer closes early`, async () => {
      await using device = await open(path());
      const ends = { writer: device.output(MODE), reader: device.frames(MODE) };
      await ends[first].start();
      const [frames] = await Promise.all([next(ends.reader, 6), writeAll(ends.writer, pictures)]);
      assert.deepEqual(
        frames.map(({ data, timestamp, clock }) => [data[0], timestamp, clock]),
        pictures.map(([level], at) => [level, BigInt(at) * 1000n, 'writer']),
      );
    });
  }

  it('say so when frames are written and never read, or awaited and never written', async () => {
    await using device = await open(path());
    await assert.rejects(writeAll(device.output({ ...MODE, timeout: 100 }), pictures.slice(0, 1)), {
      code: 'ETIMEDOUT',
      message: /frames that were written are lost/,
    });
    await assert.rejects(device.snapshot({ timeout: 100 }), /only converts the frames that output\(\) writes/);
  });
});

describe('output() and frames() on vicodec', () => {
  const vicodec = useDriver('vicodec');
  const openNode = (at) => open(vicodec.nodes.filter((node) => node.includes('video'))[at]);

  async function encodeWithReaderFirst() {
    await using encoder = await openNode(0);
    const reader = encoder.frames();
    await reader.start();
    const writer = encoder.output({ width: 640, height: 400, pixelFormat: 'YU12' });
    return (await Promise.all([next(reader), writeAll(writer, [new Uint8Array(640 * 400 * 1.5)])]))[0][0];
  }

  it("give a reader that started first the writer's size", async () => {
    const { width, height, pixelFormat } = await encodeWithReaderFirst();
    assert.deepEqual([width, height, pixelFormat], [640, 400, 'FWHT']);
  });

  it('fail a reader that a decoder stops for a new size, and give the next one the frame', async () => {
    const packet = await encodeWithReaderFirst();
    await using decoder = await openNode(1);
    const early = decoder.frames();
    await early.start();
    await decoder.output().write(packet);
    await assert.rejects(early.next(), { code: 'EPIPE', message: /after 0 frames, and its format is now 640x400/ });
    assert.equal((await decoder.snapshot()).width, 640);
  });

  it('explain a node that needs requests', async () => {
    await using stateless = await openNode(2);
    await assert.rejects(stateless.output().write(new Uint8Array(9)), { code: 'EBADR', message: /stateless decoder/ });
  });
});
