import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import * as raw from '../../src/raw.js';
import { edited, twin } from './support/devices.js';

const text = ({ pixelFormat, width, height, fps }) => `${pixelFormat} ${width}x${height} ${fps}`;
const choices = async (description, cases) => {
  const camera = await twin(description);
  for (const [request, expected] of cases) {
    assert.equal(text(await camera.chooseMode(request)), expected, JSON.stringify(request));
  }
};
const sized = (pixelFormat, width, height, ...periods) => ({
  type: 'VIDEO_CAPTURE',
  pixelFormat,
  frameSizes: {
    type: 'DISCRETE',
    sizes: [
      {
        width,
        height,
        frameIntervals: {
          type: 'DISCRETE',
          intervals: periods.map(([numerator, denominator]) => ({ numerator, denominator })),
        },
      },
    ],
  },
});
const withFormats = (...formats) =>
  edited('ir-camera', (description) => Object.assign(description, { formats, currentFormats: [] }));

describe('modes()', () => {
  it('is one flat list, with the fastest rate first', async () => {
    assert.deepEqual(await (await twin('ir-camera')).modes(), [
      { pixelFormat: 'GREY', width: 640, height: 360, rates: [30, 15] },
    ]);
    const modes = await (await twin('c920')).modes();
    assert.deepEqual(modes[1], { pixelFormat: 'YUYV', width: 1280, height: 720, rates: [10, 7.5, 5] });
    assert.deepEqual([...new Set(modes.map(({ pixelFormat }) => pixelFormat))], ['YUYV', 'H264', 'MJPG']);
    assert.deepEqual(await (await twin('c920-metadata')).modes(), []);
  });

  it('gives the current size of a range, and the common sizes and rates inside it', async () => {
    const camera = await twin('pi-camera-legacy');
    await camera.setFormat({ width: 1000, height: 700 });
    const modes = (await camera.modes()).filter(({ pixelFormat }) => pixelFormat === 'YUYV');
    assert.deepEqual(
      modes.map(({ width, height }) => `${width}x${height}`).join(' '),
      '1000x700 160x120 320x240 640x360 640x480 800x600 1024x768 1280x720 1280x960 1920x1080 2560x1440',
    );
    assert.deepEqual(modes[0].rates, [90, 60, 50, 30, 25, 24, 20, 15, 10, 5, 1]);
  });

  it('keeps to the steps of a range of periods', async () => {
    const format = sized('YUYV', 640, 480);
    const [min, max] = [60, 10].map((denominator) => ({ numerator: 1, denominator }));
    format.frameSizes.sizes[0].frameIntervals = { type: 'STEPWISE', min, max, step: min };
    assert.deepEqual((await (await twin(withFormats(format))).modes())[0].rates, [60, 30, 20, 15, 10]);
    await choices(withFormats(format), [
      [{ fps: 12 }, 'YUYV 640x480 12'],
      [{ fps: 28 }, 'YUYV 640x480 30'],
    ]);
  });
});

