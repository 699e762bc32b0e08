import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { pngSize } from '../../support/frames.js';
import { exampleInProcess } from '../../support/in-process.js';
import { programsOf, useProgramRunner } from '../../support/manual.js';
import { cli, temporaryFolder } from '../../support/process.js';
import {
  mediaCtl,
  RAW,
  RAW_B,
  SCALED,
  SENSOR,
  scalerInputs,
  setUpByHand,
  useVimc,
  v4l2Ctl,
  witnessed,
} from './vimc.js';

describe('the v4l2 command on a media device', () => {
  useVimc();

  it('shows the graph as text, JSON and dot', async () => {
    const [text, json, dot] = await Promise.all([
      cli('media'),
      cli('media', 'video2', '--json'),
      cli('media', 'media0', '--dot'),
    ]);
    assert.match(
      text.stdout,
      /^VIMC MDEV {2}\/dev\/media0 {2}vimc, platform:vimc\n\nSensor A {2}\/dev\/v4l-subdev0 {2}cam_sensor\n/,
    );
    assert.match(text.stdout, /\n {2}0 sink +RGB888_1X24 640x480 +<- "Debayer A":1\n +<- "Debayer B":1 \(disabled\)\n/);
    assert.match(text.stdout, /\n {2}0 sink +RGB3 640x480 +<- "Scaler":1 \(immutable\)\n/);

    const formats = JSON.parse(json.stdout).entities.flatMap(({ name, pads }) =>
      pads.map(({ index, format }) => [
        `${name}:${index}`,
        format.code && `${format.code}/${format.width}x${format.height}`,
      ]),
    );
    assert.deepEqual(Object.fromEntries(formats), witnessed().formats);

    const styles = (graph) => ['->', 'dashed', 'bold'].map((word) => graph.split(word).length - 1);
    assert.deepEqual(styles(dot.stdout), styles(mediaCtl('--print-dot')));
    assert.match(dot.stdout, /\n {2}e1:p0 -> e\d+:p0 \[style=bold\];\n/);
  });

  it('routes a node that has one sensor, and lists the choices of one that has more', async (t) => {
    const path = join(temporaryFolder(t), 'photo.png');
    const unclear = await cli('snapshot', SCALED, path);
    assert.equal(unclear.status, 2);
    assert.match(
      unclear.stderr,
      /not set up; choose its sensor with --sensor: 'Sensor A', 'Sensor B', 'RGB\/YUV Input'/,
    );

    mediaCtl('-V', '"Sensor B":0[fmt:RGB888_1X24/96x64]');
    const raw = await cli('snapshot', RAW_B, path, '--settle', '0');
    assert.match(raw.stderr, /^Routed Sensor B to Raw Capture 1: BA81 96x64\nSaved /);
    assert.deepEqual(pngSize(path), [96, 64]);

    const { bytes, stderr } = await cli('capture', SCALED, '--sensor', 'sensor b', '-s', '64x48', '-n', '2');
    assert.deepEqual([bytes.length, scalerInputs()], [2 * 64 * 48 * 3, ['Debayer B']], stderr);
  });

  it('leaves a working pipeline as it is, until another size is asked for', async (t) => {
    const path = join(temporaryFolder(t), 'photo.png');
    setUpByHand();
    const before = mediaCtl('-p');
    const { stderr } = await cli('snapshot', SCALED, path, '--settle', '0');
    assert.match(stderr, /^Saved .*: 48x32, from RGB3\n$/);
    assert.equal((await cli('capture', RAW, '-n', '1')).bytes.length, 128 * 96);
    assert.equal(mediaCtl('-p'), before);

    assert.match((await cli('snapshot', SCALED, path, '--settle', '0', '-s', '80x60')).stderr, /^Routed Sensor A /);
    assert.deepEqual(pngSize(path), [80, 60]);
  });

  it("sets, gets and shows a subdevice's controls", async () => {
    assert.equal((await cli('set', SENSOR, 'contrast=9')).stdout, 'contrast=9\n');
    assert.match(v4l2Ctl(SENSOR, '--get-ctrl=contrast'), /contrast: 9\n/);
    const [get, table] = await Promise.all([cli('get', 'v4l-subdev0', 'contrast'), cli('controls', SENSOR)]);
    assert.equal(get.stdout, '9\n');
    assert.match(table.stdout, /\n {2}contrast +9 +0 to 255, default 128\n/);
  });
});

describe("the example for a board's sensor", () => {
  useVimc();

  it('takes a picture', async (t) => {
    const path = join(temporaryFolder(t), 'photo.png');
    const { stdout, stderr } = await exampleInProcess('board-snapshot', RAW, path);
    assert.deepEqual([stderr, stdout, pngSize(path)], ['', 'Saved 640x480 BA81\n', [640, 480]]);
  });
});

describe('the manual for boards', () => {
  useVimc();
  const run = useProgramRunner();
  const [preparing, routing, trying, ...others] = programsOf('docs/media.md');

  it('has no program that is not run here', () => assert.deepEqual(others, []));

  it('readies the first camera and takes a picture', async (t) => {
    setUpByHand();
    const [[route, { width, height }]] = await run(t, preparing.code);
    // The first raw node now has Bayer, so the second is the first in colour.
    assert.deepEqual([route.from, width, height], ['Sensor B', 640, 480]);
  });

  it('routes, sets the sensor and takes a picture', async (t) => {
    const [[{ width, height, pixelFormat }]] = await run(t, routing.code);
    assert.deepEqual([width, height, pixelFormat], [800, 600, 'RGB3']);
    assert.match(v4l2Ctl(SENSOR, '--get-ctrl=brightness'), /brightness: 160\n/);
  });

  it("lists a sensor's modes, and tries one without setting it", async (t) => {
    const before = mediaCtl('-p');
    const lines = await run(t, trying.code);
    const [{ width, height, code }] = lines.pop();
    assert.deepEqual([width, height, code], [800, 600, 'SRGGB8_1X8']);
    assert.equal(lines.length, v4l2Ctl(SENSOR, '--list-subdev-mbus-codes', '0').match(/^\t0x/gm).length);
    assert.equal(mediaCtl('-p'), before);
  });
});
