import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { open } from 'v4l2-ffi';
import { openMedia } from 'v4l2-ffi/media';
import {
  MEDIA,
  mediaCtl,
  RAW,
  RAW_B,
  SCALED,
  SMALL,
  scalerInputs,
  setUpByHand,
  useVimc,
  v4l2Ctl,
  wholeState,
  witnessed,
} from './vimc.js';

async function frameOf(path, options) {
  await using camera = await open(path);
  const { width, height, pixelFormat, data } = await camera.snapshot(options);
  assert.ok(new Set(data).size > 1, 'the frame is blank');
  return `${pixelFormat} ${width}x${height}`;
}

describe('route()', () => {
  useVimc();

  it('reaches the scaled node from the state that the driver starts in', async () => {
    await using media = await openMedia(MEDIA);
    const wanted = { from: 'Sensor A', to: 'RGB/YUV Capture', width: 160, height: 120, pixelFormat: 'RGB3' };
    const { pads, ...chosen } = await media.route(wanted);
    assert.deepEqual(chosen, { ...wanted, path: SCALED });
    const { formats } = witnessed();
    assert.deepEqual(
      pads.map(({ entity, pad, format }) => [`${entity}:${pad}`, `${format.code}/${format.width}x${format.height}`]),
      ['Sensor A:0', 'Debayer A:0', 'Debayer A:1', 'Scaler:0', 'Scaler:1'].map((pad) => [pad, formats[pad]]),
    );
    assert.equal(await frameOf(SCALED), 'RGB3 160x120');
    assert.match(v4l2Ctl(SCALED, '--stream-mmap', '--stream-count=1', '--stream-to=-'), /[^\0]/);
  });

  it('reaches a raw node in each Bayer order, and leaves the branch beside it working', async () => {
    await using media = await openMedia(MEDIA);
    for (const pixelFormat of ['RGGB', 'BA81', 'GB10', 'BA12']) {
      await media.route({ to: 'Raw Capture 0', ...SMALL, pixelFormat });
      assert.equal(await frameOf(RAW), `${pixelFormat} 64x48`);
    }
    assert.equal(await frameOf(SCALED), 'RGB3 64x48');
    await media.route({ from: 'Sensor B', to: RAW_B, width: 80, height: 60, pixelFormats: ['YUYV', 'GRBG'] });
    assert.deepEqual([await frameOf(RAW_B), scalerInputs()], ['GRBG 80x60', ['Debayer A']]);
  });

  it('disables the links in the way', async () => {
    await using media = await openMedia(MEDIA);
    mediaCtl('-l', '"RGB/YUV Input":0->"Scaler":0[1]');
    assert.deepEqual(await media.sensors(SCALED), ['Sensor A', 'Sensor B', 'RGB/YUV Input']);
    await media.route({ from: 'Sensor B', to: SCALED, ...SMALL });
    assert.deepEqual([await frameOf(SCALED), scalerInputs()], ['RGB3 64x48', ['Debayer B']]);
    await media.route({ from: 'RGB/YUV Input', to: SCALED, ...SMALL, pixelFormat: 'BGR3' });
    assert.deepEqual([await frameOf(SCALED), scalerInputs()], ['BGR3 64x48', ['RGB/YUV Input']]);

    // The scaler has two inputs, so the branch that leads to it is cut.
    mediaCtl('-l', '"Debayer A":1->"Scaler":0[1]');
    await media.route({ to: RAW, width: 32, height: 32 });
    assert.deepEqual(
      [await frameOf(RAW), await frameOf(SCALED), scalerInputs()],
      ['BA81 32x32', 'BGR3 64x48', ['RGB/YUV Input']],
    );
  });

  it('resolves to the nearest size, and takes what is left out from the sensor', async () => {
    await using media = await openMedia(MEDIA);
    const chosen = async (size) => {
      const { width, height, pixelFormat } = await media.route({ to: RAW, ...size });
      return `${pixelFormat} ${width}x${height}`;
    };
    mediaCtl('-V', '"Sensor A":0[fmt:SGBRG8_1X8/320x160 colorspace:rec709]');
    assert.equal(await chosen({}), 'GBRG 320x160');
    assert.equal(await chosen({ height: 40 }), 'GBRG 80x40');
    assert.equal(await chosen({ width: 9999, height: 1 }), 'GBRG 4096x16');
    assert.equal(await chosen({ width: 65, height: 49 }), 'GBRG 64x48');
    assert.equal(await frameOf(SCALED), 'RGB3 64x48');
  });

  it('names the link and both formats when it fails, and puts everything back', async () => {
    await using media = await openMedia(MEDIA);
    setUpByHand();
    const before = wholeState();
    await assert.rejects(media.route({ from: 'Sensor B', to: SCALED, ...SMALL, pixelFormat: 'RGGB' }), {
      code: 'EPIPE',
      message: /"Scaler":1 -> "RGB\/YUV Capture":0 has RGB888_1X24 64x48 at its source but RGGB 64x48 at its sink/,
    });
    await assert.rejects(media.route({ to: RAW, ...SMALL, pixelFormat: 'RGB3' }), {
      code: 'EPIPE',
      message: /"Sensor A":0 -> "Debayer A":0 has RGB888_1X24 64x48 at its source but SRGGB8_1X8 64x48 at its sink/,
    });
    await assert.rejects(media.route({ to: SCALED }), /`from` must name .* "Sensor A", "Sensor B", "RGB\/YUV Input"$/);
    await assert.rejects(media.route({ from: 'Sensor B', to: RAW }), /no path from "Sensor B" .* are "Sensor A"$/);
    await assert.rejects(media.route({ from: 'imx219', to: RAW }), /no sensor 'imx219'; the graph has "Sensor A", /);
    await assert.rejects(media.route({ to: 'Scaler' }), /no capture node 'Scaler'; the graph has "Raw Capture 0", /);
    for (const bad of [undefined, {}, { to: RAW, size: 1 }, { to: RAW, width: '64' }, { to: RAW, pixelFormat: 1 }]) {
      await assert.rejects(media.route(bad), TypeError);
    }
    assert.equal(wholeState(), before);
  });

  it('refuses a pipeline that is streaming, on any of its nodes, but not one beside it', async () => {
    await using media = await openMedia(MEDIA);
    await media.route({ to: RAW, ...SMALL });
    await using camera = await open(RAW);
    await using frames = camera.frames();
    await frames.start();
    const before = wholeState();
    for (const [from, to] of [
      ['Sensor A', RAW],
      ['Sensor A', SCALED],
      ['Sensor B', SCALED],
    ]) {
      await assert.rejects(media.route({ from, to }), { code: 'EBUSY', message: /streaming to "Raw Capture 0"/ });
    }
    assert.equal(wholeState(), before);
    await media.route({ to: RAW_B, ...SMALL, pixelFormat: 'RGGB' });
    assert.deepEqual([await frameOf(RAW_B), (await frames.next()).value.width], ['RGGB 64x48', 64]);
  });
});

