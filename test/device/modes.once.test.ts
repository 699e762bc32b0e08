import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { useVivid } from './support/vivid.js';

describe('a chosen mode', () => {
  const vivid = useVivid();

  it('is one that the driver takes as it is, on every kind of input', async () => {
    const card = await vivid.open('capture');
    for (const { index, name } of await card.inputs()) {
      await card.setInput(index);
      for (const request of [
        { width: 333, fps: 15 },
        { width: 1, height: 1 },
      ]) {
        const before = await card.getFormat();
        const { fps, ...mode } = await card.chooseMode({ ...request, pixelFormats: ['NV12', 'YUYV'] });
        assert.deepEqual(await card.getFormat(), before);
        const { pixelFormat, width, height } = await card.setFormat(mode);
        assert.deepEqual({ pixelFormat, width, height }, mode, name);
        const frames = card.frames({ ...mode, fps, exact: true, buffers: 2 });
        await frames.start().finally(() => frames.close());
      }
    }
  });
});