describe('chooseMode()', () => {
  it('meets both size and rate, raw before compressed, or comes nearest', () =>
    choices('c920', [
      [{ width: 1280, height: 720, fps: 30 }, 'MJPG 1280x720 30'],
      [{ width: 1280, height: 720, fps: 10 }, 'YUYV 1280x720 10'],
      [{ width: 1280, height: 720 }, 'YUYV 1280x720 10'],
      [{ width: 640, height: 480, fps: 29.97 }, 'YUYV 640x480 30'],
      [{ height: 1080, fps: 30 }, 'MJPG 1920x1080 30'],
      [{ width: 1280, fps: 7.5 }, 'YUYV 1280x720 7.5'],
      [{ width: 1920, height: 1080, fps: 60 }, 'MJPG 1920x1080 30'],
      [{ width: 1200, height: 700, fps: 30 }, 'MJPG 1280x720 30'],
      [{ width: 9000, height: 9000 }, 'YUYV 1920x1080 5'],
      [undefined, 'YUYV 640x480 30'],
    ]));

  it('gives no slower a mode for a rate that none has than for the fastest that there is', () =>
    choices(withFormats(sized('YUYV', 640, 480, [1, 30]), sized('MJPG', 1280, 1024, [1, 5])), [
      [{ width: 1280, height: 720, fps: 30 }, 'YUYV 640x480 30'],
      [{ width: 1280, height: 720, fps: 60 }, 'YUYV 640x480 30'],
    ]));

  it('leaves the current size for a rate that only another has', () =>
    choices('ms2109', [[{ fps: 60 }, 'MJPG 1280x720 60']]));

  it('keeps to pixelFormats, and by default to what becomes a picture', async () => {
    await choices('c920', [
      [{ height: 720, fps: 30, pixelFormats: ['YUYV'] }, 'YUYV 1280x720 10'],
      [{ height: 720, fps: 30, pixelFormats: ['H264', 'MJPG', 'YUYV'] }, 'H264 1280x720 30'],
      [{ height: 480, fps: 30, pixelFormats: ['MJPG', 'YUYV'] }, 'YUYV 640x480 30'],
    ]);
    const camera = await twin(withFormats(sized('H264', 640, 480, [1, 30])));
    await assert.rejects(camera.chooseMode(), { code: 'EINVAL', message: /no picture can be made .* \(H264\)/ });
    await assert.rejects(camera.chooseMode({ pixelFormats: ['Y16'] }), /no mode in Y16; it offers H264/);
    await assert.rejects((await twin('c920-metadata')).chooseMode(), /this metadata node has no video mode/);
    await assert.rejects((await twin('c920-metadata')).frames().start(), /this is a metadata node/);
    await assert.rejects((await twin('pi-isp')).frames().start(), /no format for VIDEO_CAPTURE/);
    await assert.rejects((await twin('v4l2loopback')).chooseMode(), /nothing is writing/);
  });

  it('takes colour before grey, and a raw 29.97 for 30', async () => {
    await choices(withFormats(sized('GREY', 640, 480, [1, 30]), sized('MJPG', 640, 480, [1, 30])), [
      [{}, 'MJPG 640x480 30'],
    ]);
    await choices(withFormats(sized('MJPG', 640, 480, [1, 30]), sized('YUYV', 640, 480, [1001, 30000])), [
      [{ fps: 30 }, `YUYV 640x480 ${30000 / 1001}`],
    ]);
  });

  it('takes any size and rate that a range has, in the present shape if given one side', async () => {
    const camera = await twin('pi-camera-legacy');
    await camera.setFormat({ pixelFormat: 'YUYV', width: 1280, height: 720 });
    assert.equal(text(await camera.chooseMode({ width: 1002, height: 334, fps: 42 })), 'YUYV 1002x334 42');
    assert.equal(text(await camera.chooseMode({ height: 360, fps: 500 })), 'YUYV 640x360 90');
    assert.equal(text(await camera.chooseMode({ width: 0xffffffff, fps: 1 })), 'YUYV 2592x1944 1');
  });

  it('falls back on the current format where the driver lists nothing', async () => {
    const camera = await twin('c920');
    for (const list of ['FMT', 'FRAMESIZES', 'FRAMEINTERVALS']) {
      camera.intercept(raw[`VIDIOC_ENUM_${list}`], () => 'EINVAL');
    }
    assert.deepEqual(await camera.modes(), [{ pixelFormat: 'YUYV', width: 640, height: 480, rates: [30] }]);
    assert.equal(text(await camera.chooseMode({ width: 1280, height: 720, fps: 10 })), 'YUYV 1280x720 10');
    camera.intercept(raw.VIDIOC_TRY_FMT, () => 'ENOTTY');
    assert.equal(text(await camera.chooseMode({ width: 1280 })), 'YUYV 640x480 30');
  });

  it('passes over a listed format that the driver does not take', async () => {
    const camera = await twin('rockchip-isp');
    const request = { width: 640, pixelFormats: ['NV12', 'YUYV'] };
    assert.equal((await camera.chooseMode(request)).pixelFormat, 'NV12');
    for (const taken of ['YUYV', 'H264']) {
      camera.tamper(raw.VIDIOC_TRY_FMT, (format) => {
        format.fmt = { pix_mp: { ...format.fmt.pix_mp, pixelformat: raw.fourcc(taken) } };
      });
      assert.deepEqual(await camera.chooseMode(request), { pixelFormat: 'YUYV', width: 640, height: 480 });
    }
  });

  it('keeps the format that a media pipeline was set up for, and gives no rate that it was not told', async () => {
    const camera = await twin('pi-csi');
    await camera.setFormat({ pixelFormat: 'Y14', width: 1456, height: 1088 });
    assert.deepEqual(await camera.chooseMode({ fps: 30 }), { pixelFormat: 'Y14 ', width: 1456, height: 1088 });
  });

  it('sets nothing, and gives options that stream exactly', async () => {
    const camera = await twin('c920');
    const before = await camera.describe();
    const mode = await camera.chooseMode({ width: 640, fps: 7.5 });
    await camera.chooseMode({ width: 1920, fps: 30 });
    assert.deepEqual(await camera.describe(), before);
    assert.equal((await camera.frames({ ...mode, exact: true }).start()).fps, 7.5);
  });

  it('takes back a mode that it chose or that was listed', async () => {
    const camera = await twin('c920');
    const chosen = await camera.chooseMode({ width: 1280, height: 720, fps: 30 });
    assert.deepEqual(await camera.chooseMode(chosen), chosen);
    const { rates, ...listed } = (await camera.modes()).at(-1);
    assert.deepEqual(await camera.chooseMode({ ...listed, rates }), { ...listed, fps: rates[0] });
  });

  it('refuses a bad request', async () => {
    const camera = await twin('c920');
    const misfits = [null, { format: 'YUYV' }, { pixelFormats: 'YUYV' }, { pixelFormats: [] }, { fps: '30' }];
    for (const request of misfits) await assert.rejects(camera.chooseMode(request), TypeError);
    for (const request of [{ width: 0 }, { height: 1.5 }, { fps: NaN }, { pixelFormats: ['Motion JPEG'] }]) {
      await assert.rejects(camera.chooseMode(request), RangeError);
    }
  });
});
