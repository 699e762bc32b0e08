import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { openFeed } from 'v4l2-ffi';
import { reaches } from '../support/feeds.js';
import { drain } from '../support/frames.js';
import { cli } from '../support/process.js';
import { INPUTS, NODES, printed, useVivid, witness } from './support/vivid.js';

const QUICK = ['--settle', '0', '-f', 'grey', '-'];
const sizeOf = ({ bytes }) => `${bytes.readUInt32BE(16)}x${bytes.readUInt32BE(20)}`;

describe("a capture card's signal", () => {
  const vivid = useVivid();

  async function cardOn(input, source) {
    const card = await vivid.open();
    await card.setInput(input);
    await card.controls.set(source);
    return card;
  }

  it('gives a snapshot the timings of its HDMI source, or is said to be missing', async () => {
    const card = await cardOn(INPUTS.hdmi, { dv_timings_signal_mode: 'Selected DV Timings', dv_timings: '640x480p59' });
    assert.equal(sizeOf(await cli('snapshot', '0', ...QUICK)), '640x480');
    assert.deepEqual(printed(witness('capture', '--get-dv-timings'), 'Active width'), ['640']);
    await card.controls.set({ dv_timings_signal_mode: 'No Signal' });
    const { status, stderr } = await cli('snapshot', '0', ...QUICK);
    assert.deepEqual([status, /no signal on the input 'HDMI/.test(stderr)], [1, true], stderr);
  });

  it('gives a snapshot the standard that is detected, or the one that is named', async () => {
    const card = await cardOn(INPUTS.svideo, { standard_signal_mode: 'Selected Standard', standard: 'NTSC-M' });
    assert.equal(sizeOf(await cli('snapshot', '0', ...QUICK)), '720x480');
    assert.match(witness('capture', '--get-standard'), /NTSC-M\n/);
    await card.controls.set({ standard_signal_mode: 'No Signal' });
    assert.match((await cli('snapshot', '0', ...QUICK)).stderr, /no signal on the input 'S-Video.*give --standard/);
    assert.equal(sizeOf(await cli('snapshot', '0', '--standard', 'pal', ...QUICK)), '720x576');
  });

  it('is followed by a feed after each change of standard', async () => {
    const card = await cardOn(INPUTS.tv, { standard_signal_mode: 'Selected Standard', standard: 'NTSC-M' });
    await card.setInput(INPUTS.webcam);
    await using feed = await openFeed(NODES.capture, { input: 'TV', pixelFormat: 'GREY', timeout: 30_000 });
    void drain(feed.frames({ fps: 0.1 }));
    assert.equal((await reaches(feed, 'live')).info.format.height, 480);
    await card.controls.set({ standard_signal_mode: 'No Signal' });
    await reaches(feed, 'no-signal');
    await card.controls.set({ standard_signal_mode: 'Selected Standard', standard: 'PAL-B' });
    assert.equal((await feed.snapshot()).height, 576);
  });
});
