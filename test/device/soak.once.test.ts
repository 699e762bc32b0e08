import { describe, it } from 'node:test';
import { assertFlatThroughStarts, MODE, WAYS } from '../support/soak.js';
import { useVivid } from './support/vivid.js';

describe('a short soak', () => {
  const vivid = useVivid();

  it('keeps no descriptor, mapping or buffer through 40 starts and stops, with every kind of memory', async () => {
    const cameras = [await vivid.open(), await vivid.open('capture-mplane')];
    await assertFlatThroughStarts(cameras, { ...MODE, pixelFormat: 'GREY' }, WAYS, 40);
  });
});
