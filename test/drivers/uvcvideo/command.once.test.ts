import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { isCompleteJpeg } from 'v4l2-ffi/image';
import { probe } from '../../support/clips.js';
import { cli, startCli, temporaryFolder } from '../../support/process.js';
import { useWebcam } from '../support/webcam.js';

describe('the v4l2 command on uvcvideo', () => {
  const webcam = useWebcam();
  const witness = (...args) => String(execFileSync('v4l2-ctl', ['-d', webcam.path, ...args]));
  const lastMode = () => webcam.log.findLast((line) => line.startsWith('set commit '))?.slice('set commit '.length);

  it('lists the camera with its USB identity, and the modes that v4l2-ctl finds', async () => {
    const [list, modes] = await Promise.all([cli('list'), cli('modes', basename(webcam.path))]);
    assert.match(list.stdout, /camera .*\n +USB 1209:0001, v4l2-ffi Emulated Webcam, serial EMU00001, 480 Mbit\/s\n/);
    const wanted = witness('--list-formats-ext')
      .split(/\[\d+\]: '/)
      .flatMap((format) =>
        format
          .split('Size: Discrete ')
          .slice(1)
          .map((size) => {
            const rates = size.match(/[\d.]+(?= fps)/g).map(Number);
            return `${format.slice(0, 4)} ${size.split('\n')[0]} ${rates.join(' ')} fps\n`;
          }),
      );
    assert.match(modes.stdout, /^YUYV {2}1280x720 +10 5 fps$/m);
    assert.equal(modes.stdout.replace(/ +/g, ' '), wanted.join(''));
  });

  it('takes the largest picture as the camera sends it, and names the camera if given its metadata node', async () => {
    const [taken, refused] = await Promise.all([
      cli('snapshot', '-d', '1209:0001', '--type', 'jpg', '--settle', '0', '-'),
      cli('snapshot', webcam.metadata, '-'),
    ]);
    assert.deepEqual([taken.status, isCompleteJpeg({ data: taken.bytes })], [0, true]);
    assert.match(lastMode(), /^MJPG 1280x720/);
    assert.deepEqual([refused.status, refused.bytes.length], [1, 0]);
    assert.match(refused.stderr, new RegExp(`metadata.*${webcam.path}`));
  });

  it('captures in a mode that meets both size and rate, or says that none does', async () => {
    const met = await cli('capture', webcam.path.match(/\d+$/)[0], '-s', '720p', '-r', '30000/1001', '-n', '1');
    assert.match(met.stderr, /^Capturing MJPG 1280x720 at 30 fps\n1 frame,/);
    assert.equal(lastMode(), 'MJPG 1280x720 30');
    const unmet = await cli('capture', '-d', 'emulated', '-s', '160x120', '-r', '60', '-f', 'yuyv422', '-n', '2');
    assert.match(unmet.stderr, /^Capturing YUYV 160x120 at 30 fps\nNo mode gives YUYV 160x120 at 60 fps/);
    assert.equal(unmet.bytes.length, 2 * 160 * 120 * 2);
  });

  it('records a clip that lasts as long as the recording, though the camera pauses', async (t) => {
    const path = join(temporaryFolder(t), 'clip.mp4');
    const { done, printed } = startCli(['capture', '-s', 'qvga', '-f', 'mjpeg', '-r', '15', '-t', '3', '-o', path]);
    await printed(/Capturing/);
    await sleep(500);
    await webcam.order('stall');
    await sleep(1500);
    await webcam.order('resume');
    const { status, stderr } = await done;
    assert.equal(status, 0, stderr);
    const { codec, width, frames, seconds } = probe(path);
    assert.deepEqual([codec, width], ['h264', 320]);
    assert.ok(frames < 40 && Math.abs(seconds - 3) < 0.15, `${frames} frames last ${seconds} s`);
  });

  it('saves settings, restores them after a replug, and resets them without starting a motor', async (t) => {
    const path = join(temporaryFolder(t), 'desk.json');
    const values = () =>
      witness('--get-ctrl=brightness,auto_exposure,exposure_time_absolute')
        .match(/(?<=: )-?\d+/g)
        .sort();
    const defaults = values();
    witness('--set-ctrl=brightness=-20,auto_exposure=1');
    witness('--set-ctrl=exposure_time_absolute=321');
    assert.match((await cli('save', '-d', 'EMU00001', path)).stderr, /^Saved \d+ controls/);
    assert.equal(JSON.parse(readFileSync(path, 'utf8')).controls.brightness, -20);
    await webcam.replug();
    assert.match((await cli('restore', path)).stderr, /^Restored \d+ controls\n$/);
    assert.deepEqual(values(), ['-20', '1', '321']);
    assert.match((await cli('reset')).stdout, /^brightness=0$/m);
    assert.deepEqual(values(), defaults);
    assert.doesNotMatch(webcam.log.join('\n'), /speed|zoom_continuous/);
  });
});
