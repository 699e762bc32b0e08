import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import { periodOf } from '../../src/model/fraction.js';
import * as raw from '../../src/raw.js';
import { edited, twin } from './support/devices.js';

const fraction = (numerator, denominator) => ({ numerator, denominator });

describe('awkward cases of formats and rates', () => {
  it('runs the same code on a multi-planar device', async () => {
    const camera = await twin('rockchip-isp');
    const { type, planes } = await camera.setFormat({ pixelFormat: 'YUYV' });
    assert.deepEqual([type, planes], ['VIDEO_CAPTURE_MPLANE', [{ stride: 1280, size: 614400 }]]);
    assert.equal((await camera.snapshot({ fps: 30 })).data.length, 614400);
    assert.deepEqual(
      (await camera.snapshot({ pixelFormat: 'NM12' })).planes.map(({ data }) => data.length),
      [307200, 153600],
    );
  });

  it('takes ENOTTY for "none", and no other error', async () => {
    const camera = await twin('c920');
    const optional = ['G_INPUT', 'ENUMINPUT', 'G_PARM', 'ENUM_FRAMEINTERVALS'].map((name) => `VIDIOC_${name}`);
    const ask = () => [
      camera.getInput(),
      camera.inputs(),
      camera.getStreamParams(),
      camera.frameIntervals('YUYV', 640, 480),
    ];
    for (const name of optional) camera.simulate.fail(name, 'ENOTTY', Infinity);
    assert.deepEqual(await Promise.all(ask()), [null, [], null, { type: 'DISCRETE', intervals: [] }]);
    assert.equal((await camera.describe()).formats.length, 3);
    assert.equal((await camera.snapshot({ fps: 15 })).width, 640);
    await assert.rejects(camera.snapshot({ fps: 15, exact: true }), { message: /TIMEPERFRAME/ });
    for (const name of optional) camera.simulate.fail(name, 'EIO', Infinity);
    await Promise.all(
      [...ask(), camera.describe(), camera.snapshot()].map((call) => assert.rejects(call, { code: 'EIO' })),
    );
  });

  it('keeps fractions as they are, and compares them by value', async () => {
    const withPeriod = (timePerFrame) =>
      twin(
        edited('pi-csi', (description) =>
          Object.assign(description, { streamParams: [{ type: 'VIDEO_CAPTURE', timePerFrame }] }),
        ),
      );
    assert.equal((await (await withPeriod(fraction(0, 0))).getStreamParams()).timePerFrame, null);
    const odd = await withPeriod(fraction(256, 7680));
    const { timePerFrame, fps } = await odd.frames({ fps: 30, exact: true }).start();
    assert.deepEqual([timePerFrame, fps], [fraction(256, 7680), 30]);
    await assert.rejects(odd.setFrameRate(30), { code: 'ENOTTY', message: /cannot be set here/ });
    assert.deepEqual((await (await twin('c920')).setFrameRate(7.5)).timePerFrame, fraction(2, 15));
    assert.deepEqual((await (await twin('pi-camera-legacy')).setFrameRate(29.97)).timePerFrame, fraction(1001, 30000));
  });

  it('finds a period for any rate', () => {
    assert.deepEqual([30, 0.2, 23.976, 59.94, 29.9].map(periodOf), [
      fraction(1, 30),
      fraction(5, 1),
      fraction(1001, 24000),
      fraction(1001, 60000),
      fraction(10, 299),
    ]);
    const isClose = (fps) => {
      const { numerator, denominator } = periodOf(fps);
      return Math.max(numerator, denominator) < 2 ** 32 && Math.abs(denominator / numerator / fps - 1) < 4e-4;
    };
    const rates = fc.integer({ min: -3_999_999, max: 6e6 }).map((exponent) => 10 ** (exponent / 1e6));
    fc.assert(fc.property(rates, isClose), { seed: 5, numRuns: 5000 });
  });

  it('never expands a range, lists a repeated interval once, and ends an endless list', async () => {
    const side = (length) => ({ width: length, height: length });
    assert.deepEqual(await (await twin('pi-csi')).frameSizes('YUYV'), {
      type: 'STEPWISE',
      min: side(16),
      max: side(16376),
      step: side(1),
    });
    const rates = await (await twin('pi-camera-legacy')).frameIntervals('H264', 1920, 1080);
    assert.deepEqual(rates, { type: 'CONTINUOUS', min: fraction(1, 90), max: fraction(1, 1), step: fraction(1, 1) });
    const repeat = (description) =>
      description.formats[0].frameSizes.sizes[0].frameIntervals.intervals.unshift(fraction(1, 15), fraction(2, 30));
    const camera = await twin(edited('ir-camera', repeat));
    assert.deepEqual((await camera.frameIntervals('GREY', 640, 360)).intervals, [fraction(1, 15), fraction(1, 30)]);
    camera.intercept(raw.VIDIOC_ENUM_FRAMESIZES, ({ write }) => write({ type: 1, discrete: side(8) }) ?? 0);
    assert.deepEqual((await camera.frameSizes('GREY')).sizes, [side(8)]);
  });

  it('gives what was chosen, and fails a stream that did not get what it asked for', async () => {
    const camera = await twin('ir-camera');
    const { pixelFormat, width } = await camera.setFormat({ pixelFormat: 'YUYV', width: 1920, height: 1080 });
    assert.deepEqual([pixelFormat, width], ['GREY', 640]);
    await assert.rejects(camera.snapshot({ pixelFormat: 'YUYV' }), {
      message: /asked for YUYV but the driver chose GREY; it offers GREY/,
    });
    const webcam = await twin('c920');
    const wanted = { width: 1920, height: 1080, fps: 30 };
    await assert.rejects(webcam.snapshot({ ...wanted, exact: true }), {
      message: /asked for 30 fps but the driver chose 5; it offers 5/,
    });
    assert.deepEqual(
      [(await webcam.getFormat()).width, (await webcam.getStreamParams()).timePerFrame],
      [640, fraction(1, 30)],
    );
    assert.equal((await webcam.frames(wanted).start()).fps, 5);
  });

  it('carries a wide stride into frames, and takes a code without its space', async () => {
    const padded = edited('em28xx', (description) =>
      Object.assign(description.currentFormats[0].planes[0], { stride: 1536, size: 1536 * 576 }),
    );
    const { planes, field } = await (await twin(padded)).snapshot();
    assert.deepEqual([planes[0].stride, planes[0].data.length, field], [1536, 1536 * 576, 'INTERLACED']);
    assert.equal((await (await twin('pi-csi')).setFormat({ pixelFormat: 'Y14' })).pixelFormat, 'Y14 ');
  });
});

