import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { INPUTS, printed, useVivid, witness } from './support/vivid.js';

const listedBy = (output) => [...output.matchAll(/\[\d+\]: '(.{4})(-BE)?' \((.*)\)$/gm)];

describe('formats and rates', () => {
  const vivid = useVivid();

  it('lists the formats of every buffer type as v4l2-ctl does', async () => {
    const flags = {
      capture: '--list-formats',
      'capture-mplane': '--list-formats',
      output: '--list-formats-out',
      'output-mplane': '--list-formats-out',
      'meta-capture': '--list-formats-meta',
      'meta-output': '--list-formats-meta-out',
      sdr: '--list-formats-sdr',
      touch: '--list-formats',
    };
    for (const [node, flag] of Object.entries(flags)) {
      const formats = await (await vivid.open(node)).formats();
      const expected = listedBy(witness(node, flag));
      assert.ok(expected.length > 0, node);
      assert.deepEqual(
        formats.map(({ pixelFormat }) => pixelFormat),
        expected.map(([, code, order]) => code + (order ?? '')),
      );
      for (const [at, { description, flags }] of formats.entries()) {
        assert.ok(expected[at][3].startsWith(description), description);
        assert.equal(flags.includes('CSC_COLORSPACE'), expected[at][3].includes('csc-colorspace'));
      }
    }
    const camera = await vivid.open();
    const overlays = camera.capability.deviceCaps.includes('VIDEO_OVERLAY')
      ? listedBy(witness('capture', '--list-formats-overlay'))
      : [];
    assert.deepEqual(
      (await camera.formats('VIDEO_OVERLAY')).map(({ pixelFormat }) => pixelFormat),
      overlays.map(([, code]) => code),
    );
    assert.deepEqual(await (await vivid.open('radio')).formats(), []);
  });

  it('gives sizes and intervals as lists or ranges, as the input has them', async () => {
    const camera = await vivid.open();
    const { sizes } = await camera.frameSizes('YUYV');
    assert.deepEqual(
      sizes.map(({ width, height }) => `Discrete ${width}x${height}`),
      printed(witness('capture', '--list-framesizes=YUYV'), 'Size'),
    );
    const { intervals } = await camera.frameIntervals('YUYV', 1280, 720);
    const listed = witness('capture', '--list-frameintervals=width=1280,height=720,pixelformat=YUYV');
    assert.deepEqual(
      intervals.map((each) => each.denominator / each.numerator),
      [...listed.matchAll(/\(([\d.]+) fps/g)].map(([, fps]) => Number(fps)),
    );
    await camera.setInput(INPUTS.hdmi);
    const { type, min, max, step } = await camera.frameSizes('YUYV');
    const text = ({ width, height }) => `${width}x${height}`;
    assert.equal(type, 'STEPWISE');
    assert.deepEqual(printed(witness('capture', '--list-framesizes=YUYV'), 'Size'), [
      `Stepwise ${text(min)} - ${text(max)} with step ${step.width}/${step.height}`,
    ]);
    assert.deepEqual(await camera.frameSizes('ABCD'), { type: 'DISCRETE', sizes: [] });
  });

  for (const [node, pixelFormat, flag] of [
    ['capture', 'NV12', '--get-fmt-video'],
    ['capture-mplane', 'YM12', '--get-fmt-video'],
    ['output', 'RGB3', '--get-fmt-video-out'],
    ['output-mplane', 'NM12', '--get-fmt-video-out'],
  ]) {
    it(`sets ${pixelFormat} on ${node}, and v4l2-ctl sees it`, async () => {
      const format = await (await vivid.open(node)).setFormat({ width: 640, height: 480, pixelFormat });
      const seen = witness(node, flag);
      assert.deepEqual([format.pixelFormat, format.type.endsWith('_MPLANE')], [pixelFormat, node.endsWith('mplane')]);
      assert.deepEqual(printed(seen, 'Width/Height'), [`${format.width}/${format.height}`]);
      assert.deepEqual(
        printed(seen, 'Bytes per Line').map(Number),
        format.planes.map(({ stride }) => stride),
      );
      assert.deepEqual(
        printed(seen, 'Size Image').map(Number),
        format.planes.map(({ size }) => size),
      );
    });
  }

  it('carries a wide stride, colour settings, and codes with a space or the big-endian bit', async () => {
    const camera = await vivid.open();
    assert.equal((await camera.setFormat({ pixelFormat: 'Y16' })).pixelFormat, 'Y16 ');
    assert.equal((await camera.setFormat({ pixelFormat: 'Y16 -BE' })).pixelFormat, 'Y16 -BE');
    const format = await camera.setFormat({
      pixelFormat: 'YUYV',
      stride: 2048,
      colorspace: 'REC709',
      quantization: 'FULL_RANGE',
    });
    assert.deepEqual([format.planes[0].stride, format.colorspace, format.quantization], [2048, 'REC709', 'FULL_RANGE']);
    assert.deepEqual(await camera.setFormat(format), format);
    assert.deepEqual((await camera.setFormat({ width: 320, height: 180 })).planes, [{ stride: 640, size: 115200 }]);
  });

  it('reads the formats of VBI, SDR and metadata nodes', async () => {
    const camera = await vivid.open();
    await camera.setInput(INPUTS.svideo);
    const { vbi, width, pixelFormat } = await (await vivid.open('vbi-capture')).getFormat();
    const seen = witness('vbi-capture', '--get-fmt-vbi');
    const number = (label) => Number.parseInt(printed(seen, label)[0], 10);
    assert.deepEqual(
      [vbi.samplingRate, width, vbi.count[1], pixelFormat],
      [number('Sampling Rate'), number('Samples per Line'), number('Count 2nd Field'), 'GREY'],
    );
    const sdr = await (await vivid.open('sdr')).setFormat({ pixelFormat: 'CS08' });
    assert.match(witness('sdr', '--get-fmt-sdr'), new RegExp(`CS08.*\\s+Buffer Size\\s*: ${sdr.planes[0].size}`));
    await camera.setInput(INPUTS.webcam);
    const meta = await (await vivid.open('meta-output')).getFormat();
    assert.match(
      witness('meta-output', '--get-fmt-meta-out'),
      new RegExp(`${meta.pixelFormat}.*\\s+Buffer Size\\s*: ${meta.planes[0].size}`),
    );
    await assert.rejects((await vivid.open('radio')).getFormat(), { message: /no format/ });
  });

  it('lists and selects inputs and outputs as v4l2-ctl does', async () => {
    const [camera, screen] = [await vivid.open(), await vivid.open('output')];
    for (const [entries, seen] of [
      [await camera.inputs(), witness('capture', '--list-inputs')],
      [await screen.outputs(), witness('output', '--list-outputs')],
    ]) {
      const column = (label) => printed(seen, label).map((value) => BigInt(value.split(' ')[0]));
      assert.deepEqual(
        entries.map(({ name }) => name),
        printed(seen, 'Name'),
      );
      assert.deepEqual(
        entries.map(({ std }) => std),
        column('Standard'),
      );
      assert.deepEqual(
        entries.map(({ audioset }) => BigInt(audioset)),
        column('Audioset'),
      );
    }
    const inputs = await camera.inputs();
    assert.deepEqual(
      inputs.map(({ type, capabilities }) => [type, ...capabilities].join()),
      ['CAMERA', 'TUNER,STD', 'CAMERA,STD', 'CAMERA,DV_TIMINGS'],
    );
    assert.equal(await camera.setInput(inputs[2].name), 2);
    assert.match(witness('capture', '--get-input'), /input : 2/);
    await camera.controls.set({ standard_signal_mode: 'No Signal', sensor_flipped_horizontally: true });
    assert.deepEqual((await camera.inputs())[2].status, ['NO_SIGNAL', 'HFLIP']);
    await screen.setOutput(1);
    assert.match(witness('output', '--get-output'), /output: 1/);
    assert.deepEqual([await screen.getOutput(), await screen.getInput(), await screen.inputs()], [1, null, []]);
  });

  for (const node of ['capture', 'capture-mplane']) {
    it(`sets, keeps and resets the rate of ${node}`, async () => {
      const camera = await vivid.open(node);
      const chosen = await camera.setFrameRate(29.97);
      const type = node === 'capture' ? 'VIDEO_CAPTURE' : 'VIDEO_CAPTURE_MPLANE';
      assert.deepEqual(chosen, {
        type,
        capability: ['TIMEPERFRAME'],
        mode: [],
        timePerFrame: { numerator: 1, denominator: 30 },
        extendedMode: 0,
        buffers: 1,
      });
      if (node === 'capture') assert.match(witness(node, '--get-parm'), /30\.000 \(30\/1\)/);
      assert.deepEqual(
        (await camera.setStreamParams({ mode: ['HIGHQUALITY'], buffers: 3 })).timePerFrame,
        chosen.timePerFrame,
      );
      const { intervals } = await camera.frameIntervals('YUYV', 640, 360);
      assert.deepEqual(
        (await camera.setStreamParams({ timePerFrame: { numerator: 0, denominator: 1 } })).timePerFrame,
        intervals.at(-1),
      );
    });
  }

  it('reads the output side, and has no parameters on a node without them', async () => {
    for (const node of ['output', 'output-mplane']) {
      const { timePerFrame, buffers } = await (await vivid.open(node)).getStreamParams();
      assert.deepEqual([timePerFrame.denominator / timePerFrame.numerator, buffers], [25, 1]);
    }
    const radio = await vivid.open('sdr');
    assert.equal(await radio.getStreamParams(), null);
    await assert.rejects(radio.setFrameRate(30), { code: 'ENOTTY', message: /TIMEPERFRAME/ });
  });
});