describe('a stream on a pipeline that is not set up', () => {
  useVimc();

  it('says which link disagrees, even if it is on another branch', async () => {
    const message =
      /"Sensor A":0 -> "Debayer A":0 has RGB888_1X24 640x480 at its source but SRGGB8_1X8 640x480 at its sink/;
    for (const node of [RAW, SCALED])
      await assert.rejects(frameOf(node), { code: 'EPIPE', ioctl: 'VIDIOC_STREAMON', message });
  });

  it('names the format that the stream asked for, a colour that differs, and a missing link', async () => {
    setUpByHand();
    await assert.rejects(frameOf(SCALED, SMALL), {
      message: /up: the link "Scaler":1 -> [^;]* RGB888_1X24 48x32 at its source but RGB3 64x48 at its sink; route/,
    });
    await assert.rejects(frameOf(SCALED, { width: 48, height: 32, pixelFormat: 'BGR3' }), {
      message: /but BGR3 48x32/,
    });
    await assert.rejects(frameOf(SCALED, { width: 48, height: 32, colorspace: 'REC709' }), {
      message: /\(colorspace SRGB\) .* \(colorspace REC709\)/,
    });
    assert.equal(await frameOf(SCALED, { width: 48, height: 32 }), 'RGB3 48x32');
    mediaCtl('-l', '"Debayer A":1->"Scaler":0[0]');
    await assert.rejects(frameOf(SCALED), { message: /no link of "Scaler":0 is enabled/ });
  });
});
