import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { fromRgba, toJpeg, toRgba } from '../../../src/image/index.js';
import * as raw from '../../../src/raw.js';
import { take } from '../../support/frames.js';
import { all } from '../../support/sources.js';
import { DRIVERS } from './simulated/traits.js';
import { pictures, SIZE, simulatedEncoder } from './support.js';

const { V4L2_CID_MPEG_VIDEO_H264_LEVEL: H264_LEVEL, V4L2_CID_MPEG_VIDEO_HEVC_LEVEL: HEVC_LEVEL } = raw;
const keyFramesOf = (packets) => packets.flatMap(({ keyFrame }, at) => (keyFrame ? [at] : []));
/** The NV12 that the simulated encoder read. */
const samplesOf = ({ data }, { width, height } = SIZE) => data.subarray(-width * height * 1.5);
const range = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, at) => first + at);

describe("an encoder's level", () => {
  const level = (name: string) => raw[`V4L2_MPEG_VIDEO_${name}`];
  const PI = { levels: [level('H264_LEVEL_4_0'), ...range(0, level('H264_LEVEL_5_1'))] };
  const FULL_HD = { width: 1920, height: 1080 };

  it('rises to the lowest that covers the size, the rate and the bitrate', async () => {
    const fromLowest = { levels: range(0, 12), codedFormats: ['H264', 'HEVC'] };
    for (const [traits, options, expected] of [
      [PI, { ...FULL_HD, fps: 30 }, 'H264_LEVEL_4_0'],
      [PI, { ...FULL_HD, fps: 50 }, 'H264_LEVEL_4_2'],
      [PI, { ...FULL_HD, fps: 30, bitrate: 40e6 }, 'H264_LEVEL_4_1'],
      [PI, { width: 2560, height: 1440 }, 'H264_LEVEL_5_0'],
      [PI, { width: 640, height: 480, fps: 30 }, 'H264_LEVEL_4_0'],
      [fromLowest, { width: 1280, height: 720, fps: 30 }, 'H264_LEVEL_3_1'],
      [fromLowest, { width: 1280, height: 720, fps: 60 }, 'H264_LEVEL_3_2'],
      [{ levels: [0, 8, 11] }, { width: 1280, height: 720 }, 'H264_LEVEL_4_0'],
      [fromLowest, { codec: 'HEVC', ...FULL_HD, fps: 60 }, 'HEVC_LEVEL_4_1'],
    ]) {
      const { device } = await simulatedEncoder(traits, options);
      assert.equal(device.controls.get(options.codec ? HEVC_LEVEL : H264_LEVEL), level(expected), expected);
    }
  });

  it('says what the highest allows, if that is not enough', async () => {
    const traits = { levels: [level('H264_LEVEL_4_0')] };
    const tooFast = simulatedEncoder(traits, { ...FULL_HD, fps: 50 });
    await assert.rejects(tooFast, /RangeError: H264 level 4 allows 1920x1080 only up to 30.1 fps.*no higher level/);
    await assert.rejects(simulatedEncoder(traits, { width: 2560, height: 1440 }), /does not allow 2560x1440/);
  });

  it('stays as the user set it, and is named if the driver then refuses', async () => {
    const { encoder, device } = await simulatedEncoder({ ...PI, leastLevel: 3 }, { fps: 600 });
    await encoder.controls.set({ h264_level: 5 });
    for (const _ of range(1, 2)) await all(encoder.encode(pictures(1)));
    assert.equal(device.controls.get(H264_LEVEL), 5);
    await encoder.controls.set({ h264_level: 0 });
    await assert.rejects(all(encoder.encode(pictures(1))), {
      code: 'ESRCH',
      message: /level 1 allows 36x20 only up to 247.5 fps; raise h264_level/,
    });
  });
});

describe('an encoder that runs only once in each open file', () => {
  it('makes later streams, however the last one ended, with the same controls', async () => {
    const { encoder, device } = await simulatedEncoder(DRIVERS.wave5, { bitrate: 4e6, keyFrameInterval: 3 });
    await take(encoder.encode(pictures(9)), 1);
    assert.deepEqual(keyFramesOf(await all(encoder.encode(pictures(7)))), [0, 3, 6]);
    await encoder.controls.set({ [raw.V4L2_CID_MPEG_VIDEO_GOP_SIZE]: 4 });
    assert.deepEqual(keyFramesOf(await all(encoder.encode(pictures(7)))), [0, 4]);
    assert.equal(device.controls.get(raw.V4L2_CID_MPEG_VIDEO_BITRATE), 4e6);
  });

  it('forces a key frame without a control for it, and loses no frame', async () => {
    const { encoder } = await simulatedEncoder({ ...DRIVERS.wave5, holds: 2 }, { keyFrameInterval: 5 });
    const frames = pictures(12);
    function* source() {
      yield* frames.slice(0, 3);
      encoder.forceKeyFrame();
      yield* frames.slice(3);
    }
    const packets = await all(encoder.encode(source()));
    assert.deepEqual(keyFramesOf(packets), [0, 3, 8]);
    assert.deepEqual(
      packets.map((packet) => samplesOf(packet)),
      frames,
    );
  });

  for (const refusesEachDmabuf of [false, true]) {
    it(`goes over to copying when it refuses ${refusesEachDmabuf ? 'a dmabuf' : 'a queue of dmabufs'}`, async () => {
      const size = { width: 64, height: 16 };
      const { encoder } = await simulatedEncoder({ ...DRIVERS.wave5, refusesEachDmabuf }, size);
      const frames = pictures(3, size);
      const lent = frames.map((data) => ({ planes: [{ data, stride: 64, dmabuf: { fd: 9, offset: 0 } }] }));
      assert.deepEqual(
        (await all(encoder.encode(lent))).map((packet) => samplesOf(packet, size)),
        frames,
      );
    });
  }
});

