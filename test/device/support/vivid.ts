import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { afterEach } from 'node:test';
import { open } from 'v4l2-ffi';
import { held } from './resources.js';

/** The nodes of `n_devs=2 multiplanar=1,2`. */
export const NODES = {
  capture: '/dev/video0',
  output: '/dev/video1',
  'meta-capture': '/dev/video2',
  'meta-output': '/dev/video3',
  'capture-mplane': '/dev/video4',
  'output-mplane': '/dev/video5',
  'vbi-capture': '/dev/vbi0',
  'vbi-output': '/dev/vbi1',
  radio: '/dev/radio0',
  transmitter: '/dev/radio1',
  sdr: '/dev/swradio0',
  touch: '/dev/v4l-touch0',
};

export const INPUTS = { webcam: 0, tv: 1, svideo: 2, hdmi: 3 };

/** The cheapest mode to emulate. */
export const SMALL = { width: 320, height: 180, fps: 60 };

const DRIVER = '/sys/bus/platform/drivers/vivid';

export const unplug = () => writeFileSync(`${DRIVER}/unbind`, 'vivid.0');
export const plug = () => writeFileSync(`${DRIVER}/bind`, 'vivid.0');

/** Runs v4l2-ctl, the independent witness, on a node. */
export function witness(node, ...args) {
  return execFileSync('v4l2-ctl', ['-d', NODES[node], ...args], { encoding: 'utf8', stdio: 'pipe' });
}

/** Every value that v4l2-ctl prints after `label`. */
export function printed(output, label) {
  return [...output.matchAll(new RegExp(`^\\s*${label}\\s*: (.*)$`, 'gm'))].map(([, value]) => value);
}

/** Call it in a `describe`. After each test it closes what was opened, checks for leaks, and gives vivid a fresh start. */
export function useVivid() {
  const opened = [];
  afterEach(async () => {
    await Promise.all(opened.splice(0).map((device) => device.close()));
    const { nodes, mapped } = held();
    if (existsSync(`${DRIVER}/vivid.0`)) unplug();
    plug();
    assert.deepEqual([...nodes, ...mapped], []);
  });
  return {
    async open(node = 'capture') {
      const device = await open(NODES[node]);
      opened.push(device);
      return device;
    },
  };
}
