import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { pipelineFaults } from '../../../src/device/graph/explain.js';
import { openMediaOn } from '../../../src/media/open.js';
import { V4L2_SUBDEV_FORMAT_ACTIVE } from '../../../src/raw.js';
import { refuse, simulate } from './board.js';
import { camss, imx8Isi, rcarVin, rkisp1, rp1Cfe, tc358743, unicam } from './boards.js';

/** Routes on a board, and gives each pad's format and then the node's. Nothing may stay open, or disagree. */
async function route(board, options) {
  const media = await openMediaOn(board, '/dev/media0');
  try {
    const { pads, path, pixelFormat, width, height } = await media.route(options);
    assert.deepEqual(await pipelineFaults(board, await board.numberOf(path)), []);
    const lines = pads.map(
      ({ entity, pad, format }) => `${entity}:${pad} ${format.code} ${format.width}x${format.height}`,
    );
    return [...lines, `${pixelFormat} ${width}x${height}`];
  } finally {
    await media.close();
    assert.equal(board.handles.size, 0);
  }
}

async function assertFailsCleanly(board, options, expected) {
  const before = board.state();
  await assert.rejects(route(board, options), expected);
  assert.deepEqual(board.state(), before);
}

describe('routing on a graph like unicam', () => {
  const to = 'unicam-image';

  it("carries the sensor's mode to the node", async () => {
    assert.deepEqual(await route(simulate(unicam()), { to }), [
      'imx219:0 SRGGB10_1X10 3280x2464',
      'unicam:0 SRGGB10_1X10 3280x2464',
      'unicam:1 SRGGB10_1X10 3280x2464',
      'pRAA 3280x2464',
    ]);
  });

  it('picks the code for the pixel format, and the smallest mode that covers the size in its shape', async () => {
    const cases = [
      [{ width: 640, height: 480, pixelFormat: 'RGGB' }, 'RGGB 640x480'],
      [{ width: 800, height: 600, pixelFormat: 'RG10' }, 'RG10 1640x1232'],
      [{ width: 1280, height: 720 }, 'pRAA 1920x1080'],
      [{ width: 1000, height: 1000 }, 'pRAA 1640x1232'],
      [{ width: 8000, height: 6000, pixelFormats: ['YUYV', 'RG10'] }, 'RG10 3280x2464'],
    ];
    for (const [wanted, chosen] of cases)
      assert.equal((await route(simulate(unicam()), { to, ...wanted })).at(-1), chosen);
  });

  it('refuses a format that the sensor cannot give, and a node of metadata', async () => {
    const message = /"unicam":1 -> "unicam-image":0 has SRGGB10_1X10 3280x2464 .* but UYVY 3280x2464 .* as pRAA, RG10/;
    await assertFailsCleanly(simulate(unicam()), { to, pixelFormat: 'UYVY' }, { code: 'EPIPE', message });
    await assertFailsCleanly(simulate(unicam()), { to: 'unicam-embedded' }, /captures no pictures/);
  });
});

describe('routing on a graph like rp1-cfe', () => {
  it('takes the receiver from the front end, and leaves no other node linked', async () => {
    const board = simulate(rp1Cfe());
    const chosen = await route(board, { to: 'rp1-cfe-csi2-ch0', width: 1920, height: 1080 });
    assert.deepEqual(chosen.slice(-2), ['csi2:1 SRGGB10_1X10 1920x1080', 'pRAA 1920x1080']);
    assert.deepEqual(board.enabled(), ['csi2:1 -> rp1-cfe-csi2-ch0']);
  });

  it("unlinks the front end's nodes though it was cut off earlier, but not after a failure", async () => {
    const graph = rp1Cfe();
    graph.links.find(([from, pad, to]) => `${from}:${pad} ${to}` === 'csi2:1 pisp-fe')[4] = 0;
    const board = simulate(graph);
    await assertFailsCleanly(board, { to: 'rp1-cfe-csi2-ch0', pixelFormat: 'UYVY' }, { code: 'EPIPE' });
    await route(board, { to: 'rp1-cfe-csi2-ch0' });
    assert.deepEqual(board.enabled(), ['csi2:1 -> rp1-cfe-csi2-ch0']);
  });

  it('gives the nearest size where a pad only echoes the one asked for', async () => {
    const options = { to: 'rp1-cfe-csi2-ch0', width: 320, height: 240, pixelFormat: 'UYVY' };
    assert.equal((await route(simulate(rp1Cfe(tc358743())), options)).at(-1), 'UYVY 640x480');
  });

  it('says so when a channel has no stream', async () => {
    const expected = { code: 'EPIPE', message: /"csi2":3 has no format.*VIDIOC_SUBDEV_S_ROUTING/ };
    await assertFailsCleanly(simulate(rp1Cfe()), { to: 'rp1-cfe-csi2-ch2' }, expected);
  });
});

