import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { V4L2_STD_NTSC_M, V4L2_STD_SECAM_L } from 'v4l2-ffi/raw';
import { INPUTS, printed, useVivid, witness } from './support/vivid.js';

describe('capture cards and tuners', () => {
  const vivid = useVivid();

  it('has none of them on a webcam', async () => {
    const { standards, dvTimings, edid, selection, audio } = await vivid.open();
    const answers = [
      standards.list(),
      standards.get(),
      dvTimings.list(),
      dvTimings.get(),
      edid.get(),
      selection.get('CROP'),
      audio.getInput(),
    ];
    assert.deepEqual(await Promise.all(answers), [[], null, [], null, null, null, null]);
    await assert.rejects(standards.set(V4L2_STD_NTSC_M), { code: 'ENODATA', message: /current input/ });
  });

  it('lists, sets and detects standards', async () => {
    const camera = await vivid.open();
    await camera.setInput(INPUTS.svideo);
    const seen = witness('capture', '--list-standards');
    const listed = await camera.standards.list();
    assert.deepEqual(
      listed.map(({ name }) => name),
      printed(seen, 'Name'),
    );
    assert.deepEqual(
      listed.map(({ id }) => id),
      printed(seen, 'ID').map(BigInt),
    );
    assert.equal(await camera.standards.set('ntsc-m'), V4L2_STD_NTSC_M);
    assert.match(witness('capture', '--get-standard'), /0x00001000/);
    assert.equal((await camera.getFormat()).height, 480);
    await camera.controls.set({ standard_signal_mode: 'Selected Standard', standard: 'SECAM-L' });
    assert.equal(await camera.standards.detect(), V4L2_STD_SECAM_L);
    await camera.controls.set({ standard_signal_mode: 'No Signal' });
    assert.equal(await camera.standards.detect(), null);
    await assert.rejects(camera.standards.set('PAL-X'), /has 'NTSC'/);
  });

  it('lists, queries and sets DV timings', async () => {
    const camera = await vivid.open();
    await camera.setInput(INPUTS.hdmi);
    const seen = witness('capture', '--list-dv-timings');
    const listed = await camera.dvTimings.list();
    assert.deepEqual(
      listed.map(({ pixelClock }) => String(pixelClock)),
      printed(seen, 'Pixelclock').map((value) => value.split(' ')[0]),
    );
    assert.deepEqual(
      listed.map(({ horizontal }) => String(horizontal.backPorch)),
      printed(seen, 'Horizontal backporch'),
    );
    await camera.controls.set({ dv_timings_signal_mode: 'Selected DV Timings', dv_timings: '1920x1080i25' });
    const signal = await camera.dvTimings.query();
    assert.deepEqual([signal.width, signal.height, signal.interlaced, signal.fps], [1920, 1080, true, 25]);
    assert.deepEqual(await camera.dvTimings.set(signal), signal);
    assert.deepEqual(await camera.dvTimings.get(), signal);
    assert.deepEqual(printed(witness('capture', '--get-dv-timings'), 'Active width'), ['1920']);
    for (const mode of ['No Signal', 'No Lock']) {
      await camera.controls.set({ dv_timings_signal_mode: mode });
      assert.equal(await camera.dvTimings.query(), null);
    }
    await camera.controls.set({ dv_timings_signal_mode: 'Out of Range' });
    await assert.rejects(camera.dvTimings.query(), { code: 'ERANGE' });
  });

  it('reads, writes and clears an EDID', async () => {
    const camera = await vivid.open();
    const seen = () =>
      witness('capture', `--get-edid=pad=${INPUTS.hdmi}`)
        .match(/\b[0-9a-f]{2}\b/g)
        .join('');
    const edid = await camera.edid.get(INPUTS.hdmi);
    assert.equal(Buffer.from(edid).toString('hex'), seen());
    await camera.setInput(INPUTS.hdmi);
    const changed = edid.slice(0, 128).fill(0x5a, 12, 16);
    // The last byte makes a block add up to zero, and v4l2-ctl remarks on one that does not.
    changed[127] -= changed.reduce((sum, byte) => sum + byte);
    await camera.edid.set(changed);
    assert.equal(seen(), Buffer.from(changed).toString('hex'));
    await assert.rejects(camera.edid.set(new Uint8Array(128 * 3)), { code: 'E2BIG' });
    await camera.edid.set(new Uint8Array());
    assert.equal(await camera.edid.get(), null);
  });

  for (const node of ['capture', 'capture-mplane']) {
    it(`crops and composes on ${node}`, async () => {
      const camera = await vivid.open(node);
      await camera.setInput(INPUTS.svideo);
      assert.deepEqual(await camera.selection.get('CROP_BOUNDS'), { left: 0, top: 0, width: 720, height: 576 });
      const crop = { left: 16, top: 32, width: 400, height: 300 };
      assert.deepEqual(await camera.selection.set('CROP', crop), crop);
      assert.match(witness(node, '--get-selection=target=crop'), /Left 16, Top 32, Width 400, Height 300/);
      assert.deepEqual(await camera.selection.set('COMPOSE', crop), await camera.selection.get('COMPOSE'));
      await assert.rejects(camera.selection.set('CROP', { ...crop, width: 9000 }, { flags: ['GE'] }), {
        code: 'ERANGE',
      });
    });
  }

  it('tunes in hertz, whatever the unit', async () => {
    for (const [node, hertz, index] of [
      ['capture', 471_250_000, 0],
      ['radio', 99_500_000, 0],
      ['sdr', 123_456_789, 1],
    ]) {
      const { tuner } = await vivid.open(node);
      assert.equal(await tuner.setFrequency(hertz, index), hertz);
      assert.equal(await tuner.getFrequency(index), hertz);
      assert.ok(witness(node, `--tuner-index=${index}`, '--get-freq').includes(`(${(hertz / 1e6).toFixed(6)} MHz)`));
      await assert.rejects(tuner.setFrequency(1, index), RangeError);
    }
    const { tuner } = await vivid.open();
    assert.equal(await tuner.setAudioMode('MONO'), 'MONO');
    const [{ type, minFrequency, audioMode }] = await tuner.list();
    assert.deepEqual([type, minFrequency, audioMode], ['ANALOG_TV', 44e6, 'MONO']);
  });

  it('selects an audio input, and describes it all', async () => {
    const camera = await vivid.open();
    await camera.setInput(INPUTS.tv);
    assert.equal(await camera.audio.setInput('Line-In'), 1);
    assert.match(witness('capture', '--get-audio-input'), /1 \(Line-In\)/);
    const { audioInput, audioInputs, standard, selection, tuners } = await camera.describe();
    assert.deepEqual(
      [audioInput, audioInputs.length, standard, selection.CROP.width, tuners.length],
      [1, 2, '255', 720, 1],
    );
  });
});
