import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { dotLines, graphLines } from '../../../src/cli/media/graph-text.js';
import { listMediaOn, openMediaOn, openSubdeviceOn } from '../../../src/media/open.js';
import { V4L2Error } from '../../../src/sys/errors/error.js';
import { refuse, simulate } from './board.js';
import { unicam } from './boards.js';

const HOSTILE = 'a"]; x [label="\x1b[2J\n\\N|{<p0>}&lt;';

const topologyOf = async (board) => (await openMediaOn(board, '/dev/media0')).topology();

describe('a graph', () => {
  it('is of one moment, though it grows or shrinks while it is read', async () => {
    const graph = unicam();
    const late = [graph.entities.pop(), graph.links.pop()];
    const change = (apply) => ({ beforeTopology: (call) => call.ptr_entities && apply() });
    const grow = () => late.length > 0 && [graph.links.push(late.pop()), graph.entities.push(late.pop())];
    const grown = await topologyOf(simulate(graph, change(grow)));
    assert.deepEqual(grown, await topologyOf(simulate(unicam())));

    const shrunk = await topologyOf(
      simulate(
        graph,
        change(() => [graph.entities.pop(), graph.links.pop()]),
      ),
    );
    assert.deepEqual(shrunk, { entities: grown.entities.slice(0, 3), links: grown.links.slice(0, 2) });

    await assert.rejects(
      topologyOf(
        simulate(
          unicam(),
          change(() => refuse('ENOSPC')),
        ),
      ),
      { code: 'EAGAIN' },
    );
  });

  it('asks for an id where a name is not unique, and spells out a hostile one in errors', async () => {
    const graph = { entities: unicam().entities, links: [] };
    graph.entities[0].name = graph.entities[1].name = HOSTILE;
    const media = await openMediaOn(simulate(graph), '/dev/media0');
    await assert.rejects(media.subdevice(HOSTILE), /is not unique; give one of the ids 1, 2$/);
    assert.equal((await media.subdevice(2)).path, '/dev/v4l-subdev1');
    await assert.rejects(
      media.subdevice('\x07'),
      ({ message }) => message.includes('\\u001b[2J') && !/\p{Cc}/u.test(message),
    );
  });

  it('is listed with its error when it may not be opened, which is then the error of its nodes', async () => {
    const error = new V4L2Error({ code: 'EACCES', syscall: 'open' });
    const board = { ...simulate(unicam()), open: () => Promise.reject(error) };
    assert.deepEqual(
      (await listMediaOn(board)).map((media) => [media.path, media.error]),
      [['/dev/media0', error]],
    );
    await assert.rejects(openMediaOn(board, '/dev/video2'), error);
  });

  it('keeps names as text in the terminal and in dot', () => {
    const pads = [{ index: 0, flags: ['SOURCE'], format: null }];
    const end = { entity: HOSTILE, pad: 0 };
    const entities = [{ id: 1, name: HOSTILE, function: 'CAM_SENSOR', path: null, pads }];
    const graph = {
      path: '/dev/media0',
      model: HOSTILE,
      driver: HOSTILE,
      entities,
      links: [{ source: end, sink: end, flags: [] }],
    };
    assert.doesNotMatch(graphLines(graph).join(''), /\p{Cc}/u);
    const label = String.raw`a\"]; x [label=\"\\u001b[2J\\u000a\\N\|\{\<p0\>\}&amp;lt;`;
    assert.equal(dotLines(graph)[2], `  e1 [label="{${label} | {<p0> 0}}"];`);
  });
});

describe('a subdevice with frame intervals', () => {
  it('lists, sets and gives them', async () => {
    const board = simulate(unicam());
    const periods = [30, 15].map((denominator) => ({ numerator: 1, denominator }));
    let interval = periods[0];
    board.named('imx219').answers = {
      SUBDEV_ENUM_FRAME_INTERVAL: ({ index, width }) => ({
        interval: (width === 640 && periods[index]) || refuse('EINVAL'),
      }),
      SUBDEV_G_FRAME_INTERVAL: () => ({ interval }),
      SUBDEV_S_FRAME_INTERVAL(call) {
        interval = periods[call.interval.denominator < 20 ? 1 : 0];
        return { interval };
      },
    };
    const sensor = await openSubdeviceOn(board, '/dev/v4l-subdev1');
    assert.deepEqual(await sensor.frameIntervals(0, 'SRGGB8_1X8', 640, 480), periods);
    assert.deepEqual(await sensor.setFrameInterval(0, { numerator: 1, denominator: 10 }), periods[1]);
    assert.deepEqual(await sensor.getFrameInterval(0), periods[1]);
    await assert.rejects(sensor.setFrameInterval(0, 30), TypeError);
  });
});