describe('formats and parameters', () => {
  it('are asked for afresh, with the bus code', async () => {
    const camera = await twin('pi-csi');
    const codes = [];
    camera.intercept(raw.VIDIOC_ENUM_FMT, ({ read, pass }) => codes.push(read().mbus_code) && pass());
    assert.equal((await camera.formats(undefined, 0x2008)).length, 2);
    camera.driver.model.formats.pop();
    assert.equal((await camera.formats()).length, 1);
    assert.deepEqual(codes, [0x2008, 0x2008, 0x2008, 0, 0]);
  });

  it('keep the fields that a partial set leaves out, on both sides', async () => {
    for (const [name, type, side] of [
      ['c920', 'VIDEO_CAPTURE', 'capture'],
      ['v4l2loopback', 'VIDEO_OUTPUT', 'output'],
    ]) {
      const params = {
        type,
        capability: ['TIMEPERFRAME'],
        mode: ['HIGHQUALITY'],
        timePerFrame: fraction(1, 30),
        extendedMode: 7,
        buffers: 2,
      };
      const device = await twin(edited(name, (description) => Object.assign(description, { streamParams: [params] })));
      assert.deepEqual(await device.getStreamParams(), params);
      let sent;
      device.intercept(raw.VIDIOC_S_PARM, ({ read, pass }) => {
        sent = Object.values(read().parm[side]);
        return pass();
      });
      await device.setStreamParams({ buffers: 5 });
      assert.deepEqual(sent, [0x1000, 1, fraction(1, 30), 7, 5]);
    }
  });

  it('refuse bad arguments before any call', async () => {
    const camera = await twin('c920');
    camera.simulate.unplug();
    for (const [call, name, message] of [
      [() => camera.setFormat({ width: -1 }), 'RangeError', /^width/],
      [() => camera.setFormat({ widht: 1 }), 'TypeError', /no 'widht'/],
      [() => camera.setFormat(), 'TypeError', /must be an object/],
      [() => camera.tryFormat({ field: 'SIDEWAYS' }), 'RangeError', /^field must be one of .*INTERLACED/],
      [() => camera.setFormat({ vbi: { start: 'x' } }), 'TypeError', /start/],
      [() => camera.formats('VIDEO'), 'RangeError', /^type/],
      [() => camera.frameSizes(7), 'TypeError', /pixel format/],
      [() => camera.frameIntervals('YUYV', 1.5, 1), 'RangeError', /^width/],
      [() => camera.setInput(-1), 'RangeError', /^input/],
      [() => camera.setFrameRate(0), 'RangeError', /^fps/],
      [() => camera.setFrameRate('30'), 'TypeError', /^fps/],
      [() => camera.setStreamParams({ timePerFrame: fraction(1, 0) }), 'RangeError', /denominator/],
      [() => camera.snapshot({ buffers: 0 }), 'RangeError', /^buffers/],
      [() => camera.snapshot({ timeout: -1 }), 'RangeError', /^timeout/],
      [() => camera.snapshot({ signal: {} }), 'TypeError', /^signal/],
      [() => camera.snapshot({ memory: 'dmabuf' }), 'TypeError', /go together/],
      [async () => camera.frames({ zerocopy: true }), 'TypeError', /no 'zerocopy'/],
      [async () => camera.output({ memory: 'read' }), 'RangeError', /^memory/],
      [async () => camera.events({ types: ['CONTROL'] }), 'TypeError', /^types/],
      [() => camera.edid.set(new Uint8Array(5)), 'RangeError', /128 bytes/],
      [() => camera.selection.set('CROP', { width: 1, height: 1 }), 'TypeError', /^left/],
      [() => camera.controls.set(new Map()), 'TypeError', /must be an object/],
    ]) {
      await assert.rejects(call, { name, message });
    }
  });
});
