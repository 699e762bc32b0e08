import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { describe, it } from 'node:test';
import { isCompleteJpeg, toRgb } from 'v4l2-ffi/image';
import { ADDRESS, is, named, Viewer } from '../../support/preview-client.js';
import { startCli } from '../../support/process.js';
import { useWebcam } from '../support/webcam.js';

describe('v4l2 preview on uvcvideo', () => {
  const webcam = useWebcam();
  const witness = (...args) => spawnSync('v4l2-ctl', ['-d', webcam.path, ...args], { encoding: 'utf8' });
  const SMALL = ['-v', 'width=160,height=120,pixelformat=YUYV'];

  it('waits for a busy camera, tunes it, outlives an unplug, and frees it on Ctrl-C', async (t) => {
    const { child, done, printed } = startCli(['preview', webcam.path]);
    const rival = spawn('v4l2-ctl', ['-d', webcam.path, ...SMALL, '--stream-mmap', '--stream-to=-']);
    t.after(() => [child, rival].map((each) => each.kill('SIGKILL')));
    await once(rival.stdout, 'data');
    const viewer = new Viewer((await printed(ADDRESS))[0]);

    await viewer.stateWhere(is('busy'));
    await viewer.order('mode', { pixelFormat: 'MJPG', width: 320, height: 240, fps: 15 });
    rival.kill();
    assert.ok(isCompleteJpeg({ data: (await viewer.picture()).bytes }));
    assert.ok(webcam.log.includes('set commit MJPG 320x240 15'));

    const state = await viewer.json('state');
    await viewer.order('control', { id: named(state, 'Brightness').id, value: '40' });
    assert.ok(webcam.log.includes('set brightness 40'));
    witness('--set-ctrl', 'focus_automatic_continuous=0');
    await webcam.order('turn contrast 9');
    await viewer.stateWhere((now) => named(now, 'Contrast').value === '9' && !named(now, 'Focus, Absolute').lock);
    const { shell } = await viewer.json('code');
    assert.match(shell, /^v4l2 set \/dev\/video\d+ brightness=40 contrast=9 /);
    assert.doesNotMatch(shell, /speed|zoom_continuous/);

    const mode = { pixelFormat: 'YUYV', width: 160, height: 120, fps: 5 };
    await viewer.order('mode', mode);
    assert.equal(toRgb({ data: (await viewer.picture('width=64')).bytes, pixelFormat: 'MJPG' }).width, 64);
    await webcam.order('unplug');
    await viewer.stateWhere(is('unplugged'));
    await webcam.replug();
    const back = await viewer.stateWhere(is('live'));
    assert.deepEqual([back.mode, back.cameras.length, named(back, 'Brightness').value], [mode, 1, '0']);

    await viewer.picture();
    assert.match(witness(...SMALL).stdout, /busy/);
    child.kill('SIGINT');
    assert.equal((await done).status, 0);
    assert.equal(witness(...SMALL, '--stream-mmap', '--stream-count=1', '--stream-to=-').stdout.length > 0, true);
  });
});