describe('an encoder', () => {
  it('gets its rate on the coded queue too', async () => {
    const { device } = await simulatedEncoder({ takesRateOnCodedQueue: true }, { fps: 50 });
    assert.deepEqual(device.period, { numerator: 1, denominator: 50 });
  });

  it('counts frames that it skips without a word, before the stream ends', async () => {
    const { encoder, device } = await simulatedEncoder();
    device.skips = (index) => index === 2 || index === 59;
    const stream = encoder.encode(pictures(60));
    const counts = [];
    for await (const _ of stream) counts.push(stream.stats.damaged);
    assert.deepEqual([counts[10], counts[45]], [0, 1]);
    assert.deepEqual(stream.stats, { taken: 60, imported: 0, delivered: 58, damaged: 2 });
  });

  it('fails if it gives no packet at all', async () => {
    const { encoder, device } = await simulatedEncoder();
    device.skips = () => true;
    await assert.rejects(all(encoder.encode(pictures(3))), { code: 'EIO', message: /nothing for its 3 frames/ });
  });
});

describe('an encoder that takes only 4:2:0', () => {
  const { width, height } = SIZE;
  const rgba = new Uint8ClampedArray(width * height * 4).map((_, at) => {
    const [x, y] = [(at >> 2) % width, Math.floor((at >> 2) / width)];
    return [40 + x * 4, 200 - y * 5, 60 + x + y * 2, 255][at % 4];
  });
  const frameOf = (pixelFormat: string) => ({
    ...SIZE,
    pixelFormat,
    data: fromRgba({ ...SIZE, data: rgba }, { ...SIZE, pixelFormat }),
  });
  function assertShowsPicture(packet) {
    const { data } = toRgba({ ...SIZE, pixelFormat: 'NV12', data: samplesOf(packet) });
    const error = data.reduce((sum, level, at) => sum + Math.abs(level - rgba[at]), 0) / data.length;
    assert.ok(error < 2.5, `the levels differ by ${error} on average`);
  }

  it('gets the luma of YUYV as it is, and the mean chroma of two rows', async () => {
    const { encoder } = await simulatedEncoder({ rawFormats: ['Q08C', 'NV12'] }, { pixelFormat: 'YUYV' });
    assert.deepEqual([encoder.format.pixelFormat, encoder.deviceFormat.pixelFormat], ['YUYV', 'NV12']);
    const stride = width * 2 + 8;
    const frames = [3, 5, 7, 11, 13, 17].map((step) => new Uint8Array(stride * height).map((_, at) => at * step));
    const packets = await all(
      encoder.encode(frames.map((data, at) => ({ planes: [{ data, stride }], timestamp: BigInt(at) }))),
    );
    const expected = frames.map((data) =>
      new Uint8Array(width * height * 1.5).map((_, at) => {
        const [x, y] = [at % width, Math.floor(at / width)];
        const chroma = (y - height) * 2 * stride + x * 2 + 1;
        return y < height ? data[y * stride + x * 2] : Math.round((data[chroma] + data[chroma + stride]) / 2);
      }),
    );
    assert.deepEqual(
      packets.map((packet) => samplesOf(packet)),
      expected,
    );
    assert.deepEqual(
      packets.map(({ timestamp }) => Number(timestamp)),
      range(0, 5),
    );
  });

  it('gets the picture of every other raw format', async () => {
    for (const pixelFormat of ['UYVY', 'YU12', 'NV24', 'YM16', 'RGB3', 'RGGB']) {
      const { encoder } = await simulatedEncoder({ rawFormats: ['NM12'] }, { pixelFormat });
      assertShowsPicture((await all(encoder.encode([frameOf(pixelFormat)])))[0]);
    }
  });

  it('gets the picture of MJPG, and counts a cut one as damaged', async () => {
    const { encoder } = await simulatedEncoder({}, { pixelFormat: 'MJPG' });
    const data = await toJpeg(frameOf('RGB3'), { quality: 98 });
    const stream = encoder.encode([data, data.subarray(0, data.length - 60), { data, pixelFormat: 'MJPG' }]);
    for (const packet of await all(stream)) assertShowsPicture(packet);
    assert.deepEqual(stream.stats, { taken: 3, imported: 0, delivered: 2, damaged: 1 });
  });

  it('refuses a format that cannot be converted', async () => {
    await assert.rejects(simulatedEncoder({}, { pixelFormat: 'HEVC' }), /asked for HEVC, but the device takes NV12/);
  });
});
