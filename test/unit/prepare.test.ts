import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { encodeTimings } from '../../src/device/signals/dv-timings.js';
import { fromRgba } from '../../src/image/index.js';
import { prepareCamera, selectInput } from '../../src/index.js';
import * as raw from '../../src/raw.js';
import { openVirtual } from '../../src/virtual/index.js';
import { take } from '../support/frames.js';
import { edited, fixture, twin } from './support/devices.js';

const text = ({ pixelFormat, width, height, fps }) =>
  [pixelFormat, width && `${width}x${height}`, fps].filter(Boolean).join(' ');

/** A webcam with these modes, each as `[pixelFormat, width, height, ...rates]`. */
function webcamWith(...modes) {
  const sizeOf = ([, width, height, ...rates]) => ({
    width,
    height,
    frameIntervals: { type: 'DISCRETE', intervals: rates.map((denominator) => ({ numerator: 1, denominator })) },
  });
  const formats = [...new Set(modes.map(([code]) => code))].map((pixelFormat) => ({
    type: 'VIDEO_CAPTURE',
    pixelFormat,
    frameSizes: { type: 'DISCRETE', sizes: modes.filter(([code]) => code === pixelFormat).map(sizeOf) },
  }));
  return edited('ir-camera', (description) => Object.assign(description, { formats, currentFormats: [] }));
}

async function assertModes(description, cases) {
  for (const [options, expected] of cases) {
    const { mode } = await prepareCamera(await twin(description), options);
    assert.equal(text(mode), expected, JSON.stringify(options));
  }
}

describe('the mode of a prepared camera', () => {
  it('follows from what the frames are for', () =>
    assertModes('c920', [
      [{}, ''],
      [{ pixelFormat: 'mjpeg' }, 'MJPG'],
      [{ height: 720 }, 'MJPG 1280x720 30'],
      [{ height: 720, purpose: 'frames' }, 'YUYV 1280x720'],
      [{ height: 720, pixelFormat: 'yuyv422' }, 'YUYV 1280x720 10'],
      [{ purpose: 'viewing' }, 'MJPG 1280x720 30'],
      [{ purpose: 'viewing', height: 480 }, 'MJPG 640x480 30'],
      [{ preferJpeg: true }, 'MJPG 640x480 30'],
      [{ purpose: 'still' }, 'YUYV 1920x1080'],
      [{ purpose: 'still', preferJpeg: true }, 'MJPG 1920x1080'],
      [{ accepts: (code) => code === 'H264' }, 'H264 640x480 30'],
      [{ height: 720, accepts: (code) => code !== 'MJPG' }, 'YUYV 1280x720 10'],
    ]));

  it('is the largest for a still, in whichever format has it', async () => {
    await assertModes(webcamWith(['YUYV', 640, 480, 30], ['MJPG', 2560, 1440, 30], ['H264', 3840, 2160, 30]), [
      [{ purpose: 'still' }, 'MJPG 2560x1440'],
    ]);
    await assertModes(webcamWith(['YUYV', 2304, 1536, 2], ['MJPG', 1920, 1080, 30], ['GREY', 4000, 3000, 1]), [
      [{ purpose: 'still', preferJpeg: true }, 'YUYV 2304x1536'],
    ]);
  });

  it('gives up neither the rate nor the colour for a size that is only nearer', async () => {
    await assertModes(webcamWith(['YUYV', 640, 480, 30, 15], ['YUYV', 1280, 1024, 5]), [
      [{ width: 1280, height: 720, fps: 30 }, 'YUYV 640x480 30'],
      [{ width: 1280, height: 720, fps: 10 }, 'YUYV 1280x1024 5'],
      [{ width: 1280, height: 1024, fps: 30 }, 'YUYV 1280x1024 5'],
    ]);
    await assertModes(webcamWith(['UYVY', 160, 120, 9], ['Y16 ', 160, 120, 9], ['Y16 ', 160, 122, 9]), [
      [{ width: 1280, height: 720, fps: 30 }, 'UYVY 160x120 9'],
      [{ width: 160, height: 122 }, 'Y16  160x122 9'],
    ]);
  });

  it('need not be a picture, unless it is to be looked at', async () => {
    const h264 = webcamWith(['H264', 640, 480, 30]);
    await assertModes(h264, [[{ height: 480 }, 'H264 640x480 30']]);
    await assert.rejects(prepareCamera(await twin(h264), { purpose: 'still' }), /no picture can be made/);
    await assert.rejects(
      prepareCamera(await twin('c920-metadata'), { height: 480 }),
      /this metadata node has no video mode/,
    );
  });

  it('is refused by the stream if it is not exact', async () => {
    const ready = await prepareCamera(await twin('c920'), { height: 720, fps: 60, exact: true });
    await assert.rejects(ready.snapshot(), /asked for 60 fps but the driver chose 30/);
  });
});

