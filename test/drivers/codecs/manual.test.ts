// The manual's first program on codecs needs a webcam too, and runs with the rest of those in ../loopback.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { openEncoder } from 'v4l2-ffi/codec';
import { programsOf, useProgramRunner } from '../../support/manual.js';
import { temporaryFolder } from '../../support/process.js';
import { all } from '../../support/sources.js';
import { useDriver } from '../support/drivers.js';
import { clip, SMALL } from './support.js';

describe('the manual for codecs', () => {
  useDriver('vicodec');
  useDriver('vim2m', 'default_transtime=1');
  const run = useProgramRunner();
  const [, decoding, converting, ...others] = programsOf('docs/codecs.md');

  it('has no program that is not run', () => assert.deepEqual(others, []));

  it('decodes a file', async (t) => {
    const folder = temporaryFolder(t);
    await using encoder = await openEncoder({ codec: 'FWHT', ...SMALL });
    const packets = await all(encoder.encode(clip(3)));
    writeFileSync(join(folder, 'clip.fwht'), Buffer.concat(packets.map(({ data }) => data)));
    assert.deepEqual(await run(t, decoding.code, { folder }), [[640], [640], [640]]);
  });

  it('converts a frame', async (t) => assert.deepEqual(await run(t, converting.code), [[320 * 240 * 2]]));
});
