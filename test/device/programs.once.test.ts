import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { pngSize } from '../support/frames.js';
import { exampleInProcess } from '../support/in-process.js';
import { programsOf, useProgramRunner } from '../support/manual.js';
import { cli, start, startCli, temporaryFolder } from '../support/process.js';
import { INPUTS, plug, printed, unplug, useVivid, witness } from './support/vivid.js';

describe('the v4l2 command', () => {
  const vivid = useVivid();

  it('lists nodes, and describes the first camera', async () => {
    const [list, info, json] = await Promise.all([cli('list'), cli('info'), cli('info', '/dev/video5', '--json')]);
    assert.match(
      list.stdout,
      /^\/dev\/video0 +camera +vivid \(vivid-000-vid-cap\) +vivid, platform:vivid-000\n.*\n\/dev\/swradio0 +sdr /s,
    );
    assert.match(
      info.stdout,
      /^vivid {2}\/dev\/video0\n.*\n\* 0 {2}Webcam.*\n +3840x2160 +15 12\.5 10 5 4 2 1 fps\n$/s,
    );
    assert.deepEqual(JSON.parse(json.stdout), await (await vivid.open('output-mplane')).describe());
  });

  it('sets, gets, shows and watches controls', async () => {
    const watcher = startCli(['watch']);
    await watcher.printed(/Watching/);
    assert.equal(
      (await cli('set', 'contrast=9', 'test_pattern=Noise')).stdout,
      'contrast=9\ntest_pattern=21 (Noise)\n',
    );
    assert.equal(witness('capture', '--get-ctrl=contrast'), 'contrast: 9\n');
    const [get, table] = await Promise.all([cli('get', 'contrast'), cli('controls'), watcher.printed(/contrast=9/)]);
    assert.equal(get.stdout, '9\n');
    assert.match(table.stdout, /\n {2}contrast +9 +0 to 255, default 128\n/);
    unplug();
    const { status, stderr } = await watcher.done;
    assert.deepEqual([status, /v4l2: ENODEV/.test(stderr)], [1, true]);
  });

  it('captures until Ctrl-C, and takes a picture', async (t) => {
    const path = join(temporaryFolder(t), 'photo.png');
    const snapshot = cli('snapshot', '/dev/video4', path, '--size', '640x360');
    const { child, done } = startCli(['capture', '-s', '320x180', '-f', 'GREY', '-r', '60']);
    child.stdout.once('data', () => child.kill('SIGINT'));
    const { status, bytes, stderr } = await done;
    assert.deepEqual([status, bytes.length], [0, Number(/(\d+) frames?,/.exec(stderr)[1]) * 320 * 180]);
    assert.deepEqual([(await snapshot).status, pngSize(path)], [0, [640, 360]]);
  });

  it("selects an input by a part of its name, and takes its signal's size", async () => {
    const { bytes } = await cli('snapshot', '0', '--input', 's-video', '--settle', '0', '-');
    assert.match(witness('capture', '--get-input'), /S-Video/);
    assert.deepEqual([bytes.readUInt32BE(16), bytes.readUInt32BE(20)], [720, 576]);
  });
});

describe('the examples', () => {
  const vivid = useVivid();

  function example(t, name, ...args) {
    const running = start(process.execPath, [`docs/examples/${name}.js`, ...args]);
    const stop = () => running.child.kill() && running.done;
    t.after(stop);
    return { ...running, stop };
  }

  it('list cameras, take a picture, change a control and feed an output', async (t) => {
    const path = join(temporaryFolder(t), 'photo.png');
    const runs = [
      ['list-cameras'],
      ['snapshot', path],
      ['controls', '/dev/video4'],
      ['feed-virtual-camera', '/dev/video5', '3'],
    ];
    const [list, snapshot, controls, feed] = await Promise.all(runs.map((args) => exampleInProcess(...args)));
    assert.deepEqual(list.stdout.match(/\/dev\/video\d/g), ['/dev/video0', '/dev/video4']);
    assert.deepEqual([snapshot.stderr, pngSize(path)], ['', [640, 480]]);
    assert.equal(controls.stdout, 'brightness is 128, in 0 to 255\nbrightness became 255\n');
    assert.equal(feed.stdout, 'Wrote 3 frames\n');
  });

  it('survive an unplug and a replug', async (t) => {
    const { printed, stop } = example(t, 'survive-unplug');
    await printed(/video0 streams 640x360/);
    unplug();
    await printed(/is lost: ENODEV/);
    plug();
    await printed(/is lost.*streams 640x360/s);
    await stop();
  });

  it('follow an HDMI source', async (t) => {
    const card = await vivid.open();
    await card.setInput(INPUTS.hdmi);
    const { printed, stop } = example(t, 'follow-hdmi');
    await printed(/Streaming 1280x720/);
    await card.controls.set({ dv_timings_signal_mode: 'No Signal' });
    await printed(/No signal/);
    await card.controls.set({ dv_timings_signal_mode: 'Selected DV Timings', dv_timings: '640x480p59' });
    await printed(/Streaming 640x480/);
    await stop();
  });
});

describe('the manual for capture cards', () => {
  useVivid();
  const run = useProgramRunner();

  it('picks an input, its standard and a crop', async (t) => {
    const [{ code }, ...others] = programsOf('docs/capture-cards.md');
    await run(t, code.replace('Composite1', printed(witness('capture', '--list-inputs'), 'Name')[INPUTS.svideo]));
    assert.match(witness('capture', '--get-selection', 'target=crop'), /Left 8, Top 0, Width 704, Height 576/);
    assert.deepEqual(others, []);
  });
});
