import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, it } from 'node:test';
import { setImmediate } from 'node:timers/promises';
import { connect } from '../../../src/device/connect.js';
import { Device } from '../../../src/device/device.js';
import { openCamera } from '../../../src/device/discovery/open.js';
import { awaitedNodes, explainNoSensor, pipelineFaults } from '../../../src/device/graph/explain.js';
import { setUpPipelineOn } from '../../../src/feed/pipeline.js';
import { watchReceiver } from '../../../src/feed/signal.js';
import { openMediaOn } from '../../../src/media/open.js';
import { fourcc, V4L2_EVENT_SOURCE_CHANGE, V4L2_STD_NTSC } from '../../../src/raw.js';
import { V4L2Error } from '../../../src/sys/errors/error.js';
import { temporaryFolder } from '../../support/process.js';
import { simulate } from './board.js';
import { adv7180, imx8Isi, imx219, ipu6, rkisp1, rp1Cfe, tc358743 } from './boards.js';

const CHANNEL = '/dev/video3';

describe('the camera that is opened on a board', () => {
  async function chosenOn(t, graph) {
    const board = simulate(graph);
    const dev = temporaryFolder(t);
    for (const path of await board.list(/^video/)) writeFileSync(join(dev, basename(path)), '');
    const open = (path) => board.open(`/dev/${basename(path)}`);
    const camera = await openCamera({ dev, open, sysfsOf: async () => join(dev, 'none'), graphNodes: board });
    await camera.close();
    assert.equal(board.handles.size, 0);
    return graph.entities[/\d+$/.exec(camera.path)[0]].name;
  }

  it('is the first node that a sensor reaches', async (t) => {
    assert.equal(await chosenOn(t, ipu6()), 'capture 8');
    assert.equal(await chosenOn(t, rkisp1()), 'mainpath');
    assert.equal(await chosenOn(t, imx8Isi([undefined, imx219()])), 'capture 1');
  });

  it('is named to one who starts a node that no sensor reaches', async () => {
    const board = simulate(ipu6());
    const explained = async (path) => explainNoSensor(board, await board.numberOf(path));
    assert.match(await explained('/dev/video0'), /^no sensor reaches this node.*\/dev\/video2$/);
    assert.deepEqual([await explained('/dev/video3'), board.handles.size], [undefined, 0]);
  });

  it('is not behind a front end that waits for parameters, though that comes first', async (t) => {
    const graph = rp1Cfe();
    graph.entities.unshift(...graph.entities.splice(7, 2));
    assert.equal(await chosenOn(t, graph), 'rp1-cfe-csi2-ch0');
  });
});

describe('readying a camera on a graph like rp1-cfe', () => {
  /** The node starts if its links agree, and gives a frame if no other node is linked. */
  async function ready(board, request = {}) {
    const number = await board.numberOf(CHANNEL);
    const fail = (code) => Promise.reject(new V4L2Error({ code, syscall: 'ioctl' }));
    const start = async () => ((await pipelineFaults(board, number)).length > 0 ? fail('EPIPE') : undefined);
    const next = () =>
      start().then(async () => ((await awaitedNodes(board, number)).length > 0 ? fail('ETIMEDOUT') : {}));
    await using media = await openMediaOn(board, '/dev/media0');
    await using device = new Device(...(await connect(await board.open(CHANNEL))));
    device.frames = () => ({ start, next, close() {} });
    const { mode, route } = await setUpPipelineOn(media, device, { mode: {}, isUsable: () => true, ...request });
    await next();
    return `${route ? 'routed' : 'kept'} ${mode.width}x${mode.height}`;
  }

  it('routes a pipeline that starts but gives no frame, and then keeps it', async () => {
    const graph = rp1Cfe();
    const board = simulate(graph);
    await ready(board);
    graph.links.find(([, , to]) => to === 'rp1-cfe-fe-stats')[4] = 1;
    assert.deepEqual(await awaitedNodes(board, await board.numberOf(CHANNEL)), ['"rp1-cfe-fe-stats"']);
    assert.deepEqual([await ready(board), await ready(board)], ['routed 3280x2464', 'kept 3280x2464']);
  });

  it("keeps the node's pixel format where that will do", async () => {
    const board = simulate(rp1Cfe());
    board.named('rp1-cfe-csi2-ch0').state.pixelformat = fourcc('RG10');
    await ready(board);
    assert.equal(board.named('rp1-cfe-csi2-ch0').state.pixelformat, fourcc('RG10'));
  });

  it('follows an HDMI signal, and each change of it', async () => {
    const receiver = tc358743();
    const board = simulate(rp1Cfe(receiver));
    assert.deepEqual([await ready(board), await ready(board)], ['routed 1280x720', 'kept 1280x720']);
    receiver.signal = { width: 1920, height: 1080 };
    assert.equal(await ready(board), 'routed 1920x1080');
    assert.equal(board.handles.size, 0);
  });

  it("hears of a receiver's new signal, and leaves no subdevice open", async () => {
    const receiver = tc358743();
    for (const source of [receiver, adv7180()]) {
      const board = simulate(rp1Cfe(source));
      await using media = await openMediaOn(board, '/dev/media0');
      const watching = new AbortController();
      await watchReceiver(await media.subdevice(source.name), () => watching.abort(), watching.signal);
      // The other sends no events, and is closed at once.
      assert.equal(board.handles.size, source === receiver ? 2 : 1);
      source.events?.push(V4L2_EVENT_SOURCE_CHANGE);
      source.onReady?.();
      for (let turn = 0; turn < 100 && board.handles.size > 1; turn++) await setImmediate();
      assert.deepEqual([watching.signal.aborted, board.handles.size], [source === receiver, 1]);
    }
  });

  it('says that there is no signal, and that an EDID is missing until one is set', async () => {
    const board = simulate(rp1Cfe(Object.assign(tc358743(), { signal: null })));
    await assert.rejects(ready(board), { code: 'ENOLINK', message: /no signal on 'tc358743'.*EDID.*v4l-subdev2/ });
    await using media = await openMediaOn(board, '/dev/media0');
    await using receiver = await media.subdevice('tc358743');
    const edid = new Uint8Array(256).map((_, at) => at);
    await receiver.edid.set(edid);
    assert.deepEqual([await receiver.edid.get(), await receiver.dvTimings.query()], [edid, null]);
    await assert.rejects(ready(board), { message: /no signal on 'tc358743'; check the source and its cable \(/ });
  });

  it('follows a TV standard, or takes the one given', async () => {
    const board = simulate(rp1Cfe(adv7180()));
    assert.equal(await ready(board), 'routed 720x576');
    assert.equal(await ready(board, { standard: V4L2_STD_NTSC }), 'routed 720x480');
    await assert.rejects(ready(simulate(rp1Cfe()), { standard: 'PAL' }), /RangeError: `standard` is for an analog/);
  });
});
