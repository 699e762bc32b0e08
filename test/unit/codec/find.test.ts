import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, it } from 'node:test';
import { openDecoderOn } from '../../../src/codec/decoder/decoder.js';
import { openEncoderOn } from '../../../src/codec/encoder/encoder.js';
import { surveyCodecs } from '../../../src/codec/find.js';
import { V4L2Error } from '../../../src/sys/errors/error.js';
import { temporaryFolder } from '../../support/process.js';
import { SimulatedCodec } from './simulated/codec.js';
import { SIZE } from './support.js';

/** Each node is an encoder or a decoder with its raw and its coded formats, or null if it may not be opened. */
function hostOf(t, nodes) {
  const dev = temporaryFolder(t);
  for (const at of nodes.keys()) writeFileSync(join(dev, `video${at}`), '');
  const open = async (path) => {
    const node = nodes[basename(path).slice(5)];
    if (!node) throw new V4L2Error({ code: 'EACCES', syscall: 'open', path });
    const [kind, rawFormats, codedFormats] = node;
    return Object.assign(new SimulatedCodec(kind, { rawFormats, codedFormats }), { path });
  };
  return { dev, sysfsOf: async () => join(dev, 'none'), open };
}

describe('finding a codec', () => {
  it("tells the kinds apart, though vendors' raw formats count as compressed", async (t) => {
    const host = hostOf(t, [
      ['decoder', ['NV12', 'Q08C'], ['H264']],
      ['encoder', ['NV12'], ['H264']],
      ['encoder', ['NV12', 'Q08C'], ['H264', 'HEVC']],
      ['encoder', ['NV12', 'NEW1'], ['H264']],
      ['encoder', ['MT21', 'NV12'], ['NV12']],
      ['encoder', ['MT21'], ['NV12', 'Q08C']],
      ['decoder', ['NV12'], ['S264', 'VP8F']],
      null,
    ]);
    const kinds = (await surveyCodecs(host)).codecs.map(({ kind }) => kind);
    assert.deepEqual(kinds, [
      'decoder',
      'encoder',
      'encoder',
      'encoder',
      'converter',
      'converter',
      'stateless-decoder',
    ]);
  });

  it('passes over nodes that cannot do the job, or would need the frames converted', async (t) => {
    const host = hostOf(t, [null, ['decoder'], ['encoder', ['NV12'], ['JPEG']], ['encoder', ['NM12']], ['encoder']]);
    const { path } = await openEncoderOn(host, { codec: 'H264', ...SIZE, pixelFormat: 'NV12' });
    assert.equal(basename(path), 'video4');
  });

  it('gives the likeliest reason for finding none', async (t) => {
    const decode = (nodes) => openDecoderOn(hostOf(t, nodes), { codec: 'H264' });
    await assert.rejects(decode([['decoder', ['NV12'], ['S264']]]), { code: 'ENOTSUP', message: /stateless/ });
    await assert.rejects(decode([null]), { code: 'EACCES' });
    await assert.rejects(decode([['decoder', ['NV12'], ['JPEG']]]), { code: 'ENOENT', message: /go from JPEG/ });
    await assert.rejects(decode([]), { code: 'ENOENT', message: /has none/ });
  });
});
