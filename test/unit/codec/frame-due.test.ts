import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { frameTestFor } from '../../../src/codec/decoder/frame-due.js';

/** A unit of a type, from its bits. Spaces set the fields apart. */
function unit(type: number, fields: string) {
  const bytes = `${fields.replaceAll(' ', '')}1`
    .match(/.{1,8}/g)
    .map((bits) => Number.parseInt(bits.padEnd(8, '0'), 2));
  return Buffer.of(0, 0, 1, type, ...bytes);
}

// No encoder at hand codes fields as pictures, so these are spelt out.
describe('the packets that a decoder owes a frame for', () => {
  const LEVEL_AND_ID = '00000000 00101000 1';
  /** Frame numbers of 6 bits, picture order of type 0, one reference and 32x32. */
  const REST = '011 1 1 010 0 010 1';
  const SEQUENCES = {
    Main: `01001101 ${LEVEL_AND_ID} ${REST}`,
    'High, with a scaling list': `01100100 ${LEVEL_AND_ID} 010 1 1 0 1 1 010 000010011 0000000 ${REST}`,
  };
  const slice = (isField: boolean) => unit(0x41, `1 1 1 000000 ${Number(isField)} 0 0000`);
  const PICTURE_SET = unit(0x68, '1 1');

  for (const [profile, sequence] of Object.entries(SEQUENCES)) {
    it(`leave out the second of two fields of H.264 ${profile}`, () => {
      const slices = [true, true, false, true, true].map(slice);
      const sets = (hasOnlyFrames) => Buffer.concat([unit(0x67, `${sequence} ${hasOnlyFrames} 000`), PICTURE_SET]);
      const dueAfter = (hasOnlyFrames) => [sets(hasOnlyFrames), ...slices].map(frameTestFor('H264'));
      assert.deepEqual(dueAfter(0), [false, true, false, true, true, false]);
      assert.deepEqual(dueAfter(1), [false, true, true, true, true, true]);
    });
  }

  it('leave out the second of two fields of MPEG-2', () => {
    const picture = (structure) => Buffer.concat([unit(0, '1'), unit(0xb5, `1000 ${'1'.repeat(16)} 00 ${structure}`)]);
    assert.deepEqual(['01', '10', '11'].map(picture).map(frameTestFor('MPG2')), [true, false, true]);
  });

  it('leave out a hidden frame of VP9 that comes alone', () => {
    const starts = ['10 00 0 1 0', '10 00 0 1 1', '10 00 1 0 0', '10 11 0 0 1 0', '10 11 0 0 1 1'];
    const packets = starts.map((bits) => unit(0, `${bits.replaceAll(' ', '').padEnd(16, '0')}0000`).subarray(4));
    assert.deepEqual(packets.map(frameTestFor('VP90')), [false, true, true, false, true]);
  });
});