describe('routing on a board with two cameras', () => {
  for (const [name, graph, first, second] of [
    ['imx8-isi', imx8Isi, { to: 'capture 0' }, { to: 'capture 1' }],
    ['camss', camss, { from: 'imx219', to: 'video 0' }, { from: 'ov5647', to: 'video 1' }],
  ]) {
    it(`sets up the second on ${name} while the first streams`, async () => {
      const board = simulate(graph());
      assert.equal((await route(board, first)).at(-1), 'pRAA 3280x2464');
      board.named(first.to).answers = { REQBUFS: () => refuse('EBUSY') };
      assert.equal((await route(board, second)).at(-1), 'BG10 2592x1944');
      assert.deepEqual(await pipelineFaults(board, await board.numberOf('/dev/video0')), []);
    });
  }

  it("refuses a sensor that a crossbar keeps from the node, and follows the crossbar's table once it changes", async () => {
    const board = simulate(imx8Isi());
    const wanted = { from: 'ov5647', to: 'capture 0' };
    await assertFailsCleanly(board, wanted, /no path from "ov5647".*the sensors that reach it are "imx219"$/);
    const crossbar = Object.assign(board.named('crossbar'), { showsRoutes: true });
    crossbar.state.routes = [
      [1, 3],
      [0, 4],
    ];
    assert.equal((await route(board, wanted)).at(-1), 'BG10 2592x1944');
  });
});

describe('routing on a graph like rcar-vin', () => {
  it('passes over a pixel format in which the node cannot take the size', async () => {
    assert.equal((await route(simulate(rcarVin()), { to: 'vin' })).at(-1), 'YUYV 720x480');
  });
});

describe('routing on a graph like rkisp1', () => {
  it('widens the crops, converts in the ISP and scales in the resizer', async () => {
    const board = simulate(rkisp1());
    assert.deepEqual(
      await route(board, { from: 'ov5647', to: 'selfpath', width: 1280, height: 720, pixelFormat: 'NV12' }),
      [
        'ov5647:0 SBGGR10_1X10 1920x1080',
        'csi:0 SBGGR10_1X10 1920x1080',
        'csi:1 SBGGR10_1X10 1920x1080',
        'isp:0 SBGGR10_1X10 1920x1080',
        'isp:2 YUYV8_2X8 1920x1080',
        'resizer_selfpath:0 YUYV8_2X8 1920x1080',
        'resizer_selfpath:1 YUYV8_1_5X8 1280x720',
        'NV12 1280x720',
      ],
    );
    assert.deepEqual(board.named('resizer_selfpath').state[0].crop, { left: 0, top: 0, width: 1920, height: 1080 });
    assert.deepEqual(board.enabled(), ['ov5647:0 -> csi', 'csi:1 -> isp', 'isp:2 -> resizer_selfpath']);
  });

  it('crops to the middle rather than stretch the picture', async () => {
    const board = simulate(rkisp1());
    assert.equal(
      (await route(board, { from: 'imx219', to: 'mainpath', width: 900, height: 900 })).at(-1),
      'YUYV 900x900',
    );
    assert.deepEqual(board.named('resizer_mainpath').state[0].crop, { left: 204, top: 0, width: 1232, height: 1232 });
  });

  it('passes Bayer through without scaling it', async () => {
    const chosen = await route(simulate(rkisp1()), {
      from: 'imx219',
      to: 'mainpath',
      width: 800,
      height: 600,
      pixelFormat: 'RG10',
    });
    assert.deepEqual(
      new Set(chosen.map((line) => line.replace(/.*:\d /, ''))),
      new Set(['SRGGB10_1X10 1640x1232', 'RG10 1640x1232']),
    );
  });

  it('takes a smaller mode of the sensor where the ISP cannot take the best', async () => {
    const chosen = await route(simulate(rkisp1({ maxWidth: 2112 })), { from: 'imx219', to: 'mainpath' });
    assert.deepEqual([chosen[0], chosen.at(-1)], ['imx219:0 SRGGB10_1X10 1920x1080', 'YUYV 1920x1080']);
  });

  it('puts back links, formats and crops when a driver fails part of the way', async () => {
    const wanted = { from: 'ov5647', to: 'mainpath', width: 1000, height: 1000 };
    const failing = rkisp1();
    const board = simulate(failing);
    await route(board, { from: 'imx219', to: 'selfpath', width: 300, height: 400 });
    board.named('mainpath').answers = { S_FMT: () => refuse('EIO') };
    await assertFailsCleanly(board, wanted, { code: 'EIO' });

    // This one chooses otherwise than it did in the trial.
    board.named('mainpath').answers = {};
    const { setFormat } = board.named('csi');
    board.named('csi').setFormat = (pads, pad, format, which) =>
      setFormat(
        pads,
        pad,
        which === V4L2_SUBDEV_FORMAT_ACTIVE && format.width === 1920 ? { ...format, width: 1900 } : format,
      );
    const message =
      /"ov5647":0 -> "csi":0 has SBGGR10_1X10 1920x1080 at its source but SBGGR10_1X10 1900x1080 at its sink/;
    await assertFailsCleanly(board, wanted, { code: 'EPIPE', message });
  });

  it('refuses while the other path streams', async () => {
    const board = simulate(rkisp1());
    board.named('selfpath').answers = { REQBUFS: () => refuse('EBUSY') };
    await assertFailsCleanly(
      board,
      { from: 'imx219', to: 'mainpath' },
      { code: 'EBUSY', message: /streaming to "selfpath"/ },
    );
  });
});
