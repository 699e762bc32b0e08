import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { describe, it } from 'node:test';
import { descriptors } from '../../device/support/resources.js';
import { useProgramRunner } from '../../support/manual.js';
import { ADDRESS, eventually, is, named, Viewer } from '../../support/preview-client.js';
import { startCli } from '../../support/process.js';
import { mediaCtl, RAW_B, SCALED, SENSOR, setUpByHand, useVimc, v4l2Ctl } from './vimc.js';

const SENSOR_B = '/dev/v4l-subdev1';

const subdevicesOf = ({ pid }) => descriptors(pid).filter((path) => path.includes('v4l-subdev'));

describe('v4l2 preview on a board', () => {
  useVimc();
  const run = useProgramRunner();

  it("shows and sets the sensor's controls, and follows the pipeline to another sensor", async (t) => {
    setUpByHand();
    const { child, done, printed } = startCli(['preview', SCALED]);
    t.after(() => child.kill('SIGKILL'));
    const viewer = new Viewer((await printed(ADDRESS))[0]);
    const { id } = named(await viewer.stateWhere(is('live')), 'Brightness');

    await viewer.order('control', { id, value: '40' });
    assert.match(v4l2Ctl(SENSOR, '--get-ctrl=brightness'), /brightness: 40\n/);
    v4l2Ctl(SENSOR, '--set-ctrl=contrast=9');
    await viewer.stateWhere((state) => named(state, 'Contrast').value === '9');
    assert.equal((await viewer.json('settings')).controls.contrast, 9);
    const { shell, typescript } = await viewer.json('code');
    assert.match(shell, /^v4l2 set \/dev\/v4l-subdev0 brightness=40 contrast=9 /);

    // The links can be changed once the stream has stopped for want of viewers.
    v4l2Ctl(SENSOR_B, '--set-ctrl=contrast=77');
    const bayer = '[fmt:SGRBG8_1X8/128x96]';
    mediaCtl('-V', `"Sensor B":0${bayer},"Debayer B":0${bayer}`);
    v4l2Ctl(RAW_B, '-v', 'width=128,height=96,pixelformat=GRBG');
    await eventually(() => spawnSync('media-ctl', ['-l', '"Debayer A":1->"Scaler":0[0]']).status === 0);
    mediaCtl('-l', '"Debayer B":1->"Scaler":0[1]');
    await viewer.stateWhere((state) => is('live')(state) && named(state, 'Contrast').value === '77');
    assert.deepEqual(subdevicesOf(child), [SENSOR_B]);
    child.kill('SIGINT');
    assert.equal((await done).status, 0);

    v4l2Ctl(SENSOR, '--set-ctrl=brightness=1');
    assert.equal((await run(t, typescript))[0][1], 48);
    assert.match(v4l2Ctl(SENSOR, '--get-ctrl=brightness'), /brightness: 40\n/);
  });
});