describe('the name of a pixel format', () => {
  it('is taken wherever a code is', async () => {
    const camera = await twin('c920');
    for (const name of ['MJPEG', 'mjpg', 'jpeg']) {
      assert.equal((await camera.tryFormat({ pixelFormat: name })).pixelFormat, 'MJPG');
      assert.equal((await camera.chooseMode({ pixelFormats: [name] })).pixelFormat, 'MJPG');
      assert.deepEqual(await camera.frameSizes(name), await camera.frameSizes('MJPG'));
    }
    const frame = await camera.snapshot({ pixelFormat: 'yuyv' });
    assert.equal(frame.pixelFormat, 'YUYV');
    const bytesIn = (pixelFormat) => fromRgba(frame, { width: 640, height: 480, pixelFormat });
    assert.deepEqual(['yuv420p', 'mjpeg'].map(bytesIn), ['YU12', 'MJPG'].map(bytesIn));
  });

  it('never hides a real code', async () => {
    for (const code of ['JPEG', 'H265', 'ip3b', 'pgAA']) {
      const camera = await twin(webcamWith(['YUYV', 64, 48, 30], [code, 64, 48, 30]));
      assert.equal((await camera.tryFormat({ pixelFormat: code })).pixelFormat, code);
    }
  });
});

describe('the signal of a prepared camera', () => {
  it('gives an HDMI input its timings', async () => {
    const card = await twin('vivid-hdmi-mplane');
    const incoming = (await card.dvTimings.list()).find(({ width }) => width === 640);
    card.intercept(raw.VIDIOC_QUERY_DV_TIMINGS, ({ write }) => write(encodeTimings(incoming)) ?? 0);
    await prepareCamera(card);
    assert.deepEqual(await card.dvTimings.get(), incoming);
    for (const [code, expected] of [
      ['ENOLINK', { code: 'ENOLINK', message: /there is no signal on the input 'HDMI/ }],
      ['ENOLCK', { code: 'ENOLINK' }],
      ['ERANGE', { message: /beyond the receiver's range/ }],
    ]) {
      card.intercept(raw.VIDIOC_QUERY_DV_TIMINGS, () => code);
      await assert.rejects(prepareCamera(card), expected);
    }
    card.intercept(raw.VIDIOC_QUERY_DV_TIMINGS, () => 'ENOTTY');
    await prepareCamera(card);
    await assert.rejects(prepareCamera(card, { standard: 'PAL' }), /is for an analog input/);
  });

  it('gives a TV input the standard that is detected, or the one that is named', async () => {
    const card = await twin('vivid-tv');
    const detect = (bits) => card.intercept(raw.VIDIOC_QUERYSTD, ({ write }) => write(BigInt(bits)) ?? 0);
    const standardAfter = async (options) => (await prepareCamera(card, options)) && card.standards.get();
    detect(raw.V4L2_STD_525_60);
    assert.equal(await standardAfter(), BigInt(raw.V4L2_STD_NTSC));
    assert.equal(await standardAfter({ standard: 'pal-m' }), BigInt(raw.V4L2_STD_PAL_M));
    assert.equal(await standardAfter(), BigInt(raw.V4L2_STD_PAL_M));
    detect(0);
    await assert.rejects(prepareCamera(card), { code: 'ENOLINK', message: /no signal.*`standard`/ });
    card.intercept(raw.VIDIOC_QUERYSTD, () => 'ENOTTY');
    assert.equal(await standardAfter(), BigInt(raw.V4L2_STD_PAL_M));
    await assert.rejects(prepareCamera(card, { standard: 'HDTV' }), /no standard named 'HDTV'/);
  });

  it('comes from the input that a person names', async () => {
    const card = await twin('vivid-tv');
    const { index } = fixture('vivid-tv').inputs.find(({ name }) => name.startsWith('S-Video'));
    assert.deepEqual([await selectInput(card, 's-vid'), await selectInput(card, `${index}`)], [true, false]);
    assert.equal(await card.getInput(), index);
    await assert.rejects(selectInput(card, 'm'), { name: 'RangeError', message: /several inputs match 'm'/ });
  });
});

describe('the settings of a prepared camera', () => {
  it('outlast a camera that forgets them at STREAMON, and no frame from before is given', async () => {
    const camera = await twin('c920', { pace: 'realtime' });
    const log = [];
    let writtenAt;
    camera.intercept(raw.VIDIOC_STREAMON, ({ pass }) => {
      log.push('on');
      return pass();
    });
    camera.intercept(raw.VIDIOC_S_EXT_CTRLS, ({ pass }) => {
      log.push('set');
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 80);
      writtenAt = process.hrtime.bigint();
      return pass();
    });
    const frames = (await prepareCamera(camera, { settings: { brightness: 40 } })).frames();
    const [frame] = await take(frames);
    assert.deepEqual(log, ['set', 'on', 'set']);
    assert.ok(frame.timestamp >= writtenAt);
    assert.deepEqual([frames.stats.delivered, frames.stats.skipped > 0], [1, true]);
  });

  it('are skipped where saved ones do not fit, and refused where plain ones do not', async () => {
    const camera = await twin('c920');
    const controls = { brightness: 40, brigthness: 1, contrast: 999 };
    const { settings } = await prepareCamera(camera, { settings: JSON.stringify({ formatVersion: 1, controls }) });
    assert.deepEqual(
      [settings.restored, settings.skipped.map(({ key }) => key)],
      [['brightness'], ['brigthness', 'contrast']],
    );
    await assert.rejects(prepareCamera(camera, { settings: { brigthness: 1 } }), /did you mean 'brightness'/);
    await assert.rejects(prepareCamera(camera, { settings: { contrast: 999 } }), RangeError);
  });

  it('move a camera to a position only where plain values name it', async () => {
    const camera = await twin('uvcvideo-webcam');
    const controls = { pan_absolute: 3600 };
    const saved = await prepareCamera(camera, { settings: { formatVersion: 1, controls } });
    assert.deepEqual([saved.settings.restored, await camera.controls.get('pan_absolute')], [[], 0]);
    const plain = await prepareCamera(camera, { settings: controls });
    assert.deepEqual([plain.settings.skipped, await camera.controls.get('pan_absolute')], [[], 3600]);
  });

  it('leave alone the picture of another program', async () => {
    await using other = await openVirtual();
    await other.frames().start();
    const before = await other.controls.get('brightness');
    await using camera = await other.simulate.open();
    await assert.rejects(prepareCamera(camera, { settings: { brightness: before + 1 } }), { code: 'EBUSY' });
    assert.equal(await other.controls.get('brightness'), before);
  });
});

describe('prepareCamera()', () => {
  it('takes back a format that the camera gave', async () => {
    const camera = await twin('c920');
    const format = await camera.setFormat({ pixelFormat: 'MJPG', width: 1280, height: 720 });
    await camera.setFormat({ pixelFormat: 'YUYV', width: 640, height: 480 });
    assert.equal(text((await prepareCamera(camera, format)).mode), 'MJPG 1280x720 30');
  });

  it('refuses bad arguments', async () => {
    const camera = await twin('c920');
    await assert.rejects(prepareCamera('/dev/video0'), /takes an open device/);
    for (const options of [{ widht: 1 }, { input: '' }, { accepts: ['YUYV'] }, { settings: 5 }, { standard: 1 }]) {
      await assert.rejects(prepareCamera(camera, options), TypeError);
    }
    for (const options of [{ purpose: 'fun' }, { pixelFormat: 'nonsense' }, { fps: 0 }, { sensor: 'imx219' }]) {
      await assert.rejects(prepareCamera(camera, options), RangeError);
    }
  });
});
