import assert from 'node:assert/strict';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { openFeed } from 'v4l2-ffi';
import { reaches } from '../support/feeds.js';
import { drain } from '../support/frames.js';
import { cli, temporaryFolder } from '../support/process.js';
import { INPUTS, NODES, printed, useVivid, witness } from './support/vivid.js';

describe("a capture card's signal", () => {
  const vivid = useVivid();

  /** The size that the command says it saved, or else its complaint. */
  async function snapshot(t, ...flags) {
    const path = join(temporaryFolder(t), 'photo.jpg');
    const { stderr } = await cli('snapshot', '0', path, '--settle', '0', '-f', 'grey', ...flags);
    return /^Saved .*: (\d+x\d+),/.exec(stderr)?.[1] ?? stderr;
  }

  async function cardOn(input, source) {
    const card = await vivid.open();
    await card.setInput(input);
    await card.controls.set(source);
    return card;
  }

  it('gives a snapshot the timings of its HDMI source, or is said to be missing', async (t) => {
    const card = await cardOn(INPUTS.hdmi, { dv_timings_signal_mode: 'Selected DV Timings', dv_timings: '640x480p59' });
    assert.equal(await snapshot(t), '640x480');
    assert.deepEqual(printed(witness('capture', '--get-dv-timings'), 'Active width'), ['640']);
    await card.controls.set({ dv_timings_signal_mode: 'No Signal' });
    assert.match(await snapshot(t), /ENOLINK: there is no signal on the input 'HDMI/);
  });

  it('gives a snapshot the standard that is detected, or the one that is named', async (t) => {
    const card = await cardOn(INPUTS.svideo, { standard_signal_mode: 'Selected Standard', standard: 'NTSC-M' });
    assert.equal(await snapshot(t), '720x480');
    assert.match(witness('capture', '--get-standard'), /NTSC-M\n/);
    await card.controls.set({ standard_signal_mode: 'No Signal' });
    assert.match(await snapshot(t), /no signal on the input 'S-Video.*give --standard/);
    assert.equal(await snapshot(t, '--standard', 'pal'), '720x576');
  });

  it('is followed by a feed after each change of standard', async () => {
    const card = await cardOn(INPUTS.tv, { standard_signal_mode: 'Selected Standard', standard: 'NTSC-M' });
    await using feed = await openFeed(NODES.capture, { input: 'TV', pixelFormat: 'GREY', timeout: 30_000 });
    void drain(feed.frames({ fps: 0.1 }));
    assert.equal((await reaches(feed, 'live')).info.format.height, 480);
    await card.controls.set({ standard_signal_mode: 'No Signal' });
    await reaches(feed, 'no-signal');
    await card.controls.set({ standard_signal_mode: 'Selected Standard', standard: 'PAL-BGH' });
    assert.equal((await feed.snapshot()).height, 576);
  });
});
