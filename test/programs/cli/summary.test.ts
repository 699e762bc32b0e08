import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { cli } from '../../support/process.js';

const info = async (name) => (await cli('info', `fixtures/devices/${name}.json`)).stdout;

describe('v4l2 info on what is no webcam', () => {
  it('shows a range of sizes with its steps and rates', async () => {
    assert.match(await info('pi-camera-legacy'), /\n {2}YUYV\n +32x32 to 2592x1944 in steps of 2x2 {2}1 to 90 fps\n/);
  });

  it('marks the current output, and groups the formats that have the same sizes', async () => {
    const text = await info('vivid-output');
    assert.match(text, /\nOutputs\n\* 0 {2}S-Video 000-0 +analog\n {2}1 {2}HDMI 000-0 +analog\n/);
    const [, names, count] = /\(VIDEO_OUTPUT\)\n(.*?)\n +each of these (\d+) in\n +720x576/s.exec(text);
    assert.equal(names.split(/[,\n]/).length, Number(count));
  });

  it("shows a tuner's frequency and range, and the audio inputs", async () => {
    const text = await info('vivid-tv');
    assert.match(text, /\nAudio inputs\n\* 0 {2}TV\n {2}1 {2}Line-In\n/);
    assert.match(text, /\nTuners\n {2}0 {2}TV Tuner {2}175\.25 MHz {2}44 to 958 MHz\n/);
  });
});
