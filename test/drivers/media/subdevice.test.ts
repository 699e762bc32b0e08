import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { open } from 'v4l2-ffi';
import { openMedia, openSubdevice } from 'v4l2-ffi/media';
import { MEDIA, mediaCtl, RAW, SENSOR, useVimc, v4l2Ctl, witnessed } from './vimc.js';

describe('a subdevice', () => {
  useVimc();

  it('lists the codes and sizes that v4l2-ctl does', async () => {
    await using sensor = await openSubdevice(SENSOR);
    assert.equal(sensor.entity.name, 'Sensor A');
    assert.deepEqual(
      await sensor.codes(0),
      v4l2Ctl(SENSOR, '--list-subdev-mbus-codes=0').match(/(?<=MEDIA_BUS_FMT_)\w+/g),
    );
    const [{ min, max }, ...others] = await sensor.frameSizes(0, 'SRGGB8_1X8');
    const printed = v4l2Ctl(SENSOR, '--list-subdev-framesizes=pad=0,code=0x3014');
    assert.deepEqual(
      printed.match(/\b[1-9]\d*x\d+/g),
      [min, max, ...others].map(({ width, height }) => `${width}x${height}`),
    );
    assert.deepEqual(await sensor.frameSizes(0, 'YUYV8_2X8'), []);
  });

  it('sets a format, keeps what is left out, and gives what the driver chose', async () => {
    await using sensor = await openSubdevice(SENSOR);
    const chosen = await sensor.setFormat(0, { width: 801, height: 600, code: 'SRGGB8_1X8' });
    const colour = { ycbcrEncoding: 'DEFAULT', quantization: 'DEFAULT', transferFunction: 'DEFAULT' };
    assert.deepEqual(chosen, {
      width: 800,
      height: 600,
      code: 'SRGGB8_1X8',
      field: 'NONE',
      colorspace: 'SRGB',
      ...colour,
    });
    await sensor.setFormat(0, { height: 200, colorspace: 'REC709', quantization: 'FULL_RANGE' });
    assert.match(
      mediaCtl('--get-v4l2', '"Sensor A":0'),
      /SRGGB8_1X8\/800x200 field:none colorspace:rec709 quantization:full-range/,
    );
    mediaCtl('-V', '"Sensor A":0[fmt:SBGGR10_1X10/320x240]');
    const { code, width } = await sensor.getFormat(0);
    assert.deepEqual([code, width], ['SBGGR10_1X10', 320]);
  });

  it('keeps trial formats and rectangles apart from those in use', async () => {
    await using media = await openMedia(MEDIA);
    await using scaler = await media.subdevice('Scaler');
    const which = 'TRY';
    const rectangle = { left: 10, top: 20, width: 100, height: 80 };
    await scaler.setFormat(0, { width: 320, height: 240 }, { which });
    assert.deepEqual(await scaler.setSelection(0, 'CROP', rectangle, { which }), rectangle);
    assert.equal((await scaler.getFormat(1, { which })).width, 320);
    assert.deepEqual(await scaler.getSelection(0, 'CROP', { which }), rectangle);
    assert.equal(witnessed().formats['Scaler:1'], 'RGB888_1X24/640x480');
    assert.deepEqual(await scaler.getSelection(0, 'CROP'), { left: 0, top: 0, width: 640, height: 480 });

    assert.equal((await scaler.setSelection(0, 'CROP', { ...rectangle, left: 600 })).left, 540);
    assert.match(mediaCtl('--get-v4l2', '"Scaler":0'), /crop:\(540,20\)\/100x80/);
    assert.equal(await scaler.getSelection(0, 'COMPOSE'), null);
  });

  it('has no frame interval where the driver has none', async () => {
    await using sensor = await openSubdevice(SENSOR);
    assert.deepEqual(
      [await sensor.getFrameInterval(0), await sensor.frameIntervals(0, 'SRGGB8_1X8', 64, 48)],
      [null, []],
    );
    await assert.rejects(sensor.setFrameInterval(0, { numerator: 1, denominator: 30 }), {
      code: 'ENOTTY',
      ioctl: 'VIDIOC_SUBDEV_S_FRAME_INTERVAL',
    });
  });

  it('has the controls and events of a Device', async () => {
    await using camera = await open(RAW);
    await using sensor = await openSubdevice(SENSOR);
    assert.equal(sensor.controls.constructor, camera.controls.constructor);
    const saved = await sensor.controls.save();
    await sensor.controls.set({ brightness: 10, test_pattern: 'Noise' });
    assert.match(v4l2Ctl(SENSOR, '--get-ctrl=brightness'), /brightness: 10\n/);

    await using events = sensor.events();
    await sensor.controls.get('contrast');
    v4l2Ctl(SENSOR, '--set-ctrl=contrast=7');
    const { value: event } = await events.next();
    assert.deepEqual([event.type, event.key, event.value], ['CTRL', 'contrast', 7]);
    await sensor.controls.restore(saved);
    assert.deepEqual(await sensor.controls.save(), saved);
  });

  it('refuses bad arguments before it changes anything', async () => {
    await using sensor = await openSubdevice(SENSOR);
    await assert.rejects(sensor.getFormat(1), {
      name: 'RangeError',
      message: '"Sensor A" has no pad 1; it has 0 (source)',
    });
    await assert.rejects(sensor.setFormat(0, { width: 64, code: 'RGGB' }), /code must be one of .*SRGGB8_1X8/);
    await assert.rejects(sensor.setFormat(0, { width: -1 }), RangeError);
    await assert.rejects(sensor.setFormat(0, { width: 64, pixelFormat: 'RGGB' }), TypeError);
    await assert.rejects(sensor.setFormat(0, { width: 64 }, { which: 'try' }), RangeError);
    await assert.rejects(sensor.setFormat({ width: 64 }), TypeError);
    await assert.rejects(sensor.getFormat('0'), TypeError);
    assert.equal(witnessed().formats['Sensor A:0'], 'RGB888_1X24/640x480');
  });
});
