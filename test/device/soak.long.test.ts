// CI makes these runs at native speed, in test/programs/soak.test.ts, and a short one here, in soak.once.test.ts.
import { describe, it } from 'node:test';
import { assertFlatThroughFrames, assertFlatThroughStarts, MODE, WAYS } from '../support/soak.js';
import { useVivid } from './support/vivid.js';

describe('a long soak', () => {
  const vivid = useVivid();
  const mode = { ...MODE, pixelFormat: 'GREY' };
  const cameras = async () => [await vivid.open(), await vivid.open('capture-mplane')];

  it('stays flat through 10,000 frames', async () => assertFlatThroughFrames(await cameras(), mode, 10_000));

  it('stays flat through 500 starts and stops', async () => assertFlatThroughStarts(await cameras(), mode, WAYS, 500));
});
